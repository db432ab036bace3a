"""Performance measures as tables and as JSON."""

from collections.abc import Sequence
from dataclasses import asdict, replace

from ..analyses.measures import Measures, View
from ..analyses.performance import PerformanceResult
from ..formats import Kind, Value
from ..limits.decision import forgone_interest
from ..study import Settings
from . import payloads, tables
from . import performance_wording as words
from .table import Column, Table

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
    chosen = words.problem_name(settings), settings.risk_free_rate is not None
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
    hidden = [] if words.margin_matters(found.today) or _has_closed(found.today) else ["marginal"]
    return _table("RAROC today", found, found.today, words.today_in_words(found), hidden)


def optimum_table(found: PerformanceResult) -> Table:
    hidden = [] if words.margin_matters(found.optimum) or _has_closed(found.optimum) else ["marginal"]
    hidden += [] if found.other_binding else ["net"]
    return _table("RAROC at the optimum", found, found.optimum, words.optimum_in_words(found), hidden)


def realised_table(found: PerformanceResult) -> Table:
    """Without rows where there is no dated P&L; the note then says what is missing."""
    title, note = "Realised RAROC", words.realised_in_words(found)
    return _table(title, found, found.realised.view, note) if found.realised else Table(title, (), (), note=note)


def bars_table(found: PerformanceResult, table: Table) -> Table:
    """Both RAROCs of the books that use most capital."""
    books = [book for book in found.limits.problem.books if table.cell(book, "implied") is not None]
    capital = {book: value for book in books if isinstance(value := table.cell(book, "capital"), float) and value > 0}
    largest = set(sorted(capital, key=capital.__getitem__)[-MOST_BARS:])
    bars = table.only("portfolio", "conventional", "implied")
    note = f"The {MOST_BARS} books that use most capital" if len(capital) > MOST_BARS else "Books that use capital"
    return replace(bars, rows=tuple(row for row in bars.rows if row[0] in largest), depths=(), note=note)


def performance_payload(found: PerformanceResult) -> payloads.Payload:
    realised = found.realised
    return {
        **payloads.header(found.limits.risk),
        "problem": words.problem_name(found.study.settings),
        "risk_free_rate": found.study.settings.risk_free_rate,
        "today": asdict(found.today) | {"gap": found.gap, "broken": list(map(str, found.broken_today))},
        "optimum": asdict(found.optimum) | {"lent": found.lent, "other_binding": list(map(str, found.other_binding))},
        "realised": realised
        and asdict(realised.view)
        | {"period": realised.period, "dates": len(realised.dates), "left_out": realised.left_out},
        "missing": list(map(str, found.missing)),
        "warnings": list(map(str, found.warnings)),
    }


def _table(title: str, found: PerformanceResult, view: View, note: str, hidden: Sequence[str] = ()) -> Table:
    """Columns that would be empty, or repeat their neighbour, are left out."""
    cells = {name: _cells(row) for name, row in view.portfolios.items()}
    left_out = {*hidden, *["exposure"] * (not found.limits.problem.exposure.any())}
    left_out |= set() if forgone_interest(found.limits.risk) else {"implied_capital"}
    filled = {key for row in cells.values() for key, value in row.items() if value is not None}
    shown = (filled | {"conventional", "implied"}) - left_out
    columns = [tables.PORTFOLIO, *(column for column in _COLUMNS if column.key in shown)]
    blank: dict[str, Value] = dict.fromkeys(shown)
    return tables.hierarchy_table(title, found.limits.risk, columns, lambda name: cells.get(name, blank), note)


def _cells(row: Measures) -> dict[str, Value]:
    ranks = f"{row.conventional_rank} \N{RIGHTWARDS ARROW} {row.implied_rank}" if row.ranks_differ else None
    return vars(row) | {"ranks": ranks, "advice": row.advice and row.advice.capitalize()}


def _has_closed(view: View) -> bool:
    return any(row.implied is None and row.marginal is not None for row in view.portfolios.values())
