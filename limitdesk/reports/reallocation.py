"""Signals and paths as tables and sentences."""

from collections.abc import Sequence
from itertools import groupby
from operator import attrgetter

import numpy as np

from ..analyses.reallocation import Outlook, PathResult, prices_ratio
from ..analyses.transfers import transfers
from ..faults import listed
from ..formats import Kind, Value, abbreviated, amount, amount_decimals
from ..results import LimitResult
from . import wording
from .table import Column, Table
from .tables import amount_scale

STEP = Column("step", "Step", Kind.NUMBER, decimals=0)
MOVES = {
    "today": "Today",
    "restore": "Back within the constraints",
    "pair": "By dual prices",
    "best": "Best move of all books",
    "line": "Straight to the proposal",
    "period": "One period",
    "revalue": "Inputs catch up",
}


def price_unit(result: LimitResult, *, short: bool = False) -> tuple[float, str]:
    """The factor that turns a price per unit of limit into a readable figure, and that figure's unit."""
    lot, currency = result.lot, result.study.settings.currency or "profit"
    if prices_ratio(result):
        return (
            1e4 * lot,
            f"bp per {abbreviated(lot)}" if short else f"basis points of RAROC per {abbreviated(lot)} of limit",
        )
    return lot, f"{currency} per {abbreviated(lot)}" if short else f"{currency} a year per {abbreviated(lot)} of limit"


def signals_table(outlook: Outlook) -> Table:
    """Ranked: first whom to give more, last whom to take it from."""
    result, signals = outlook.limits, outlook.signals
    factor, unit = price_unit(result)
    rows: list[tuple[Value, ...]] = []
    for book in np.lexsort((signals.shrink - signals.grow, -signals.direction)):
        prices = (float(side[book] * factor) for side in (signals.grow, signals.shrink, signals.direction))
        rows.append((result.problem.books[book], float(result.today_sizes[book]), *prices, _advice(outlook, int(book))))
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


def signals_headline(outlook: Outlook) -> str:
    if outlook.broken:
        broken = listed(list(dict.fromkeys(map(str, outlook.broken))), 3)
        return f"Today's limits break {broken}, which a path mends first. Apart from that: {_best_move(outlook)}"
    if np.array_equal(outlook.limits.today_sizes, outlook.limits.book_limits) and outlook.signals.direction.any():
        return "Today's limits are the proposal; the signals that are left come from rounding."
    return _best_move(outlook)


def _best_move(outlook: Outlook) -> str:
    signals, books = outlook.signals, outlook.limits.problem.books
    grow, shrink = (
        np.where(signals.can_grow, signals.grow, -np.inf),
        np.where(signals.can_shrink, signals.shrink, -np.inf),
    )
    best, worst, lot = int(grow.argmax()), int(shrink.argmax()), abbreviated(outlook.limits.lot)
    if not signals.direction.any():
        return f"No move of {lot} improves on today's limits."
    if grow[best] <= 0:
        return f"No book gains from more limit; take the next {lot} from {books[worst]}."
    if shrink[worst] > 0:
        return f"Give the next {lot} to {books[best]}, and take limit from {books[worst]}."
    least = f"; {books[worst]} would miss it least" if np.isfinite(shrink[worst]) and worst != best else ""
    return f"Give the next {lot} to {books[best]}. No book gains from a cut{least}."


def _advice(outlook: Outlook, book: int) -> str:
    result, signals, lot, problem = outlook.limits, outlook.signals, outlook.limits.lot, outlook.limits.problem
    for price, allowed, verb, bound in (
        (signals.grow[book], signals.can_grow[book], "more", problem.ceilings[book]),
        (signals.shrink[book], signals.can_shrink[book], "less", problem.floors[book]),
    ):
        if price > 0:
            gain = wording.objective_change(result, float(price) * lot, in_profit=not prices_ratio(result))
            room = abs(bound.value - float(result.today_sizes[book]))
            if allowed:
                return f"{abbreviated(lot)} {verb} earns about {gain}" + (
                    f"; room for {abbreviated(float(f'{room:.3g}'))}." if room < lot else "."
                )
            if verb == "less" and not result.today_sizes[book]:
                return f"Not worth entering: the first {abbreviated(lot)} costs about {gain}."
            return f"{abbreviated(lot)} {verb} would earn about {gain}, but {bound.words} holds it."
    return "Neither more nor less pays."


def objective_column(result: LimitResult, key: str, label: str, *, signed: bool = False) -> Column:
    kind, decimals = (Kind.RATE, 3) if result.problem.ratio else (Kind.AMOUNT, None)
    return Column(key, label, kind, signed=signed, decimals=decimals)


def path_headline(path: PathResult) -> str:
    result, first, last, count = path.limits, path.steps[0], path.steps[-1], len(path.steps) - 1
    if result.problem.ratio:
        course = f"RAROC from {first.objective:.2%} to {last.objective:.2%}"
    else:
        start = wording.money(result.study, first.objective)
        course = f"yearly profit after the hurdle from {start} to {amount(last.objective)}"
    return " ".join([f"{path.plan.name}: {count} step{'s' * (count != 1)}, taking {course}.", *path.notes])


def step_in_words(path: PathResult, number: int) -> str:
    step, study = path.steps[number], path.limits.study
    reached = (
        f"RAROC {step.objective:.2%}" if path.limits.problem.ratio else f"profit after hurdle {amount(step.objective)}"
    )
    warning = "" if step.feasible else " It still breaks a constraint."
    return (
        f"Step {number} of {len(path.steps) - 1} ({MOVES[step.move].lower()}): {reached}, "
        f"total {wording.measure_name(study)} {amount(step.risk)}.{warning}"
    )


def steps_table(path: PathResult) -> Table:
    result = path.limits
    columns = (
        STEP,
        Column("move", "Move", Kind.TEXT),
        Column("risk", f"Total {wording.measure_name(result.study)}"),
        Column("gain", "Profit after hurdle"),
        *([objective_column(result, "objective", "RAROC")] if result.problem.ratio else []),
        Column("feasible", "All constraints hold", Kind.TEXT),
    )
    rows = tuple(
        tuple(
            {
                **vars(step),
                "step": float(number),
                "move": MOVES[step.move],
                "feasible": "Yes" if step.feasible else "No",
            }[c.key]
            for c in columns
        )
        for number, step in enumerate(path.steps)
    )
    return Table("Steps", columns, rows, amount_scale(result.risk), note=path_headline(path))


def transfers_table(path: PathResult) -> Table:
    columns = (
        STEP,
        Column("source", "From", Kind.TEXT),
        Column("target", "To", Kind.TEXT),
        Column("taken", "Taken", help="The limit that the first book gives up."),
        Column("given", "Given", help="It differs from the limit taken, as books take up different room."),
        objective_column(path.limits, "gain", "Step's gain", signed=True),
        Column("share_reached", "Reached", Kind.RATE, "The share of the whole path's gain reached so far."),
    )
    rows: list[tuple[Value, ...]] = []
    for number, group in groupby(transfers(path), key=attrgetter("step")):
        *_, last = moves = list(group)
        if len(moves) > 1:  # the gain belongs to the step, not to one of its transfers
            rows += [(number, each.source, each.target, each.taken, each.given, None, None) for each in moves]
        source = "All together" if len(moves) > 1 else last.source if last.taken or last.given else MOVES["revalue"]
        totals = sum(each.taken for each in moves), sum(each.given for each in moves)
        rows.append((number, source, None if len(moves) > 1 else last.target, *totals, last.gain, last.share_reached))
    return Table("Transfers", columns, tuple(rows), amount_scale(path.limits.risk), note=path_headline(path))


def limits_by_step_table(path: PathResult) -> Table:
    books = path.limits.problem.books
    rows = tuple((float(number), *(step.limits[book] for book in books)) for number, step in enumerate(path.steps))
    columns = (STEP, *(Column(f"book {book}", book) for book in books))
    return Table("Limits by step", columns, rows, amount_scale(path.limits.risk))


def prices_by_step_table(path: PathResult) -> Table:
    factor, unit = price_unit(path.limits)
    books = path.limits.problem.books
    rows = tuple((float(n), *(factor * step.dual_prices[book] for book in books)) for n, step in enumerate(path.steps))
    decimals = max(0, amount_decimals(max(abs(price) for row in rows for price in row[1:])) - 1)
    columns = (STEP, *(Column(f"book {book}", book, Kind.NUMBER, signed=True, decimals=decimals) for book in books))
    note = f"In {unit}: positive where growing pays, negative where shrinking does."
    return Table("Dual prices by step", columns, rows, note=note)


def comparison_table(paths: Sequence[PathResult]) -> Table:
    result = paths[0].limits
    columns = (
        Column("path", "Path", Kind.TEXT),
        Column("steps", "Steps", Kind.NUMBER, decimals=0),
        Column("moved", "Limit moved", help="Increases and cuts of all steps, added up."),
        Column("risk", f"Final {wording.measure_name(result.study)}"),
        objective_column(result, "objective", f"Final {'RAROC' if result.problem.ratio else 'profit after hurdle'}"),
        objective_column(result, "gain", "Gain", signed=True),
    )
    rows = tuple(
        (
            path.plan.name,
            float(len(path.steps) - 1),
            sum(transfer.taken + transfer.given for transfer in transfers(path)),
            path.steps[-1].risk,
            path.steps[-1].objective,
            path.steps[-1].objective - path.steps[0].objective,
        )
        for path in paths
    )
    return Table("Paths compared", columns, rows, amount_scale(result.risk))
