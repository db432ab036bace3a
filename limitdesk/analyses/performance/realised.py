"""The measures ex post: the mean of the dated P&L, on the capital that the same P&L used."""

from dataclasses import dataclass, field, replace

import numpy as np

from limitdesk.analyses.limits.result import LimitResult
from limitdesk.faults import Fault, InputError
from limitdesk.limits.problem.decision import forgone_interest, horizon_in_years
from limitdesk.risk.assessment import assess_risk
from limitdesk.risk.market.history import read_history
from limitdesk.risk.overlap import Cover, pnl_cover
from limitdesk.risk.simulation.monte_carlo import PERIODS_A_YEAR
from limitdesk.study import Grid, Study
from limitdesk.study.short_history import resting_books, short_books

from .raroc import RarocView, rarocs


@dataclass(frozen=True)
class Realised:
    """This is the view that the dated P&L gives, with the dates that it rests on."""

    view: RarocView
    dates: tuple[str, ...]
    period: str
    warnings: tuple[Fault, ...]
    left_out: tuple[str, ...] = ()  # books without P&L of their own; `view` lacks them, and parents of only such
    cover: Cover = field(default_factory=Cover)


def realised_performance(result: LimitResult, funding_price: float) -> Realised:
    """Raises InputError with what is missing."""
    study, hierarchy = result.study, result.study.hierarchy
    if not study.pnl:
        raise InputError([Fault("they need a pnl table with a row for each date and a column for each book")])
    if study.pnl.dates is None:
        raise InputError([Fault("they need a date on every row of the pnl table, and its rows are scenarios")])
    left_out = _without_pnl(study)
    counted = np.array([book not in left_out for book in hierarchy.books])
    history = read_history(study, "pnl", [book for book in hierarchy.books if book not in left_out])
    cover = pnl_cover(study)
    if (period := cover.period or history.period) is None or period not in PERIODS_A_YEAR:
        raise InputError(
            [Fault("the dates of the pnl table must lie a day, a week, a month, a quarter or a year apart")]
        )
    a_year = PERIODS_A_YEAR[period] / cover.periods
    risk, gains = assess_risk(_from_pnl(result, period, left_out)), np.zeros((len(history.rows), len(counted)))
    gains[:, counted] = a_year * history.values
    exposure = result.problem.exposure * risk.book_risks
    interest = forgone_interest(risk) * exposure
    component = np.array([risk.portfolios[book].component for book in hierarchy.books]) + interest
    rows = rarocs(study, gains.mean(axis=0), exposure, component, interest, funding_price)
    independent = max(1.0, len(gains) / cover.overlap)
    for name, row in rows.items():
        error = float(gains[:, hierarchy.members[name]].sum(axis=1).std(ddof=1) / np.sqrt(independent))
        implied_error = None if row.implied is None else error / abs(row.implied_capital)
        rows[name] = replace(row, profit_error=error, implied_error=implied_error)
    rows = {name: row for name, row in rows.items() if counted[hierarchy.members[name]].any()}
    return Realised(RarocView(funding_price, None, rows), history.rows, period, history.warnings, left_out, cover)


def _without_pnl(study: Study) -> tuple[str, ...]:
    """Books of loans or assets without figures, and new books, whose stand-in earned nothing. Other gaps are faults."""
    books, short = study.hierarchy.books, short_books(study)
    values = study.pnl.take(study.pnl.rows, books)
    blank = {book for book, column in zip(books, values.T, strict=True) if np.isnan(column).all()}
    idle = {book for book, column in zip(books, values.T, strict=True) if not np.nan_to_num(column).any()}
    new = {row.name for row in resting_books(study)} & {*idle, *short}
    return () if len(blank) == len(books) else tuple(book for book in books if book in new | blank & study.loan_books)


def _from_pnl(result: LimitResult, period: str, left_out: tuple[str, ...]) -> Study:
    """The study with its risk from the P&L alone, counted as limits count it and over as long a horizon."""
    settings, normal = result.study.settings, result.risk.scenarios is None
    same_data = result.risk.source == "pnl"
    study, rows = result.study, result.study.pnl.rows
    if resting_books(study):  # no stand-in used any capital
        books = study.hierarchy.books
        pnl = Grid(rows, books, np.where(np.isin(books, left_out), 0.0, study.pnl.take(rows, books)))
        portfolios = tuple(replace(row, proxy=None, proxy_risk=None) for row in study.portfolios)
        study = replace(study, pnl=pnl, portfolios=portfolios)
    return replace(
        study,
        settings=replace(
            settings,
            source="pnl",
            model="normal" if normal else "historical",
            mean="include" if settings.includes_mean and not normal else "exclude",
            horizon=settings.horizon if same_data else horizon_in_years(result.risk) * PERIODS_A_YEAR[period],
            period=settings.period if same_data else period,
        ),
    )
