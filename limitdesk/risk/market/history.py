"""Histories: from a table of prices, returns or P&L to the rows that an estimate can use."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from limitdesk.arrays import Floats
from limitdesk.faults import Fault, InputError, listed, refuse
from limitdesk.risk.data_check.finding import Finding
from limitdesk.risk.data_check.tables import data_warnings
from limitdesk.study import Grid, Settings, Study
from limitdesk.study.grid import picked

from . import estimators

FEW_DATES = 30
PERIODS = {"day": 4, "week": 10, "month": 45, "quarter": 135, "year": 550}  # the longest usual gap, in days


@dataclass(frozen=True)
class History:
    """A history holds complete rows of returns or gains, oldest first where they are dated."""

    table: str
    rows: tuple[str, ...]
    values: Floats
    mean: Floats
    period: str | None  # None for named scenarios
    warnings: tuple[Fault, ...]

    def covariance(self, holdings: Floats, settings: Settings) -> Floats:
        if settings.estimator == "ledoit_wolf":
            return estimators.ledoit_wolf(self.values, holdings)
        if settings.estimator == "sample":
            return estimators.sample(self.values, holdings)
        if self.period is None:
            message = f"ewma weights rows by their age, but the rows of {self.table} are not dates"
            raise InputError([Fault(message, "settings", "estimator", "value")])
        return estimators.ewma(self.values, holdings, settings.ewma_decay)

    def moves(self) -> Floats:
        """Each series' largest, up or down."""
        moves: Floats = np.maximum(self.values.max(axis=0), -self.values.min(axis=0))
        return moves

    def __str__(self) -> str:
        if self.period is None:
            return f"{len(self.rows):,} scenarios"
        return f"{len(self.rows):,} dates from {self.rows[0]} to {self.rows[-1]}"


def read_history(study: Study, table: str, series: Sequence[str]) -> History:
    """The rows that all these series share. A gap drops its row; it is never filled.

    A row that is blank for all of them is a holiday: no date, and so no gap.
    """
    grid = study.grid(table)
    refuse(Fault("is missing", table, column=name) for name in series if name not in grid.column_index)
    dates, doubts = grid.dates, list(data_warnings(study, table, series))
    rows = list(grid.rows) if dates is None else sorted(grid.rows)
    rows, values = _without_holidays(rows, picked(grid, series, rows))
    period = period_of(rows) if dates else None
    if table == "prices":
        if dates is None:
            raise InputError([Fault("the first column must hold dates", table, column="date")])
        if (worthless := values <= 0).any():
            refuse(each for each in doubts if isinstance(each, Finding) and each.kind == "returns")
            message = "a price must be above 0; where there is none, leave the cell blank"
            refuse(Fault(message, table, rows[row], series[column]) for row, column in np.argwhere(worthless)[:10])
        rows, values = rows[1:], values[1:] / values[:-1] - 1
    rows, values = _in_window(study, table, rows, values, dated=dates is not None)
    complete, counts = np.ones(len(rows), dtype=bool), np.zeros(len(series), dtype=int)
    if np.isnan(sums := values.sum(axis=0)).any():
        gaps = np.isnan(values)
        complete, counts = gaps.sum(axis=1) == 0, gaps.sum(axis=0)
        rows_kept, values = [rows[row] for row in np.flatnonzero(complete)], values[complete]
        sums = values.sum(axis=0)
    else:
        rows_kept = rows
    short = listed([f"{series[i]} ({counts[i]:,} missing)" for i in np.argsort(-counts, kind="stable") if counts[i]])
    shared = int(complete.sum())
    noun = "rows" if table == "pnl" else "returns"
    if shared < 2:
        message = f"an estimate needs at least 2 {noun} that all series share, and there are {shared}"
        raise InputError([Fault(message + (f"; short series: {short}" if short else ""), table), *doubts])
    warnings = doubts
    if short:
        message = f"only the {shared:,} of {len(rows):,} {noun} that all series share are used; short series: {short}"
        warnings.append(Fault(message, table, column=series[int(counts.argmax())]))
    if shared < FEW_DATES:
        warnings.append(Fault(f"{shared} {noun} give a rough estimate at best", table))
    return History(table, tuple(rows_kept), values, sums / shared, period, tuple(warnings))


def _without_holidays(rows: list[str], values: Floats) -> tuple[list[str], Floats]:
    unsure = np.flatnonzero(np.isnan(values[:, :1]))
    holidays = unsure[np.isnan(values[unsure]).all(axis=1)]
    if len(holidays) in (0, len(rows)):  # with no figure at all, the error should name the series
        return rows, values
    kept = np.delete(np.arange(len(rows)), holidays)
    return [rows[row] for row in kept], values[kept]


def _in_window(study: Study, table: str, rows: list[str], values: Floats, *, dated: bool) -> tuple[list[str], Floats]:
    """Both ends count. Today's prices still value the positions."""
    start, end = study.settings.window_from, study.settings.window_until
    if not (start or end):
        return rows, values
    kept = [place for place, row in enumerate(rows) if str(start or "") <= row <= str(end or "9")]
    if not dated or len(kept) < 2:
        found = (
            f"{len(kept)} of the dates in {table}, which run from {rows[0]} to {rows[-1]}" if dated and rows else None
        )
        message = f"the window holds {found}" if found else f"a window needs dates, and {table} has none"
        raise InputError([Fault(message, "settings", "window_from" if start else "window_until", "value")])
    return [rows[place] for place in kept], values[kept]


def last_prices(prices: Grid, instruments: Sequence[str]) -> Floats:
    """Each instrument's latest price, NaN if it has none."""
    if not prices.values.size:
        return np.full(len(instruments), np.nan)
    rows = sorted(prices.rows, reverse=True)
    values = prices.take(rows[:1], instruments)
    values = prices.take(rows, instruments) if np.isnan(values).any() else values
    latest: Floats = values[np.isnan(values).argmin(axis=0), np.arange(len(instruments))]
    return latest


def period_of(dates: Sequence[str]) -> str:
    usual_gap = np.median(np.diff(np.array(dates, dtype="datetime64[D]")).astype(int)) if len(dates) > 1 else 1
    return next((name for name, longest in PERIODS.items() if usual_gap <= longest), "period")
