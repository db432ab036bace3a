"""A table of series as the checks see it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from limitdesk.arrays import Flags, Floats, Indices
from limitdesk.study import Grid

SAMPLE_CELLS, SAMPLE_ROWS = 30_000, 40  # a larger table is judged by this many cells, or at least this many rows
LEAST_ROWS = 10  # fewer show nothing to be usual
MOST_LOOKED_AT = 40  # large figures in one series, so that a wild table takes no longer than that
SCALES = (1e3, 1e6, 1e9)  # by which the units of an amount differ
_NINES = [99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 99999.99, 999999, 9999999, 99999999, 999999999]
CODES = np.sort([-99, -0.9999, *_NINES, *(-code for code in _NINES)])  # -0.9999 is -99.99%


@dataclass(frozen=True, eq=False)
class Timeline:
    """A timeline holds a table's figures, oldest first where they are dated, and what is usual in each series."""

    table: str
    rows: Sequence[str]
    columns: Sequence[str]
    values: Floats
    days: Indices | None  # the rows' ordinals; None for scenarios

    @classmethod
    def of(cls, table: str, grid: Grid) -> "Timeline":
        if not grid.dates:
            return cls(table, grid.rows, grid.columns, grid.values, None)
        days = np.array([day.toordinal() for day in grid.dates])
        if (np.diff(days) > 0).all():
            return cls(table, grid.rows, grid.columns, grid.values, days)
        order = np.argsort(days)
        return cls(table, [grid.rows[row] for row in order], grid.columns, grid.values[order], days[order])

    @cached_property
    def _highs_or_nan(self) -> Floats:
        highs: Floats = self.values.max(axis=0)
        return highs

    @cached_property
    def has_gaps(self) -> bool:
        return bool(np.isnan(self._highs_or_nan).any())

    @cached_property
    def highs(self) -> Floats:
        return np.fmax.reduce(self.values, axis=0) if self.has_gaps else self._highs_or_nan

    @cached_property
    def lows(self) -> Floats:
        lows: Floats = np.fmin.reduce(self.values, axis=0)
        return lows

    @cached_property
    def sampled(self) -> Indices:
        """Rows spread over the table, and the latest, where next month's data go wrong."""
        count = len(self.rows)
        step = max(1, count // max(SAMPLE_ROWS, SAMPLE_CELLS // len(self.columns)))
        step += step > 1 and step % 7 == 0  # or every row could be a Sunday
        return np.union1d(np.arange(0, count, step), np.arange(max(0, count - 5), count))

    @cached_property
    def sample(self) -> Floats:
        return self.values[self.sampled]

    @cached_property
    def usual(self) -> Floats:
        return usual_size(self.sample)

    @cached_property
    def coded(self) -> Flags:
        """The cells of the sample that equal a code for a missing value."""
        return is_code(self.sample)

    def names(self, chosen: Flags) -> tuple[str, ...]:
        return tuple(self.columns[column] for column in np.flatnonzero(chosen).tolist())

    def filled(self, column: int) -> tuple[Indices, Floats]:
        """The rows in which this series has a figure, and the figures."""
        values = self.values[:, column]
        rows = np.flatnonzero(~np.isnan(values))
        return rows, values[rows]


def is_code(values: Floats) -> Flags:
    return np.isin(values, CODES)


def usual_size(values: Floats) -> Floats:
    """Each column's median size, leaving out blanks and zeros; NaN where nothing is left."""
    sizes = np.sort(np.where(values == 0, np.nan, np.abs(values)), axis=0)
    middle: Floats = sizes[(~np.isnan(sizes)).sum(axis=0) // 2, np.arange(sizes.shape[1])]
    return middle


def largest(sizes: Floats, least: float) -> list[int]:
    """The places, in order, of the largest few that reach `least`."""
    places = np.flatnonzero(sizes >= least)
    return sorted(places[np.argsort(sizes[places])[-MOST_LOOKED_AT:]].tolist())


def nearest(ratio: float, factors: Sequence[float]) -> float:
    """The factor, or the inverse of one, that is closest to this ratio."""
    factor = min(factors, key=lambda each: abs(np.log(each) - abs(np.log(ratio))))
    return factor if ratio > 1 else 1 / factor


def scaling(factor: float) -> str:
    return f"Multiply by {factor:,.10g}" if factor > 1 else f"Divide by {1 / factor:,.10g}"
