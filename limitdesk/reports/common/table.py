"""A table for people. The terminal, the window and Excel all show the same ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal

from limitdesk.formats import Kind, Value, amount_decimals, fixed
from limitdesk.frames import frame_of

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Column:
    """A column says how one figure of a table is named, explained and shown."""

    key: str
    label: str
    kind: Kind = Kind.AMOUNT
    help: str = ""
    signed: bool = False
    decimals: int | None = None  # for amounts, the table's by default

    @property
    def is_figure(self) -> bool:
        return self.kind in (Kind.AMOUNT, Kind.RATE, Kind.NUMBER)


@dataclass(frozen=True)
class Table:
    """A table holds figures as people read them, on screen or on paper. Its first column names the row."""

    title: str
    columns: tuple[Column, ...]
    rows: tuple[tuple[Value, ...], ...]
    scale: float = 0.0  # the size of a large amount, which sets the decimals of all amounts
    depths: tuple[int, ...] = ()  # by row, where the rows are a hierarchy
    note: str = ""

    def decimals(self, column: Column) -> int:
        if column.decimals is not None:
            return column.decimals
        return {Kind.AMOUNT: amount_decimals(self.scale), Kind.RATE: 1}.get(column.kind, 3)

    def text(self, value: Value, column: Column) -> str:
        if not isinstance(value, int | float):
            return "" if value is None else str(value)
        if column.kind is Kind.RATE:
            return fixed(100 * value, self.decimals(column), signed=column.signed) + "%"
        return fixed(value, self.decimals(column), signed=column.signed)

    def depth(self, row: int) -> int:
        return self.depths[row] if self.depths else 0

    def is_parent(self, row: int) -> bool:
        return row + 1 < len(self.depths) and self.depths[row + 1] > self.depths[row]

    def column(self, key: str) -> Column:
        return self.columns[self._column_index[key]]

    def cell(self, name: str, key: str) -> Value:
        """None where there is no such row."""
        row = self._by_name.get(name)
        return None if row is None else row[self._column_index[key]]

    def only(self, *keys: str) -> "Table":
        return self._at([self._column_index[key] for key in keys])

    def where(self, kept: Sequence[bool]) -> "Table":
        return self._at([place for place, keep in enumerate(kept) if keep])

    def to_frame(self) -> "pd.DataFrame":
        """Indexed by the first column, with the columns' keys as their names."""
        first, *others = (column.key for column in self.columns) if self.columns else [""]
        rows = {place: dict(zip(others, row[1:], strict=True)) for place, row in enumerate(self.rows)}
        return frame_of(rows, first).reindex(columns=others).set_axis([row[0] for row in self.rows]).rename_axis(first)

    def _at(self, places: Sequence[int]) -> "Table":
        rows = tuple(tuple(row[place] for place in places) for row in self.rows)
        return Table(self.title, tuple(self.columns[p] for p in places), rows, self.scale, self.depths, self.note)

    @cached_property
    def _column_index(self) -> dict[str, int]:
        return {column.key: index for index, column in enumerate(self.columns)}

    @cached_property
    def _by_name(self) -> dict[Value, tuple[Value, ...]]:
        return {row[0]: row for row in self.rows}


def without_blank_columns(table: Table) -> Table:
    """The first stays, since it names the rows."""
    places = range(len(table.columns))
    return table.where([not place or any(row[place] not in (None, "") for row in table.rows) for place in places])


@dataclass(frozen=True)
class Chart:
    """A chart draws a table: the first column is the x axis, or names the bars, and each further one is a series.

    In a scatter chart every series may have rows of its own. A blank breaks its line, and a lone point is a marker.
    """

    table: Table
    kind: Literal["bar", "line", "scatter"]
    value_title: str
    close: bool = False  # a scatter chart whose axes span only its figures, instead of starting at 0
    guides: tuple[str, ...] = ()  # the keys of series that are drawn dashed
