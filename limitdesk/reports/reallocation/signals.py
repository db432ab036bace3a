"""The prices of today's limits as tables, sentences and JSON."""

import numpy as np

from limitdesk.analyses.limits.result import LimitResult
from limitdesk.analyses.reallocation.signals import SignalsResult
from limitdesk.faults import listed
from limitdesk.formats import Kind, Value, abbreviated, amount_decimals
from limitdesk.reports.common.columns import amount_scale
from limitdesk.reports.common.payload import Payload, header
from limitdesk.reports.common.table import Column, Table
from limitdesk.reports.limits.wording import objective_change


def price_unit(result: LimitResult, *, short: bool = False) -> tuple[float, str]:
    """The factor that turns a price per unit of limit into a readable figure, and that figure's unit."""
    lot, currency = result.lot, result.study.settings.currency or "profit"
    if result.prices_ratio:
        return (
            1e4 * lot,
            f"bp per {abbreviated(lot)}" if short else f"basis points of RAROC per {abbreviated(lot)} of limit",
        )
    return lot, f"{currency} per {abbreviated(lot)}" if short else f"{currency} a year per {abbreviated(lot)} of limit"


def signals_table(found: SignalsResult) -> Table:
    """Ranked: first whom to give more, last whom to take it from."""
    result, signals = found.limits, found.signals
    factor, unit = price_unit(result)
    rows: list[tuple[Value, ...]] = []
    for book in np.lexsort((signals.shrink - signals.grow, -signals.direction)):
        prices = (float(side[book] * factor) for side in (signals.grow, signals.shrink, signals.direction))
        rows.append((result.problem.books[book], float(result.today_sizes[book]), *prices, _advice(found, int(book))))
    decimals = max(0, amount_decimals(factor * float(np.abs(signals.grow).max())) - 1)
    columns = (
        Column("portfolio", "Book", Kind.TEXT),
        Column("limit", "Today's limit"),
        *(
            Column(key, label, Kind.NUMBER, meaning, signed=True, decimals=decimals)
            for key, label, meaning in (
                ("grow", "Growing", "What the objective gains as this book grows."),
                ("shrink", "Shrinking", "What the objective gains as this book shrinks."),
                ("signal", "Signal", "Positive where growing pays and is allowed, negative where shrinking is."),
            )
        ),
        Column("advice", "In words", Kind.TEXT),
    )
    note = (
        f"Prices at today's limits, in {unit}, after paying for the room taken in any constraint that is tight today."
    )
    return Table("Signals", columns, tuple(rows), amount_scale(result.risk), note=note)


def signals_headline(found: SignalsResult) -> str:
    if found.broken:
        broken = listed(list(dict.fromkeys(map(str, found.broken))), 3)
        return f"Today's limits break {broken}, which a path mends first. Apart from that: {_best_move(found)}"
    if np.array_equal(found.limits.today_sizes, found.limits.book_limits) and found.signals.direction.any():
        return "Today's limits are the proposal; the signals that are left come from rounding."
    return _best_move(found)


def _best_move(found: SignalsResult) -> str:
    signals, books = found.signals, found.limits.problem.books
    grow, shrink = (
        np.where(signals.can_grow, signals.grow, -np.inf),
        np.where(signals.can_shrink, signals.shrink, -np.inf),
    )
    best, worst, lot = int(grow.argmax()), int(shrink.argmax()), abbreviated(found.limits.lot)
    if not signals.direction.any():
        return f"No move of {lot} improves on today's limits."
    if grow[best] <= 0:
        return f"No book gains from more limit; take the next {lot} from {books[worst]}."
    if shrink[worst] > 0:
        return f"Give the next {lot} to {books[best]}, and take limit from {books[worst]}."
    least = f"; {books[worst]} would miss it least" if np.isfinite(shrink[worst]) and worst != best else ""
    return f"Give the next {lot} to {books[best]}. No book gains from a cut{least}."


def _advice(found: SignalsResult, book: int) -> str:
    result, signals, lot, problem = found.limits, found.signals, found.limits.lot, found.limits.problem
    for price, allowed, verb, bound in (
        (signals.grow[book], signals.can_grow[book], "more", problem.ceilings[book]),
        (signals.shrink[book], signals.can_shrink[book], "less", problem.floors[book]),
    ):
        if price > 0:
            gain = objective_change(result, float(price) * lot, in_profit=not result.prices_ratio)
            room = abs(bound.value - float(result.today_sizes[book]))
            if allowed:
                return f"{abbreviated(lot)} {verb} earns about {gain}" + (
                    f"; room for {abbreviated(float(f'{room:.3g}'))}." if room < lot else "."
                )
            if verb == "less" and not result.today_sizes[book]:
                return f"Not worth entering: the first {abbreviated(lot)} costs about {gain}."
            return f"{abbreviated(lot)} {verb} would earn about {gain}, but {bound.words} holds it."
    return "Neither more nor less pays."


def signals_payload(found: SignalsResult) -> Payload:
    signals, result = found.signals, found.limits
    figures = ("grow", "shrink", "can_grow", "can_shrink")
    return {
        **header(result.study),
        "objective": result.today_objective,
        "books": {
            book: {name: getattr(signals, name)[place].item() for name in figures}
            for place, book in enumerate(result.problem.books)
        },
        "broken": [str(bound) for bound in found.broken],
    }
