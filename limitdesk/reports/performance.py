"""RAROC beside the other returns on capital, as tables, sentences and JSON. No other report shows those."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, replace

from limitdesk.analyses.performance.assess import PerformanceResult
from limitdesk.analyses.performance.raroc import RarocView
from limitdesk.faults import listed
from limitdesk.formats import Kind, Value, fixed, percent
from limitdesk.study import Settings
from limitdesk.study.labels import settings_in_words

from . import allocation
from .capital import target_figures
from .common.columns import PORTFOLIO, hierarchy_table
from .common.payload import Payload, header
from .common.phrases import money
from .common.ratios import ON_ECONOMIC, RAROC, RAROC_TODAY
from .common.table import Column, Table
from .limits.wording import objective_change

MOST_BARS = 10
ON_REGULATORY = Column("roe", "Return on regulatory capital", Kind.RATE, "Profit over regulatory capital (ROE).")
AFTER_FUNDING = Column(
    "implied", "Return after funding", Kind.RATE, "Profit less the price of funding, over economic capital."
)
MARGINAL = Column(
    "marginal", "Marginal return", Kind.RATE, "What more limit earns after all costs, over the capital that it adds."
)
NET = Column("net", "Net marginal return", Kind.RATE, "The marginal return less the prices of other binding bounds.")
REALISED = Column("conventional", "Realised return", Kind.RATE, "Mean P&L a year, over the capital that it used.")
ON_ALLOCATED = Column("allocated", "Return on allocated capital", Kind.RATE)
QUESTIONS = {
    RAROC: "What does the limit earn after the hurdle, on the capital behind it?",
    RAROC_TODAY: "What would that be if the limits stayed as they are?",
    ON_ECONOMIC: "What is earned before the hurdle, on a portfolio's share of the total risk?",
    ON_REGULATORY: "What is earned on the capital that the supervisor asks for?",
    AFTER_FUNDING: "What is left of the return on economic capital once funding is paid for?",
    MARGINAL: "What would a little more limit earn, on the capital that it adds?",
    NET: "What is left of that after paying for room under the other bounds that bind?",
    ON_ALLOCATED: "What is earned on the risk actually taken, which may be far below the limits?",
    REALISED: "What was really earned, on the risk that was really run?",
}
_CONVENTIONAL = replace(ON_ECONOMIC, key="conventional")
_COLUMNS = (
    Column("profit", "Profit", help="Yearly, before the hurdle and funding."),
    Column("profit_error", "± profit", help="One standard error of the mean, if dates are independent."),
    Column("capital", "Economic capital", help="Its share of the total risk, times the capital factor."),
    Column("implied_capital", "With lost interest", help="That capital, with risk-free interest forgone as a loss."),
    RAROC_TODAY,
    _CONVENTIONAL,
    AFTER_FUNDING,
    Column("implied_error", "± return", Kind.RATE, "One standard error, from the mean profit alone."),
    MARGINAL,
    NET,
    Column("ranks", "Rank", Kind.TEXT, "Its place among the books before and after funding, where these differ."),
    Column(
        "surplus",
        "Surplus",
        help="Yearly: what it earns at the margin above the going price of its risk and funding.",
        signed=True,
    ),
    Column("proposed", "Proposal ±", help="The proposed change in its limit, as in the tree.", signed=True),
    Column("held_by", "Held by", Kind.TEXT, "What keeps its marginal return from the common one."),
)


def ratios_table(found: PerformanceResult) -> Table:
    """Every ratio that this study has, for the top portfolio, with the question that it answers."""
    top, result = found.study.hierarchy.top, found.limits
    today, best, target = found.today.portfolios[top], found.optimum.portfolios[top], result.targets[top]
    past = found.realised.view.portfolios[top].conventional if found.realised else None
    figures = (
        (RAROC, "Proposal", result.top.rapm),
        (RAROC_TODAY, "Today's limits", found.today_rarocs[top]),
        (ON_ECONOMIC, "Proposal", target.rorac),
        (ON_ECONOMIC, "Today's limits", today.conventional),
        (ON_REGULATORY, "Proposal", target.roe),
        (AFTER_FUNDING, "Optimum", best.implied if _funding_counts(found, found.optimum) else None),
        (MARGINAL, "Optimum", best.marginal),
        (NET, "Optimum", best.net if found.other_binding else None),
        (ON_ALLOCATED, "Today's positions", found.allocation.portfolios[top].raroc["euler"]),
        (REALISED, "Past P&L", past),
    )
    rows = tuple((ratio.label, of, figure, QUESTIONS[ratio]) for ratio, of, figure in figures if figure is not None)
    columns = (
        Column("ratio", "Ratio", Kind.TEXT),
        Column("basis", "Of", Kind.TEXT),
        Column("figure", "A year", Kind.RATE),
        Column("question", "The question that it answers", Kind.TEXT),
    )
    note = f"For {top}. RAROC is the ratio of every other page; the others answer other questions, and so differ."
    return Table("Ratios", columns, rows, note=f"{note} {_scarce(found)}")


def proposal_table(found: PerformanceResult) -> Table:
    result, figures = found.limits, target_figures(found.limits)
    columns = [
        PORTFOLIO,
        Column("gain", "Profit after hurdle"),
        Column("limit", "Proposed limit"),
        RAROC,
        Column("profit", "Profit", help="Yearly, before the hurdle and funding."),
        Column("economic_capital", "Economic capital", help="Its share of the total risk, times the capital factor."),
        ON_ECONOMIC,
    ]
    if result.top.regulatory_capital is not None:
        columns += [Column("regulatory_capital", "Regulatory capital"), ON_REGULATORY]
    note = (
        "RAROC sets profit after the hurdle against the portfolio's whole limit. The return on economic capital sets "
        "profit before it against the portfolio's share of the total risk, and so credits it with diversification."
    )
    return hierarchy_table(
        "Proposal", result.risk, columns, lambda name: vars(result.portfolios[name]) | figures[name], note
    )


def today_table(found: PerformanceResult) -> Table:
    def beside(name: str) -> dict[str, Value]:
        return {RAROC_TODAY.key: found.today_rarocs[name], "proposed": found.proposed_changes.get(name)}

    return _table("Today", found, found.today, today_in_words(found), beside=beside)


def optimum_table(found: PerformanceResult) -> Table:
    hidden = [] if found.other_binding else ["net"]
    return _table("Optimum", found, found.optimum, optimum_in_words(found), hidden)


def allocated_table(found: PerformanceResult) -> Table:
    """Down to the positions that have a profit."""
    rows = [row for row in allocation.every_part(found.allocation) if row[1].profit is not None]
    return allocation.raroc_table(found.allocation, rows)


def realised_table(found: PerformanceResult) -> Table:
    """Without rows where there is no dated P&L; the note then says what is missing."""
    title, note = "Realised", realised_in_words(found)
    if found.realised is None:
        return Table(title, (), (), note=note)
    table = _table(title, found, found.realised.view, note)
    return replace(table, columns=tuple(REALISED if each is _CONVENTIONAL else each for each in table.columns))


VIEWS: dict[str, Callable[[PerformanceResult], Table]] = {
    "Which ratio answers which question?": ratios_table,
    "What does the proposal earn on its capital?": proposal_table,
    "Which books earn most under today's limits?": today_table,
    "What would more limit earn at the optimum?": optimum_table,
    "Does the rule that allocates capital matter?": allocated_table,
    "What did the books really earn?": realised_table,
}


def bars_table(found: PerformanceResult, table: Table, most: int = MOST_BARS) -> Table:
    """The returns that a view has for the books that use most capital; no rows for a view without capital."""
    keys = [column.key for column in table.columns]
    size = next((key for key in ("capital", "economic_capital") if key in keys), None)
    if size is None:
        return Table(table.title, (), ())
    ratios = [key for key in (RAROC.key, RAROC_TODAY.key, ON_ECONOMIC.key, "conventional", "implied") if key in keys]
    books = [book for book in found.limits.problem.books if all(table.cell(book, key) is not None for key in ratios)]
    capital = {book: value for book in books if isinstance(value := table.cell(book, size), float) and value > 0}
    largest = set(sorted(capital, key=capital.__getitem__)[-most:])
    bars = table.only("portfolio", *ratios)
    note = f"The {most} books that use most capital" if len(capital) > most else "Books that use capital"
    return replace(bars, rows=tuple(row for row in bars.rows if row[0] in largest), depths=(), note=note)


def performance_payload(found: PerformanceResult) -> Payload:
    realised = found.realised
    return {
        **header(found.limits.study),
        "problem": _problem_name(found.study.settings),
        "risk_free_rate": found.study.settings.risk_free_rate,
        "today": asdict(found.today) | {"gap": found.gap, "broken": found.broken_today},
        "optimum": asdict(found.optimum) | {"lent": found.lent, "other_binding": found.other_binding},
        "realised": realised
        and asdict(realised.view)
        | {"period": realised.period, "dates": len(realised.dates), "left_out": realised.left_out},
        "missing": list(map(str, found.missing)),
        "warnings": list(map(str, found.warnings)),
    }


def _problem_name(settings: Settings) -> str:
    """The numeral of the study's decision problem in Hallerbach's exhibit 1."""
    return (("I", "IV"), ("II", "III"))[bool(settings.funding)][settings.risk_share is not None]


def _table(
    title: str,
    found: PerformanceResult,
    view: RarocView,
    note: str,
    hidden: Sequence[str] = (),
    beside: Callable[[str], dict[str, Value]] = lambda _: {},
) -> Table:
    """Columns that would be empty, or repeat their neighbour, are left out."""
    cells: dict[str, dict[str, Value]] = {}
    for name, row in view.portfolios.items():
        ranks = f"{row.conventional_rank} \N{RIGHTWARDS ARROW} {row.implied_rank}" if row.ranks_differ else None
        cells[name] = vars(row) | {"ranks": ranks} | beside(name)
    repeats = {
        "implied": not _funding_counts(found, view),
        "implied_capital": not found.counts_interest,
        "marginal": not (_margin_matters(view) or _has_closed(view)),
    }
    filled = {key for row in cells.values() for key, value in row.items() if value is not None}
    shown = (filled | {"conventional"}) - {*hidden, *(key for key, does in repeats.items() if does)}
    columns = [PORTFOLIO, *(column for column in _COLUMNS if column.key in shown)]
    blank: dict[str, Value] = dict.fromkeys(shown)
    return hierarchy_table(title, found.limits.risk, columns, lambda name: cells.get(name, blank), note)


def _funding_counts(found: PerformanceResult, view: RarocView) -> bool:
    return bool(found.counts_interest or (view.funding_price and found.limits.problem.exposure.any()))


def _has_closed(view: RarocView) -> bool:
    return any(row.implied is None and row.marginal is not None for row in view.portfolios.values())


def _margin_matters(view: RarocView) -> bool:
    """Whether curved profit, a hurdle or the cost of moving part the marginal return from the average."""
    pairs = [(row.implied, row.marginal) for row in view.portfolios.values()]
    return any(abs(a - b) > 1e-6 * max(abs(a), 1) for a, b in pairs if a is not None and b is not None)


def _scarce(found: PerformanceResult) -> str:
    """What is scarce, which decides the ratio that ranks the books rightly."""
    study, settings = found.study, found.study.settings
    funding = f"Funding is {money(study, settings.funding)}" if settings.funding else "Funding has no ceiling"
    ceiling = money(study, found.limits.problem.capital)
    if settings.risk_share:
        tighter = found.limits.problem.top.bound.row != "risk_share"
        ceiling = f"{percent(settings.risk_share)} of it" + (f" and, more tightly, to {ceiling}" if tighter else "")
    said = f"{funding} and risk is limited to {ceiling}"
    if settings.risk_free_rate is not None:
        ways = "lending and borrowing" if settings.borrowing == "yes" else "lending"
        said += f", with risk-free {ways} at {percent(settings.risk_free_rate)}"
    return f"{said}."


def today_in_words(found: PerformanceResult) -> str:
    view, result = found.today, found.limits
    said = [f"Under today's limits the going price is {_prices(found, view)}."]
    if found.broken_today:
        said.append(f"These limits break {listed(found.broken_today, 3)}.")
    if abs(found.gap) <= 1e-7 * abs(result.today_objective):
        said.append("They earn as much as the optimum.")
    else:
        said.append(f"The optimum earns {objective_change(result, found.gap)} {'more' if found.gap > 0 else 'less'}.")
    return " ".join([*said, *_against_the_surplus(found), *_ranking(found, view)])


def _against_the_surplus(found: PerformanceResult) -> list[str]:
    """Why the proposal moves some books the other way than their surplus points."""
    rows, result = found.today.portfolios, found.limits
    noise, clauses = 1e-6 * max(abs(row.profit) for row in rows.values()), []
    for advice, sign, words in (("cut", 1, "cuts {} despite a surplus"), ("grow", -1, "raises {} despite a shortfall")):
        books = [name for name, row in rows.items() if row.advice == advice and sign * (row.surplus or 0) > noise]
        books.sort(key=lambda name: -abs(found.proposed_changes[name]))
        clauses += [words.format(listed(books, 3))] * bool(books)
    if not clauses:
        return []
    reasons = ["moves all books at once", *["is rounded"] * bool(found.study.settings.rounding)]
    if result.split and (less := 1 - result.split.risk_ratio) > 0.001:
        reasons.append(f"takes {less:.1%} less risk")
    if bounds := [*found.other_binding, *["the books' own bounds"] * bool(found.optimum.held)]:
        reasons.append(f"keeps {'bounds such as ' * (len(bounds) > 1)}{bounds[0]}")
    return [
        f"The proposal {', and '.join(clauses)}: a surplus holds for a small move of one book, "
        f"while the proposal {listed(reasons)}."
    ]


def optimum_in_words(found: PerformanceResult) -> str:
    view, study, problem = found.optimum, found.study, found.limits.problem
    name = "The optimum is the proposal before rounding. Its" if study.settings.rounding else "The optimum's"
    said = [f"{name} price is {_prices(found, view)}."]
    average = AFTER_FUNDING if _funding_counts(found, view) else ON_ECONOMIC
    measure = NET if found.other_binding else MARGINAL if _margin_matters(view) else average
    said.append(f"The {measure.label.lower()} of every book that nothing holds equals the price of capital.")
    if not view.trade_off:
        said.append("It is 0 because the limit on total risk does not bind.")
    if restrained := found.restrained:
        count, restraints = len(restrained), settings_in_words(study.settings, restrained.values())
        said.append(f"{count} of {len(problem.books)} books {'is' if count == 1 else 'are'} held by {restraints}.")
    if held := [book for book in view.held if book not in restrained]:
        said.append(f"Other bounds hold {listed(held, 4)}." if restrained else f"Bounds hold {listed(held, 4)}.")
    if idle := [b for b in problem.books if view.portfolios[b].marginal is None and b not in view.held]:
        said.append(f"There is no return where limit adds nothing to the total risk: {listed(idle, 3)}.")
    if found.other_binding:
        said.append(f"The net marginal return also pays for {listed(found.other_binding, 3)}.")
    if found.lent:
        said.append(f"{money(study, abs(found.lent))} is {'lent' if found.lent > 0 else 'borrowed'} risk-free.")
    elif found.lent is not None:
        said.append("Nothing is lent: the books take all the funding.")
    if not problem.is_convex:
        said.append("Under scenario VaR it is the best nearby, and its components rest on a few scenarios.")
    return " ".join(said)


def realised_in_words(found: PerformanceResult) -> str:
    if (realised := found.realised) is None:
        return f"There are no realised figures: {'; '.join(map(str, found.missing[:3]))}."
    view, dates = realised.view, realised.dates
    cover = realised.cover
    rows = f"{'overlapping ' * (cover.overlap > 1)}rows of {cover}" if cover.periods > 1 else f"{realised.period}s"
    said = [f"From {len(dates):,} {rows} of P&L, {dates[0]} to {dates[-1]}, as yearly figures."]
    if view.funding_price:
        said.append(f"Funding is charged at the optimum's price, {_rate(view.funding_price)}.")
    if realised.left_out:
        lack = "too little" if found.limits.risk.stand_ins else "no"
        said.append(f"No figure counts {listed(list(realised.left_out), 4)}, for which there is {lack} P&L.")
    books = [view.portfolios[book] for book in found.limits.problem.books if book not in realised.left_out]
    unsure = sum(abs(row.profit) < 2 * (row.profit_error or 0) for row in books)
    if unsure:
        said.append(f"For {unsure} of {len(books)} books, the mean profit lies within two standard errors of 0.")
    return " ".join([*said, *_ranking(found, view)])


def _prices(found: PerformanceResult, view: RarocView) -> str:
    capital = f"{_rate(view.trade_off or 0)} a year for capital"
    priced = found.study.settings.funding or view.funding_price
    prices = f"{capital} and {_rate(view.funding_price)} for funding" if priced else capital
    return prices + ", at the margin and after costs" * _margin_matters(view)


def _ranking(found: PerformanceResult, view: RarocView) -> list[str]:
    if books := view.reranked:
        return [f"Paying for funding changes the rank of {listed(books, 4)}."]
    return ["Paying for funding changes no book's rank."] * _funding_counts(found, view)


def _rate(value: float) -> str:
    return f"{fixed(100 * value, 2 if abs(value) < 1 else 1)}%"
