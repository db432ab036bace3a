"""Performance measures as tables, sentences and JSON."""

from collections.abc import Sequence
from dataclasses import asdict, replace

from limitdesk.analyses.performance.assess import PerformanceResult
from limitdesk.analyses.performance.raroc import PortfolioRaroc, RarocView
from limitdesk.faults import listed
from limitdesk.formats import Kind, Value, fixed, percent
from limitdesk.study import Settings

from .common.columns import PORTFOLIO, hierarchy_table
from .common.payload import Payload, header
from .common.phrases import money
from .common.table import Column, Table
from .limits.wording import objective_change

MOST_BARS = 10
_COLUMNS = (
    Column("exposure", "Exposure"),
    Column("profit", "Profit", help="Yearly, before the hurdle and funding."),
    Column("profit_error", "Error of profit", help="One standard error of the mean, if dates are independent."),
    Column("capital", "Capital", help="Its component of the top portfolio's risk, times the capital factor."),
    Column("implied_capital", "Excess capital", help="Capital, with losses counted against the risk-free rate."),
    Column("conventional", "Conventional", Kind.RATE, "Profit over capital. For a hedge, lower is better."),
    Column("implied", "Implied", Kind.RATE, "The RAROC that the problem implies: after the price of funding."),
    Column("implied_error", "Error of implied", Kind.RATE, "One standard error, from the mean profit alone."),
    Column("marginal", "Marginal", Kind.RATE, "The implied RAROC of one more unit, after hurdle and cost of moving."),
    Column("net", "Net", Kind.RATE, "The marginal RAROC after the prices of the other constraints that bind."),
    Column("ranks", "Ranks differ", Kind.TEXT, "Its place by the conventional RAROC, and by the implied one."),
    Column("surplus", "Surplus", help="Yearly, at the margin, above the price of its risk and funding.", signed=True),
    Column("advice", "Advice", Kind.TEXT, "For a small move, by the sign of the surplus and within its own bounds."),
    Column("change", "To optimum", help="The change in its limit, under every constraint.", signed=True),
    Column("held_by", "Held by", Kind.TEXT, "What keeps its RAROC from the common one."),
)
_PROBLEMS = (  # name, whether there is a risk-free activity, the settings that choose it, and its RAROC
    ("I", False, "Capital", "Profit over capital; a funding rate, if set, is charged on exposure"),
    ("II", False, "Capital, funding", "Profit less the price of funding times exposure, over capital"),
    ("III", False, "Capital, funding, risk share", "As in II: a share of fixed funding is a fixed amount"),
    ("IV", False, "Risk share, no funding", "None: limits that keep the share still keep it when doubled"),
    ("I", True, "Risk-free rate, no funding", "None: enough lending covers the loss of any books"),
    ("II", True, "As II, and a risk-free rate", "Profit above the risk-free rate, over the loss against that rate"),
    ("III", True, "As III, and a risk-free rate", "As in II with a risk-free activity"),
    ("IV", True, "As IV, and a risk-free rate", "None, for both reasons"),
)


def problems_table(settings: Settings) -> Table:
    chosen = problem_name(settings), settings.risk_free_rate is not None
    rows = tuple(
        (f"{name}{', risk-free' * free}", "Chosen" if (name, free) == chosen else None, inputs, raroc)
        for name, free, inputs, raroc in _PROBLEMS
    )
    labels = {
        "problem": "Problem",
        "chosen": "This study",
        "settings": "Settings",
        "raroc": "The RAROC that it implies",
    }
    note = "Hallerbach's decision problems. The settings choose one, and the proposal solves it."
    return Table("Problems", tuple(Column(*each, Kind.TEXT) for each in labels.items()), rows, note=note)


def today_table(found: PerformanceResult) -> Table:
    hidden = [] if margin_matters(found.today) or _has_closed(found.today) else ["marginal"]
    return _table("RAROC today", found, found.today, today_in_words(found), hidden)


def optimum_table(found: PerformanceResult) -> Table:
    hidden = [] if margin_matters(found.optimum) or _has_closed(found.optimum) else ["marginal"]
    hidden += [] if found.other_binding else ["net"]
    return _table("RAROC at the optimum", found, found.optimum, optimum_in_words(found), hidden)


def realised_table(found: PerformanceResult) -> Table:
    """Without rows where there is no dated P&L; the note then says what is missing."""
    title, note = "Realised RAROC", realised_in_words(found)
    return _table(title, found, found.realised.view, note) if found.realised else Table(title, (), (), note=note)


def bars_table(found: PerformanceResult, table: Table) -> Table:
    """Both RAROCs of the books that use most capital."""
    books = [book for book in found.limits.problem.books if table.cell(book, "implied") is not None]
    capital = {book: value for book in books if isinstance(value := table.cell(book, "capital"), float) and value > 0}
    largest = set(sorted(capital, key=capital.__getitem__)[-MOST_BARS:])
    bars = table.only("portfolio", "conventional", "implied")
    note = f"The {MOST_BARS} books that use most capital" if len(capital) > MOST_BARS else "Books that use capital"
    return replace(bars, rows=tuple(row for row in bars.rows if row[0] in largest), depths=(), note=note)


def performance_payload(found: PerformanceResult) -> Payload:
    realised = found.realised
    return {
        **header(found.limits.study),
        "problem": problem_name(found.study.settings),
        "risk_free_rate": found.study.settings.risk_free_rate,
        "today": asdict(found.today) | {"gap": found.gap, "broken": list(map(str, found.broken_today))},
        "optimum": asdict(found.optimum) | {"lent": found.lent, "other_binding": list(map(str, found.other_binding))},
        "realised": realised
        and asdict(realised.view)
        | {"period": realised.period, "dates": len(realised.dates), "left_out": realised.left_out},
        "missing": list(map(str, found.missing)),
        "warnings": list(map(str, found.warnings)),
    }


def _table(title: str, found: PerformanceResult, view: RarocView, note: str, hidden: Sequence[str] = ()) -> Table:
    """Columns that would be empty, or repeat their neighbour, are left out."""
    cells = {name: _cells(row) for name, row in view.portfolios.items()}
    left_out = {*hidden, *["exposure"] * (not found.limits.problem.exposure.any())}
    left_out |= set() if found.counts_interest else {"implied_capital"}
    filled = {key for row in cells.values() for key, value in row.items() if value is not None}
    shown = (filled | {"conventional", "implied"}) - left_out
    columns = [PORTFOLIO, *(column for column in _COLUMNS if column.key in shown)]
    blank: dict[str, Value] = dict.fromkeys(shown)
    return hierarchy_table(title, found.limits.risk, columns, lambda name: cells.get(name, blank), note)


def _cells(row: PortfolioRaroc) -> dict[str, Value]:
    ranks = f"{row.conventional_rank} \N{RIGHTWARDS ARROW} {row.implied_rank}" if row.ranks_differ else None
    return vars(row) | {"ranks": ranks, "advice": row.advice and row.advice.capitalize()}


def _has_closed(view: RarocView) -> bool:
    return any(row.implied is None and row.marginal is not None for row in view.portfolios.values())


def problem_name(settings: Settings) -> str:
    """The numeral of the study's decision problem in Hallerbach's exhibit 1."""
    return (("I", "IV"), ("II", "III"))[bool(settings.funding)][settings.risk_share is not None]


def problem_in_words(found: PerformanceResult) -> str:
    study, settings = found.study, found.study.settings
    funding = f"funding is fixed at {money(study, settings.funding)}" if settings.funding else "funding is free"
    ceiling = money(study, found.limits.problem.capital)
    if settings.risk_share:
        tighter = found.limits.problem.top.bound.row != "risk_share"
        ceiling = f"{percent(settings.risk_share)} of it" + (f" and, more tightly, to {ceiling}" if tighter else "")
    said = f"Problem {problem_name(settings)}: {funding} and risk is limited to {ceiling}"
    if settings.risk_free_rate is not None:
        ways = "lending and borrowing" if settings.borrowing == "yes" else "lending"
        said += f", with risk-free {ways} at {percent(settings.risk_free_rate)}"
    if found.counts_interest:
        return f"{said}. Its RAROC is profit less the price of funding, over the loss against the risk-free rate."
    if settings.funding or settings.funding_rate:
        return f"{said}. Its RAROC is profit less the price of funding, over capital."
    return f"{said}. Its RAROC is the conventional one."


def today_in_words(found: PerformanceResult) -> str:
    view, result = found.today, found.limits
    said = [f"Today's limits imply {_prices(found, view)}."]
    if found.broken_today:
        said.append(f"They break {listed([str(bound) for bound in found.broken_today], 3)}.")
    if abs(found.gap) <= 1e-7 * abs(result.today_objective):
        said.append("They earn as much as the optimum.")
    else:
        said.append(f"The optimum earns {objective_change(result, found.gap)} {'more' if found.gap > 0 else 'less'}.")
    for advice in ("grow", "cut"):
        if books := [name for name, row in view.portfolios.items() if row.advice == advice]:
            books.sort(key=lambda name: -abs(view.portfolios[name].surplus or 0))
            said.append(f"{advice.capitalize()} {listed(books, 4)}.")
    if found.other_binding and found.gap:
        said.append("This advice leaves out the other constraints; the change to the optimum keeps them.")
    return " ".join([*said, _ranking(view)])


def optimum_in_words(found: PerformanceResult) -> str:
    view, study, problem = found.optimum, found.study, found.limits.problem
    said = [f"The {'unrounded ' * bool(study.settings.rounding)}optimum has {_prices(found, view)}."]
    measure = "net" if found.other_binding else "marginal" if margin_matters(view) else "implied"
    said.append(f"The {measure} RAROC of every book that nothing holds equals that price.")
    if not view.trade_off:
        said.append("It is 0 because the limit on total risk does not bind.")
    if held := [name for name, row in view.portfolios.items() if row.held_by]:
        said.append(f"{listed(held, 4)} {'is' if len(held) == 1 else 'are'} held.")
    if idle := [b for b in problem.books if view.portfolios[b].marginal is None and b not in held]:
        said.append(f"There is no RAROC where limit adds nothing to the total risk: {listed(idle, 3)}.")
    if found.other_binding:
        names = list(dict.fromkeys(map(str, found.other_binding)))
        said.append(f"Also binding, and so charged in the net RAROC: {listed(names, 3)}.")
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
    return " ".join([*said, _ranking(view)])


def margin_matters(view: RarocView) -> bool:
    """Whether curved profit, a hurdle or the cost of moving part the marginal RAROC from the average."""
    pairs = [(row.implied, row.marginal) for row in view.portfolios.values()]
    return any(abs(a - b) > 1e-6 * max(abs(a), 1) for a, b in pairs if a is not None and b is not None)


def _prices(found: PerformanceResult, view: RarocView) -> str:
    trade_off = f"a price of risk of {_rate(view.trade_off or 0)} a year per unit of capital"
    trade_off += " (at the margin, after costs)" * margin_matters(view)
    priced = found.study.settings.funding or view.funding_price
    return f"{trade_off} and a funding price of {_rate(view.funding_price)}" if priced else trade_off


def _ranking(view: RarocView) -> str:
    if books := view.reranked:
        return f"The two RAROCs rank {listed(books, 4)} differently."
    return "The two RAROCs rank the books that use capital alike."


def _rate(value: float) -> str:
    return f"{fixed(100 * value, 2 if abs(value) < 1 else 1)}%"
