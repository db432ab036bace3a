"""A table of numbers as a list: one row for each cell, such as date, book and amount."""

from collections.abc import Mapping

from ..formats import Kind
from ..study import Grid
from ..study.fields import Field
from ..study.study import GRIDS, Axis
from .capacity import check_cells
from .layout import best_header
from .names import Names, one_spelling
from .notation import Notation
from .record_reader import RowReader
from .schema import SCENARIO
from .sheet import GAP_WORDS, Sheet, address, text_of

LONG_FORMS = {  # the headings of a cell's row, column and value
    "positions": ("instrument", "portfolio", "quantity"),
    "pnl": ("date", "portfolio", "amount"),
    "usage": ("date", "portfolio", "amount"),
    "prices": ("date", "instrument", "price"),
    "returns": ("date", "instrument", "return"),
}
_OTHER_HEADINGS = {
    "date": ("datum",),
    "scenario": SCENARIO,
    "portfolio": ("book", "buch", "portefeuille", "desk"),
    "amount": ("value", "betrag", "montant"),
}
_VALUE_HEADINGS = {
    "pnl": ("pnl", "pl", "gain", "ergebnis", "guv", "résultat"),
    "usage": ("var", "usage"),
    "prices": ("close", "kurs", "cours"),
}


def long_reader(sheet: Sheet) -> "LongReader | None":
    """None unless the sheet has all three headings."""
    if sheet.table not in LONG_FORMS:
        return None
    forms = [LONG_FORMS[sheet.table]]
    if sheet.table in ("pnl", "returns"):
        forms.append(("scenario", *forms[0][1:]))
    for form in forms:
        known = long_headings(sheet.table, form)
        if {known[word] for word in best_header(sheet, known)[1]} == set(form):
            return LongReader(sheet, form, known)
    return None


def long_headings(table: str, form: tuple[str, str, str]) -> dict[str, str]:
    """The form's headings by the keys of their spellings."""
    known = {word: heading for heading in form for word in (heading, *_OTHER_HEADINGS.get(heading, ()))}
    return known | dict.fromkeys(_VALUE_HEADINGS.get(table, ()), form[2])


class LongReader(RowReader):
    def __init__(self, sheet: Sheet, form: tuple[str, str, str], known: Mapping[str, str]) -> None:
        self._form, self._table = form, GRIDS[sheet.table]
        value_kind = Kind.RATE if form[2] == "return" else Kind.AMOUNT
        kinds = Kind.DATE if form[0] == "date" else Kind.TEXT, Kind.TEXT, value_kind
        fields = {heading: Field(heading, kind, "", name=heading) for heading, kind in zip(form, kinds, strict=True)}
        # In a history a blank is a gap; among positions it would become 0.
        self._takes_gaps = self._table.rows is Axis.DATE
        super().__init__(sheet, fields, form, known, may_be_blank=form[2:] if self._takes_gaps else ())

    def read(self, notation: Notation, names: Mapping[Axis, Names]) -> Grid:
        down, across, figure = self._form
        if self._takes_gaps:
            self._blank_gaps()
        cells: dict[tuple[str, str], float | None] = {}
        first: dict[tuple[str, str], tuple[int, int]] = {}
        read = list(self._rows(notation, names[Axis.BOOK]))
        pairs = [(str(values[down]), str(values[across])) for _, values in read]
        headings = _spelled([pair[::-1] for pair in pairs], names[self._table.columns])
        labels = _spelled(pairs, names[Axis.INSTRUMENT]) if self._table.rows is Axis.INSTRUMENT else {}
        for (row, values), (label, heading) in zip(read, pairs, strict=True):
            pair = labels.get(label, label), headings[heading]
            at = row, self._columns[down]
            if first.setdefault(pair, at) != at:
                self.sheet.error(f"appears twice for '{pair[1]}', first in {address(first[pair])}", at, pair[0], down)
            cells[pair] = values.get(figure)
            if figure == "price" and values.get(figure, 1) <= 0:
                self.sheet.warn_of_price((row, self._columns[figure]), *pair)
        rows, columns = {row for row, _ in cells}, {column for _, column in cells}
        check_cells(len(rows), len(columns), f"the table in {self.sheet.source}", self.sheet.table)
        grid = Grid().with_cells(cells)
        if Axis.INSTRUMENT in (self._table.rows, self._table.columns):
            names[Axis.INSTRUMENT].add(grid.columns if self._takes_gaps else grid.rows)
        return grid

    def _blank_gaps(self) -> None:
        column, rows = self._columns[self._form[2]], self.sheet.rows
        if gaps := [row for row in self._body if text_of(rows[row][column]).lower() in GAP_WORDS]:
            message = f"'{rows[gaps[0]][column]}' is read as a gap, {len(gaps):,} in all"
            self.sheet.warn(message, (gaps[0], column), text_of(rows[gaps[0]][self._columns[self._form[0]]]))
        for row in gaps:
            rows[row][column] = ""


def _spelled(pairs: list[tuple[str, str]], known: Names) -> dict[str, str]:
    """How each first name is written in the study."""
    first = one_spelling(pairs)
    distinct = list(dict.fromkeys(first.values()))
    matched = dict(zip(distinct, known.match_all(distinct), strict=True))
    return {name: matched[spelling] for name, spelling in first.items()}
