"""Why each limit moves, and what the gain rests on, in the same sentences on screen and on paper."""

from collections.abc import Iterator, Mapping

from limitdesk.analyses.limits.explanation import Explanation, PinCost
from limitdesk.analyses.limits.ranges import LimitRange, Range, Ranges
from limitdesk.analyses.limits.reasons import Reason
from limitdesk.analyses.limits.result import LimitResult
from limitdesk.faults import listed
from limitdesk.formats import Kind, Value, abbreviated, amount, percent
from limitdesk.limits.problem.bounds import Bound
from limitdesk.limits.problem.demands import FULLY
from limitdesk.reports.common.columns import TODAY_LIMIT, amount_scale
from limitdesk.reports.common.phrases import measure_name, money
from limitdesk.reports.common.table import Column, Table, without_blank_columns
from limitdesk.study.defaults import curve_of, elasticity_of, quoted_profit
from limitdesk.study.portfolio import COLUMNS
from limitdesk.study.settings import SETTINGS

from .tables import DAYS_ABOVE
from .wording import objective_change

MATERIAL = 0.1  # of today's limit
SURVIVES = {True: "Yes", False: "No", None: None}
RANGE_COLUMNS = (
    Column("low", "Range from", help="The best limit lies above this in 19 of 20 trials with other profits."),
    Column("high", "Range to", help="The best limit lies below this in 19 of 20 trials with other profits."),
    Column("survives", "Survives", Kind.TEXT, "Whether the whole range lies on the proposed side of today's limit."),
)


def material_changes(result: LimitResult) -> list[str]:
    """The books that get their first limit or move by a tenth or more, the largest move first."""
    moves = {}
    for book in result.study.hierarchy.books:
        row = result.portfolios[book]
        move = row.limit if row.change is None else row.change
        if move and abs(move) >= (MATERIAL - 1e-9) * (row.limit - move):
            moves[book] = abs(move)
    return sorted(moves, key=lambda book: -moves[book])


def short_reason(result: LimitResult, book: str) -> str:
    """For a line of a table."""
    return " ".join(_causes(result, book, in_full=False))


def why(result: LimitResult, name: str, explanation: Explanation | None, ranges: Ranges | None) -> list[str]:
    """A paragraph for each question about one portfolio. What takes further solves is left out until it is there."""
    hierarchy, pin = result.study.hierarchy, explanation and explanation.pins.get(name)
    said = [" ".join([_move(result, name), *(_causes if hierarchy.is_book(name) else _desk)(result, name)])]
    if pin:
        said.append(_pin(result, pin))
    if explanation and name in explanation.profit_to_keep:
        said += [_keep(result, name, explanation.profit_to_keep[name]), _partners(explanation.partners[name])]
    said += [_hedge(result, name), _usage(result, name)]
    if ranges and name in ranges.limits and hierarchy.portfolios[name].pinned_limit is None:
        said.append(_limit_range(ranges, ranges.limits[name]))
    if ranges and name == hierarchy.top:
        said.append(gain_range(result, ranges))
    return [each for each in said if each]


def gain_rests_on(explanation: Explanation) -> list[str]:
    result, ranges = explanation.limits, explanation.ranges
    study = result.study
    rows = [study.hierarchy.portfolios[book] for book in study.hierarchy.books]
    bends = {elasticity_of(study, row) for row in rows if (quoted_profit(study, row) or 0) > 0}
    said = "The books use their new limits as fully as they use today's, and earn their expected profits."
    if bends:
        low, high = min(bends), max(bends)
        more = f"{1.1**low - 1:.1%}" + f" to {1.1**high - 1:.1%}" * (high > low)
        bend = f"{low:g}" + f" to {high:g}" * (high > low)
        said += f" A tenth more limit is taken to bring {more} more profit (elasticity {bend})"
        said += ", unless a book has its own table" * any(curve_of(study, row) == "table" for row in rows)
        said += "; that is a judgement, not a measurement."
    if ranges is None:
        return [said, "How much an error in them would matter was not tried."]
    return [said, gain_range(result, ranges)]


def gain_range(result: LimitResult, ranges: Ranges) -> str:
    said = (
        f"If each book's profit and elasticity are off by up to {percent(ranges.error)}, independently, the change "
        f"in yearly profit is {_between(ranges.gain)} in nine of ten trials"
    )
    if ranges.from_mix and result.split and abs(result.split.risk_ratio - 1) >= 5e-4:
        said += f", and the part from the new mix {_between(ranges.from_mix)}"
    changed = [book for book in material_changes(result) if book in ranges.limits]
    changed = [book for book in changed if ranges.limits[book].survives is not None]
    if not changed:
        return f"{said}."
    doubtful = [book for book in changed if not ranges.limits[book].survives]
    kept = f"{len(changed) - len(doubtful)} of the {len(changed)} changes of a tenth or more keep their direction"
    return f"{said}. {kept}{f'; in doubt: {listed(doubtful, 5)}' * bool(doubtful)}."


def range_cells(ranges: Ranges | None, name: str) -> dict[str, Value]:
    if ranges is None or (found := ranges.limits.get(name)) is None:
        return dict.fromkeys(column.key for column in RANGE_COLUMNS)
    return {"low": found.low, "high": found.high, "survives": SURVIVES[found.survives]}


def reasons_table(explanation: Explanation) -> Table:
    result = explanation.limits
    study = result.study
    columns = (
        Column("portfolio", "Book", Kind.TEXT),
        TODAY_LIMIT,
        Column("limit", "Proposed limit"),
        *RANGE_COLUMNS,
        DAYS_ABOVE,
        Column("expected_profit", "Expected profit", help=COLUMNS["expected_profit"].help),
        Column("profit_to_keep", "Profit to keep", help="The expected profit at which it would get today's limit."),
        Column("reason", "Reason", Kind.TEXT),
    )
    rows = []
    for book in study.hierarchy.books:
        row, portfolio = result.portfolios[book], study.hierarchy.portfolios[book]
        ranged, to_keep = range_cells(explanation.ranges, book).values(), explanation.profit_to_keep.get(book)
        profits = quoted_profit(study, portfolio), to_keep
        rows.append((book, portfolio.limit, row.limit, *ranged, row.days_above, *profits, short_reason(result, book)))
    return without_blank_columns(Table("Reasons", columns, tuple(rows), amount_scale(result.risk)))


def _about(value: float) -> str:
    return abbreviated(float(f"{value:.3g}"))


def _signed(value: float) -> str:
    return f"{'+' * (value > 0)}{_about(value)}"


def _between(found: Range) -> str:
    return f"between {_signed(found.low)} and {_signed(found.high)}"


def _way(value: float, size: float) -> int:
    return 0 if abs(value) <= 1e-7 * size else 1 if value > 0 else -1


def _move(result: LimitResult, name: str) -> str:
    row = result.portfolios[name]
    if row.change is None:
        return f"It has no limit today, and gets {amount(row.limit)}."
    if not (way := _way(row.change, row.limit)):
        return f"Its limit stays at {amount(row.limit)}."
    today = row.limit - row.change
    share = f" ({row.change / today:+.0%})" if today > 0 else ""
    return f"Its limit {'rises' if way > 0 else 'falls'} from {amount(today)} to {amount(row.limit)}{share}."


def _causes(result: LimitResult, book: str, *, in_full: bool = True) -> Iterator[str]:
    reason, row, portfolio = result.reasons[book], result.portfolios[book], result.study.hierarchy.portfolios[book]
    if portfolio.pinned_limit is not None:
        yield "It is pinned."
        return
    today, stop = portfolio.limit or 0.0, reason.stops_at
    size = max(today, row.limit)
    way, unrounded = _way(row.limit - today, size), _way(reason.unrounded - today, size)
    if today and way and way != unrounded:
        yield "Only rounding moves it."
    elif today and reason.forced_by:
        yield f"It must go to {_called(reason.forced_by, book)}."
    else:
        yield _margin(result, reason, in_full=in_full, way=unrounded if today else 0, at_today=bool(today))
        pressing = _way(reason.surplus, abs(reason.earns) + abs(reason.scarcity))
        if stop and pressing and stop.row == "increase_needs_use":
            yield f"It gets no increase, since it never used {percent(stop.typed or 0)} of its limit."
        elif stop and pressing:
            yield f"It {'stops at' if way else 'is held by'} {_called(stop, book)}."
        elif unrounded and not way:
            yield "Rounded, the best limit is today's."
        elif today and pressing < 0 and not way:
            yield "A smaller limit would lose more than it saves."
        if in_full and way < 0 and result.today_risk > (capital := result.study.settings.risk_budget) * (1 + 1e-9):
            yield f"Capital is short: today's limits need {amount(result.today_risk)}, and there is {amount(capital)}."


def _margin(result: LimitResult, reason: Reason, *, in_full: bool, way: int, at_today: bool) -> str:
    """What a lot of limit earns against what it costs."""
    lot = result.lot
    which = f"its {'last' if way < 0 else 'next'} {abbreviated(lot)}"
    earns = f"{'earns' if reason.earns > 0 else 'loses'} {_about(abs(reason.earns) * lot)} a year"
    earns = earns if reason.earns else "earns nothing"
    if not in_full:
        cost = (reason.charges + reason.scarcity) * lot
        where = listed(
            [_room(bound) for bound in reason.scarce[:1] if reason.scarcity > 0] + ["charges"] * (reason.charges > 0)
        )
        costs = f"costs {_about(cost)}{f' in {where}' if where else ''}" if cost > 0 else f"saves {_about(-cost)}"
        return f"I{which[1:]} {earns} and {costs if cost else 'costs nothing'}."
    said = ("At today's limit" if at_today else "At that limit") + f", {which} {earns}"
    if reason.charges:
        said += f" and is {'charged' if reason.charges > 0 else 'credited'} {_about(abs(reason.charges) * lot)}"
    if not reason.scarcity:
        return f"{said}. It takes no room that another book needs."
    room, worth = listed([_room(bound) for bound in reason.scarce], 3), _about(abs(reason.scarcity) * lot)
    return f"{said}. It {'takes' if reason.scarcity > 0 else 'frees'} {room} that would earn {worth} in other books."


def _room(bound: Bound) -> str:
    if bound.table == "settings":
        return "capital" if bound.row in ("capital", "risk_share") else SETTINGS[bound.row].label.lower()
    return f"room under {_called(bound)}"


def _called(bound: Bound, book: str = "") -> str:
    if bound.row == "max_change" and bound.table == "settings":
        return f"the largest change, {percent(bound.typed or 0)}"
    if bound.table == "settings":
        return f"the {SETTINGS[bound.row].label.lower()}"
    if bound.table == "portfolios":
        label = COLUMNS[bound.column].label.lower()
        return f"its {label}" if bound.row == book else f"the {label} of {bound.row}"
    return f"the constraint {bound.row}"


def _desk(result: LimitResult, name: str) -> Iterator[str]:
    hierarchy, row = result.study.hierarchy, result.portfolios[name]
    portfolio, price = hierarchy.portfolios[name], row.dual_price
    if portfolio.pinned_limit is not None:
        yield pinned_desk(result, name)
    else:
        yield (
            "That is what its books can reach together" + ", with the margin for next year" * bool(row.assurance) + "."
        )
    if abs(row.today_reach - (portfolio.limit or 0)) > 0.02 * row.today_reach:
        yield f"Counted so, today's limits of its books reach {amount(row.today_reach)}."
    if price and price > 0 and row.held_by:
        bound = "capital" if row.held_by == "capital" else "its pin" if row.held_by == "pinned_limit" else "its cap"
        yield (
            f"It is held by {bound}: {abbreviated(result.lot)} more would earn about "
            f"{objective_change(result, price * result.lot)}."
        )
    changes = {hierarchy.books[j]: result.portfolios[hierarchy.books[j]].change or 0.0 for j in hierarchy.members[name]}
    moved = {book: change for book, change in changes.items() if _way(change, row.limit)}
    if moved:
        yield f"Its books that move most: {_moves(dict(sorted(moved.items(), key=lambda each: -abs(each[1]))))}."


def pinned_desk(result: LimitResult, name: str) -> str:
    """Whether a figure typed for a parent has gone to its books."""
    row = result.portfolios[name]
    if row.reach >= FULLY * row.limit:
        return "The pinned figure is handed to its books: together they can reach all of it."
    return f"The pinned figure is only a cap: its books' limits reach {amount(row.reach)}, and the rest stays unused."


def _moves(moves: Mapping[str, float]) -> str:
    return listed([f"{book} ({_signed(move)})" for book, move in moves.items()], 4)


def _pin(result: LimitResult, pin: PinCost) -> str:
    costs = (
        f"costs {objective_change(result, pin.cost)}" if pin.cost > 1e-9 * abs(result.objective) else "costs nothing"
    )
    said = f"The pin {costs}; without it the limit would be {amount(pin.free_limit)}."
    if paying := {book: move for book, move in pin.others.items() if move < 0}:
        said += f" Paid for by {_moves(paying)}."
    if gaining := {book: move for book, move in reversed(list(pin.others.items())) if move > 0}:
        said += f" More limit goes to {_moves(gaining)}."
    return said


def _keep(result: LimitResult, book: str, needed: float | None) -> str:
    study, row = result.study, result.portfolios[book]
    if needed is None or not _way(row.change or 0.0, row.limit):
        return ""
    own, needs = quoted_profit(study, study.hierarchy.portfolios[book]) or 0.0, money(study, float(f"{needed:.3g}"))
    if (row.change or 0.0) > 0:
        return f"It would stay at today's limit if its expected profit were {needs} a year instead of {amount(own)}."
    return f"To keep today's limit it would need an expected profit of {needs} a year instead of {amount(own)}."


def _partners(partners: Mapping[str, float]) -> str:
    sides = {
        word: [f"{book} ({value:.2f})" for book, value in partners.items() if value * sign > 0]
        for word, sign in (("with", 1), ("against", -1))
    }
    moves = ", and ".join(f"{word} {listed(books)}" for word, books in sides.items() if books)
    return f"By correlation it moves {moves}." if moves else "It hardly moves with any other book that has a limit."


def _hedge(result: LimitResult, name: str) -> str:
    reason, total = result.reasons.get(name), result.risk.portfolios[result.study.hierarchy.top].risk
    if reason is None or reason.total_without is None:
        return ""
    said = f"It is a hedge: without it, today's total {measure_name(result.study)} would be "
    said += f"{reason.total_without / total - 1:.0%} higher."
    if result.problem.any_use and name not in result.promise.standing:
        said += " The guarantee does not count on it, since it may stand idle; a least use would change that."
    return said


def _usage(result: LimitResult, name: str) -> str:
    row, risk = result.portfolios[name], result.risk.portfolios[name].risk
    said = []
    if result.risk.source != "limits" and risk > row.limit * (1 + 1e-9):
        said.append(f"Its {measure_name(result.study)} today, {amount(risk)}, is above the proposed limit.")
    if row.peak_usage is not None:
        days = f"{row.days_above:,} day{'s' * (row.days_above != 1)}" if row.days_above else "no day"
        said.append(
            f"Its reported usage peaked at {amount(row.peak_usage)}, and was above the proposed limit on {days}."
        )
    return " ".join(said)


def _limit_range(ranges: Ranges, found: LimitRange) -> str:
    best = f"{amount(found.low)} to {amount(found.high)}" if found.high > found.low else f"still {amount(found.low)}"
    verdict = {True: " The change survives.", False: " The change is in doubt.", None: ""}[found.survives]
    return (
        f"With profits and elasticities off by up to {percent(ranges.error)}, its best limit is {best} in nine of "
        f"ten trials.{verdict}"
    )
