"""How far a book's limit may move from today's: the largest change, and no increase for a limit that was not used."""

from dataclasses import replace

import numpy as np

from limitdesk.arrays import Floats
from limitdesk.formats import Kind
from limitdesk.risk.assessment import RiskResult
from limitdesk.study import Study

from .bounds import Bound, by_value

RESTRAINTS = ("max_change", "increase_needs_use")


def peak_usage(risk: RiskResult) -> Floats:
    """By book: the most that was reported, or today's risk if that is more. NaN for a book without usage."""
    usage = risk.study.usage
    reported = np.fmax.reduce(usage.take(usage.rows, risk.study.hierarchy.books), axis=0, initial=np.nan)
    return reported if risk.source == "limits" else np.maximum(reported, risk.book_risks)


def restrained(risk: RiskResult, own: list[tuple[Bound, Bound]]) -> list[tuple[Bound, Bound]]:
    """Each book's floor and ceiling, narrowed as far as its own allow. A book without a limit today is free."""
    settings, hierarchy = risk.study.settings, risk.study.hierarchy
    narrowed = []
    for book, peak, (floor, ceiling) in zip(hierarchy.books, peak_usage(risk).tolist(), own, strict=True):
        lows, highs = [floor], [ceiling]
        if (today := hierarchy.portfolios[book].limit) is not None and floor.value < ceiling.value:
            if (change := settings.max_change) is not None:
                lows.append(_moved(today, "max_change", change, -1))
                highs.append(_moved(today, "max_change", change, 1))
            if (needed := settings.increase_needs_use) and peak < needed * today:
                highs.append(_moved(today, "increase_needs_use", needed, 0))
        low, high = max(lows, key=by_value), min(highs, key=by_value)
        if floor.value <= ceiling.value:  # beyond a restraint, the limit goes to its own bound and no further
            low, high = min(low, ceiling, key=by_value), max(high, floor, key=by_value)
        narrowed.append((low, high))
    return narrowed


def unrestrained(study: Study) -> Study:
    return replace(study, settings=replace(study.settings, max_change=None, increase_needs_use=None))


def is_restraint(bound: Bound) -> bool:
    return bound.table == "settings" and bound.row in RESTRAINTS


def _moved(today: float, setting: str, typed: float, way: int) -> Bound:
    limit = float(f"{today * (1 + way * typed):.15g}")
    return Bound(limit, setting, "settings", setting, "value", Kind.RATE, typed, way * today)
