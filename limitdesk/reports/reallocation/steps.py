"""Paths as tables, sentences and JSON."""

from collections.abc import Sequence
from dataclasses import asdict
from itertools import groupby
from operator import attrgetter

from limitdesk.analyses.limits.result import LimitResult
from limitdesk.analyses.reallocation.steps import PathResult
from limitdesk.formats import Kind, Value, amount, amount_decimals
from limitdesk.reports.common.columns import amount_scale
from limitdesk.reports.common.payload import Payload, header
from limitdesk.reports.common.phrases import measure_name, money
from limitdesk.reports.common.table import Column, Table

from .signals import price_unit

STEP = Column("step", "Step", Kind.NUMBER, decimals=0)
MOVES = {
    "today": "Today",
    "restore": "Back within the constraints",
    "pair": "By dual prices",
    "best": "Best move of all books",
    "line": "On to the proposal",
    "trial": "A move that pays on trial",
    "period": "One period",
    "revalue": "Inputs catch up",
}


def objective_column(result: LimitResult, key: str, label: str, *, signed: bool = False) -> Column:
    kind, decimals = (Kind.RATE, 3) if result.problem.ratio else (Kind.AMOUNT, None)
    return Column(key, label, kind, signed=signed, decimals=decimals)


def path_headline(path: PathResult) -> str:
    result, first, last, count = path.limits, path.steps[0], path.steps[-1], len(path.steps) - 1
    if result.problem.ratio:
        course = f"RAROC from {first.objective:.2%} to {last.objective:.2%}"
    else:
        start = money(result.study, first.objective)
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
        f"total {measure_name(study)} {amount(step.risk)}.{warning}"
    )


def steps_table(path: PathResult) -> Table:
    result = path.limits
    columns = (
        STEP,
        Column("move", "Move", Kind.TEXT),
        Column("risk", f"Total {measure_name(result.study)}"),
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
    for number, group in groupby(path.transfers, key=attrgetter("step")):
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
        Column("risk", f"Final {measure_name(result.study)}"),
        objective_column(result, "objective", f"Final {'RAROC' if result.problem.ratio else 'profit after hurdle'}"),
        objective_column(result, "gain", "Gain", signed=True),
    )
    rows = tuple(
        (
            path.plan.name,
            float(len(path.steps) - 1),
            sum(transfer.taken + transfer.given for transfer in path.transfers),
            path.steps[-1].risk,
            path.steps[-1].objective,
            path.steps[-1].objective - path.steps[0].objective,
        )
        for path in paths
    )
    return Table("Paths compared", columns, rows, amount_scale(result.risk))


def path_payload(path: PathResult) -> Payload:
    books = path.limits.problem.books
    steps = [
        {name: value for name, value in vars(step).items() if name != "positions"}
        | {"limits": {book: step.limits[book] for book in books}}
        | {"parent_limits": {name: limit for name, limit in step.limits.items() if name not in books}}
        for step in path.steps
    ]
    return {
        **header(path.limits.study),
        "method": path.plan.method,
        "steps": steps,
        "transfers": [asdict(transfer) for transfer in path.transfers],
        "notes": path.notes,
    }


def paths_payload(paths: Sequence[PathResult]) -> Payload:
    return {**header(paths[0].limits.study), "paths": {each.plan.name: path_payload(each) for each in paths}}
