"""Tables with fixed headings and one record per row, such as `portfolios`."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ..formats import Kind
from ..study import Loan, Portfolio
from ..study.fields import Field
from ..study.study import Axis
from . import totals
from .layout import record_layout
from .merged import fill_down
from .names import Names, key
from .notation import NUMERIC, Notation, Votes
from .schema import PORTFOLIO_NAMES, ROW_TABLES, by_key
from .sheet import Cell, Sheet, text_of


class RowReader:
    """Reads each row as values by attribute. The first of the fields names the row."""

    def __init__(
        self,
        sheet: Sheet,
        fields: dict[str, Field],
        needed: Sequence[str],
        known: Mapping[str, str] | None = None,
        may_be_blank: Sequence[str] = (),
    ) -> None:
        self.sheet, self._fields = sheet, fields
        self._needed = [heading for heading in needed if heading not in may_be_blank]
        layout = record_layout(sheet, known or by_key(fields), needed)
        self._body = layout.body
        self._columns = {heading: column for column, heading in layout.headings.items()}
        naming = [column for heading, column in self._columns.items() if fields[heading].kind not in NUMERIC]
        fill_down(sheet, naming, layout.header)
        self._drop_total(naming)

    def _drop_total(self, naming: list[int]) -> None:
        """A last row that says Total and names nothing else, unless other rows refer to it."""
        if len(naming) < 2 or len(self._body) < 2:
            return
        *others, last = self._body
        rows = self.sheet.rows
        words = {column: text_of(rows[last][column]) for column in naming if rows[last][column] != ""}
        if len(words) == 1 and totals.is_total(word := next(iter(words.values()))):
            parents = [self._columns["parent"]] if "parent" in self._columns else naming
            if not any(key(text_of(rows[row][column])) == key(word) for row in others for column in parents):
                self.sheet.warn(totals.LEFT_OUT, (last, next(iter(words))), word)
                self._body = others

    def votes(self) -> Votes:
        return Votes.count(self._cells(NUMERIC), self._cells([Kind.DATE]))

    def _cells(self, kinds: Sequence[Kind]) -> Iterator[Cell]:
        columns = [column for heading, column in self._columns.items() if self._fields[heading].kind in kinds]
        return (self.sheet.rows[row][column] for row in self._body for column in columns)

    def _rows(self, notation: Notation, portfolios: Names) -> Iterator[tuple[int, dict[str, Any]]]:
        """The rows that have all their needed cells, each with its place on the sheet."""
        first = self._columns.get(next(iter(self._fields)))
        for row in self._body:
            name = "" if first is None else text_of(self.sheet.rows[row][first])
            values = {}
            for heading, column in self._columns.items():
                if heading in self._needed and self.sheet.rows[row][column] == "":
                    self.sheet.error("cannot be blank", (row, column), name, heading)
                elif (value := notation.value(self._fields[heading], (row, column), name, heading)) is not None:
                    named = heading in PORTFOLIO_NAMES
                    values[self._fields[heading].name] = portfolios.match(str(value)) if named else value
            if all(self._fields[heading].name in values for heading in self._needed):
                yield row, values


class RecordReader(RowReader):
    def __init__(self, sheet: Sheet) -> None:
        self._table = ROW_TABLES[sheet.table]
        super().__init__(sheet, self._table.columns, self._table.needed)

    def read(self, notation: Notation, names: Mapping[Axis, Names]) -> tuple[Any, ...]:
        if self._table.record is Portfolio:
            column = self._columns["portfolio"]
            given = {(row, column): text_of(self.sheet.rows[row][column]) for row in self._body}
            self.sheet.refuse_repeats(given, "portfolio")
            names[Axis.BOOK].add(names[Axis.BOOK].match_all(list(given.values())))
        records = tuple(self._table.record(**values) for _, values in self._rows(notation, names[Axis.BOOK]))
        if self._table.record is Loan:
            names[Axis.LOAN].add(loan.name for loan in records)
        return records
