"""Paths as tables, sentences and JSON."""

from collections.abc import Sequence
from dataclasses import asdict
from itertools import groupby, zip_longest
from operator import attrgetter

from limitdesk.analyses.limits.result import LimitResult
from limitdesk.analyses.reallocation.steps import PathResult
from limitdesk.analyses.reallocation.transfers import Transfer
from limitdesk.formats import Kind, Value, amount, amount_decimals
from limitdesk.reports.common.columns import amount_scale
from limitdesk.reports.common.payload import Payload, header
from limitdesk.reports.common.phrases import measure_name, money
from limitdesk.reports.common.table import Column, Table

from .signals import price_unit

STEP = Column("step", "Step", Kind.NUMBER, decimals=0)
TRIVIAL = 0.2  # of a step's largest move
NAMED = 3  # books each way, in a plot
MOVES = {
    "today": "Today",
    "restore": "Mending a breach",
    "pair": "By dual prices",
    "best": "Best move of all books",
    "line": "On to the proposal",
    "trial": "A larger move that pays",
    "period": "One period",
    "revalue": "Returns and risks catch up",
}


def objective_column(result: LimitResult, key: str, label: str, *, signed: bool = False) -> Column:
    kind, decimals = (Kind.RATE, 3) if result.problem.ratio else (Kind.AMOUNT, None)
    return Column(key, label, kind, signed=signed, decimals=decimals)


def path_in_short(path: PathResult) -> str:
    result, first, last, count = path.limits, path.steps[0], path.steps[-1], len(path.steps) - 1
    if result.problem.ratio:
        course = f"RAROC from {first.objective:.2%} to {last.objective:.2%}"
    else:
        start = money(result.study, first.objective)
        course = f"yearly profit after the hurdle from {start} to {amount(last.objective)}"
    return f"{path.plan.name}: {count} step{'s' * (count != 1)}, taking {course}."


def path_headline(path: PathResult) -> str:
    return " ".join([path_in_short(path), *path.notes])


def step_in_words(path: PathResult, number: int) -> str:
    step, study = path.steps[number], path.limits.study
    reached = (
        f"RAROC {step.objective:.2%}" if path.limits.problem.ratio else f"profit after hurdle {amount(step.objective)}"
    )
    warning = "" if step.feasible else " It still breaks a constraint."
    kind = "" if step.move == "period" else f" ({MOVES[step.move].lower()})"
    return (
        f"Step {number} of {len(path.steps) - 1}{kind}: {reached}, "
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
        Column("taken", "Cut", help="The limit that the book gives up in this step."),
        Column("target", "To", Kind.TEXT),
        Column("given", "Increase", help="It differs from the cut, as books take up different room."),
        objective_column(path.limits, "gain", "Step's gain", signed=True),
        objective_column(path.limits, "so_far", "Since today", signed=True),
    )
    rows: list[tuple[Value, ...]] = []
    for number, group in groupby(path.transfers, key=attrgetter("step")):
        moves = list(group)
        lines = _merged(moves) or [(MOVES["revalue"], None, None, None)]
        if len(lines) > 1:  # the gain belongs to the step, not to one of its transfers
            taken, given = sum(each.taken for each in moves), sum(each.given for each in moves)
            lines.insert(0, ("All together", taken or None, None, given or None))
        rows.append((number, *lines[0], moves[-1].gain, path.steps[number].objective - path.steps[0].objective))
        rows += [(None, *line, None, None) for line in lines[1:]]
    depths = tuple(int(row[0] is None) for row in rows)
    return Table("Transfers", columns, tuple(rows), amount_scale(path.limits.risk), depths, path_headline(path))


def _merged(moves: Sequence[Transfer]) -> list[tuple[Value, ...]]:
    """A step's cuts beside its increases, with the trivial ones of each side on one line."""
    least = TRIVIAL * max(max(each.taken, each.given) for each in moves)
    sides: list[list[tuple[Value, Value]]] = []
    for side in ([(each.source, each.taken) for each in moves], [(each.target, each.given) for each in moves]):
        sides.append([(book, size) for book, size in side if book and size >= least])
        if small := {book: size for book, size in side if book and size < least}:
            sides[-1].append(
                (next(iter(small)) if len(small) == 1 else f"{len(small)} other books", sum(small.values()))
            )
    return [(*cut, *rise) for cut, rise in zip_longest(*sides, fillvalue=(None, None))]


def largest_moves(path: PathResult) -> list[int]:
    """The places of the few books that a plot names: those raised most and those cut most, or else the next largest."""
    moves = (path.steps[-1].positions - path.steps[0].positions).tolist()
    ranked = [book for book in sorted(range(len(moves)), key=lambda book: -abs(moves[book])) if moves[book]]
    rises, cuts = ([book for book in ranked if sign * moves[book] > 0][:NAMED] for sign in (1, -1))
    return sorted(list(dict.fromkeys([*rises, *cuts, *ranked]))[: 2 * NAMED], key=lambda book: -moves[book])


def changes_by_step_table(path: PathResult) -> Table:
    books, today = path.limits.problem.books, path.steps[0].positions
    rows = tuple((float(number), *(step.positions - today).tolist()) for number, step in enumerate(path.steps))
    columns = (STEP, *(Column(f"book {book}", book, signed=True) for book in books))
    return Table("Limits against today", columns, rows, amount_scale(path.limits.risk))


def limits_by_step_table(path: PathResult) -> Table:
    hierarchy = path.limits.study.hierarchy
    columns = (
        Column("portfolio", "Portfolio", Kind.TEXT),
        *(Column(f"step {number}", f"Step {number}" if number else "Today") for number in range(len(path.steps))),
    )
    rows = tuple((name, *(step.in_force[name] for step in path.steps)) for name in hierarchy.names)
    depths = tuple(hierarchy.depth[name] for name in hierarchy.names)
    note = "The limits that applying each step puts in force."
    return Table("Limits by step", columns, rows, amount_scale(path.limits.risk), depths, note)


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
