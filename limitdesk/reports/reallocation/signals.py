"""The prices of today's limits as tables, sentences and JSON."""

import numpy as np

from limitdesk.analyses.limits.result import LimitResult
from limitdesk.analyses.reallocation.signals import SignalsResult
from limitdesk.formats import Kind, Value, abbreviated, about, amount_decimals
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
        today, change = float(result.today_sizes[book]), float(result.book_limits[book] - result.today_sizes[book])
        rows.append((result.problem.books[book], today, *prices, change, _advice(found, int(book), change)))
    decimals = max(0, amount_decimals(factor * float(np.abs(signals.grow).max())) - 1)
    columns = (
        Column("portfolio", "Book", Kind.TEXT),
        Column("limit", "Today's limit"),
        *(
            Column(key, label, Kind.NUMBER, meaning, signed=True, decimals=decimals)
            for key, label, meaning in (
                ("grow", "Growing", "What is gained as this book grows."),
                ("shrink", "Shrinking", "What is gained as this book shrinks."),
                ("signal", "Signal", "Positive where growing pays and is allowed, negative where shrinking is."),
            )
        ),
        Column("change", "Proposed change", signed=True),
        Column("advice", "In words", Kind.TEXT),
    )
    note = (
        f"In {unit}, for a small move while all other books stay as today, after paying for the room taken in any "
        "constraint that is tight or overdrawn."
    )
    return Table("Signals", columns, tuple(rows), amount_scale(result.risk), note=note)


def signals_headline(found: SignalsResult) -> str:
    if found.broken:
        return f"Today's limits break {found.broken_in_words}, which a path mends first. {_best_move(found)}"
    if np.array_equal(found.limits.today_sizes, found.limits.book_limits) and found.signals.direction.any():
        return "Today's limits are the proposal; the signals that are left come from rounding."
    return _best_move(found)


def _best_move(found: SignalsResult) -> str:
    signals, books = found.signals, found.limits.problem.books
    change = found.limits.book_limits - found.limits.today_sizes
    grow, shrink = (  # never advice against the proposal
        np.where(signals.can_grow & (change >= 0), signals.grow, -np.inf),
        np.where(signals.can_shrink & (change <= 0), signals.shrink, -np.inf),
    )
    best, worst, lot = int(grow.argmax()), int(shrink.argmax()), abbreviated(found.limits.lot)
    if not signals.direction.any():
        return f"No move of {lot} improves on today's limits."
    if max(grow[best], shrink[worst]) <= 0:
        return "No book gains by moving towards its proposed limit on its own."
    if grow[best] <= 0:
        return f"Take the next {lot} from {books[worst]}."
    if shrink[worst] > 0:
        return f"Give the next {lot} to {books[best]}, and take limit from {books[worst]}."
    least = f" {books[worst]} would miss limit least." if np.isfinite(shrink[worst]) and worst != best else ""
    return f"Give the next {lot} to {books[best]}.{least}"


def _advice(found: SignalsResult, book: int, change: float) -> str:
    result, signals, lot, problem = found.limits, found.signals, found.limits.lot, found.limits.problem
    today = float(result.today_sizes[book])
    for price, allowed, way, bound, name in (
        (signals.grow[book], signals.can_grow[book], 1, problem.upper[book], found.ceilings[book]),
        (signals.shrink[book], signals.can_shrink[book], -1, problem.lower[book], found.floors[book]),
    ):
        if price > 0:
            gain = objective_change(result, float(price) * lot, in_profit=not result.prices_ratio)
            move, room = f"{abbreviated(lot)} {'more' if way > 0 else 'less'}", abs(float(bound) - today)
            if way < 0 and not today:
                return f"The first {abbreviated(lot)} costs about {gain}{_against(result, way, change)}."
            if not allowed:
                return f"{move} would earn about {gain}, but {name} rules it out."
            little = f"; room for {about(room)}" * (room < lot)
            return f"{move} earns about {gain}{_against(result, way, change) or little}."
    return "Neither more nor less pays on its own."


def _against(result: LimitResult, way: int, change: float) -> str:
    """Why the proposal goes the other way than a signal, if it does."""
    if way * change >= -1e-6 * result.lot:
        return ""
    moves = f"the proposal {'cuts' if change < 0 else 'raises'} it"
    if abs(change) < (result.study.settings.rounding or 0):
        return f", but {moves} to a round figure"
    return f" today, but not once all books have moved, so {moves}"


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
