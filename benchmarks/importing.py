"""A history in a workbook, from the file to a checked study, against the reading library alone."""

import tempfile
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import numpy as np
from python_calamine import CalamineWorkbook

from .harness import Row, Work, apart, measure


def run(tenth: bool) -> Iterator[Row]:
    days, series = 1300, 100 if tenth else 1000
    with tempfile.TemporaryDirectory() as folder:
        for table, label in (("pnl", "P&L"), ("prices", "prices")):
            path = Path(folder) / f"{table}.xlsx"
            _write(path, table, days, series)
            ours, theirs = measure(_import, path, table), measure(_raw_read, path, table)
            figures = np.array([row[1:] for row in theirs.answer[1:]], float)
            work = f"Import of {label}, {days:,} by {series:,}"
            yield Row(work, "python-calamine's raw read", ours, theirs, apart(ours.answer, figures), tolerance=0)


def _write(path: Path, table: str, days: int, series: int) -> None:
    """P&L is in cents, as risk engines give it; prices have all their digits."""
    from limitdesk import Grid, Portfolio, Study, write_study

    moves = np.random.default_rng(1).standard_normal((days, series))
    values = (moves * 1e5).round(2) if table == "pnl" else 100 * np.exp(0.01 * moves.cumsum(axis=0))
    names = [f"Series {number}" for number in range(series)]
    grid = Grid([str(date(2020, 1, 1) + timedelta(day)) for day in range(days)], names, values)
    portfolios = Portfolio("Bank"), *(Portfolio(name, "Bank") for name in names if table == "pnl")
    write_study(Study(portfolios=portfolios, **{table: grid}), path)  # type: ignore[arg-type]


def _import(path: Path, table: str) -> Work:
    from limitdesk import read_study

    return lambda: read_study(path).grid(table).values


def _raw_read(path: Path, table: str) -> Work:
    return lambda: CalamineWorkbook.from_path(path).get_sheet_by_name(table).to_python()
