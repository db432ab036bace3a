"""Positions as a list: one row for each portfolio and instrument."""

from collections.abc import Mapping

from ..formats import Kind
from ..study import Grid
from ..study.fields import Field
from ..study.study import Axis
from .layout import best_header
from .names import Names
from .notation import Notation
from .record_reader import RowReader
from .schema import by_key
from .sheet import Sheet, address

_FIELDS = {
    "instrument": Field("Instrument", Kind.TEXT, "", name="instrument"),
    "portfolio": Field("Book", Kind.TEXT, "", name="portfolio"),
    "quantity": Field("Quantity", Kind.AMOUNT, "", name="quantity"),
}


def is_long_form(sheet: Sheet) -> bool:
    known = by_key(_FIELDS)
    return sheet.table == "positions" and {known[word] for word in best_header(sheet, known)[1]} == set(_FIELDS)


class LongPositionsReader(RowReader):
    def __init__(self, sheet: Sheet) -> None:
        super().__init__(sheet, _FIELDS, tuple(_FIELDS))

    def read(self, notation: Notation, names: Mapping[Axis, Names]) -> Grid:
        quantities: dict[tuple[str, str], float | None] = {}
        first: dict[tuple[str, str], tuple[int, int]] = {}
        for row, values in self._rows(notation, names[Axis.BOOK]):
            pair, at = (values["instrument"], values["portfolio"]), (row, self._columns["instrument"])
            if first.setdefault(pair, at) != at:
                message = f"appears twice for '{pair[1]}', first in {address(first[pair])}"
                self.sheet.error(message, at, pair[0], "instrument")
            quantities[pair] = values["quantity"]
        grid = Grid().with_cells(quantities)
        names[Axis.INSTRUMENT].add(grid.rows)
        return grid
