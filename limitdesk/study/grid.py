"""A table of numbers with named rows and columns."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats

if TYPE_CHECKING:
    import pandas as pd


class Grid:
    """Immutable. NaN is a blank cell; the rows of a history are named by ISO dates."""

    def __init__(self, rows: Sequence[str] = (), columns: Sequence[str] = (), values: ArrayLike | None = None) -> None:
        self.rows, self.columns = tuple(rows), tuple(columns)
        shape = len(self.rows), len(self.columns)
        self.values: Floats = np.full(shape, np.nan) if values is None else np.array(values, dtype=float)
        if self.values.size == 0 and 0 in shape:
            self.values = self.values.reshape(shape)
        if self.values.shape != shape:
            raise ValueError(f"{shape[0]} rows and {shape[1]} columns are named, but values are {self.values.shape}")
        self.values.flags.writeable = False

    @classmethod
    def from_frame(cls, frame: pd.DataFrame) -> Grid:
        """From a pandas table; dates in its index become ISO dates."""
        rows = [row.strftime("%Y-%m-%d") if hasattr(row, "strftime") else str(row) for row in frame.index]
        return cls(rows, [str(column) for column in frame.columns], frame.to_numpy(dtype=float, na_value=np.nan))

    def __eq__(self, other: object) -> bool:
        return other is self or (
            isinstance(other, Grid)
            and (self.rows, self.columns) == (other.rows, other.columns)
            and np.array_equal(self.values, other.values, equal_nan=True)
        )

    def __hash__(self) -> int:
        return hash((self.rows, self.columns))

    def __bool__(self) -> bool:
        """Whether any cell is filled."""
        return self._filled

    def __repr__(self) -> str:
        return f"<Grid of {len(self.rows)} rows and {len(self.columns)} columns>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Grid, (self.rows, self.columns, self.values)

    @cached_property
    def _filled(self) -> bool:
        return not np.isnan(self.values).all()

    @cached_property
    def row_index(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.rows)}

    @cached_property
    def column_index(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.columns)}

    def cell(self, row: str, column: str) -> float | None:
        if row not in self.row_index or column not in self.column_index:
            return None
        value = float(self.values[self.row_index[row], self.column_index[column]])
        return None if np.isnan(value) else value

    def take(self, rows: Sequence[str], columns: Sequence[str]) -> Floats:
        """A new array of these rows and columns, blank where the grid lacks them."""
        down = np.array([self.row_index.get(name, -1) for name in rows], dtype=np.intp)
        across = np.array([self.column_index.get(name, -1) for name in columns], dtype=np.intp)
        if self.values.size == 0:
            return np.full((len(rows), len(columns)), np.nan)
        taken = self.values[np.ix_(down, across)]
        taken[down < 0] = taken[:, across < 0] = np.nan
        return taken

    def extended(self, rows: Sequence[str] = (), columns: Sequence[str] = ()) -> Grid:
        """With blank rows and columns for the names that are new."""
        rows, columns = list(dict.fromkeys([*self.rows, *rows])), list(dict.fromkeys([*self.columns, *columns]))
        values = np.full((len(rows), len(columns)), np.nan)
        values[: len(self.rows), : len(self.columns)] = self.values
        return Grid(rows, columns, values)

    def with_cells(self, cells: Mapping[tuple[str, str], float | None]) -> Grid:
        grid = self.extended([row for row, _ in cells], [column for _, column in cells])
        values = grid.values.copy()
        for (row, column), value in cells.items():
            values[grid.row_index[row], grid.column_index[column]] = np.nan if value is None else value
        return Grid(grid.rows, grid.columns, values)

    def without(self, rows: Collection[str] = (), columns: Collection[str] = ()) -> Grid:
        kept_rows = [name for name in self.rows if name not in rows]
        kept_columns = [name for name in self.columns if name not in columns]
        if (len(kept_rows), len(kept_columns)) == self.values.shape:
            return self
        return Grid(kept_rows, kept_columns, self.take(kept_rows, kept_columns))

    def renamed(self, rows: Mapping[str, str], columns: Mapping[str, str]) -> Grid:
        new_rows = tuple(rows.get(name, name) for name in self.rows)
        new_columns = tuple(columns.get(name, name) for name in self.columns)
        if (new_rows, new_columns) == (self.rows, self.columns):
            return self
        return Grid(new_rows, new_columns, self.values)
