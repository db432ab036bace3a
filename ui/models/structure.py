"""The structure matrix as a tree: a column per instrument, books under their parents, parents summed."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from limitdesk.arrays import Flags, Floats, Indices
from limitdesk.faults import Fault, refuse
from limitdesk.formats import Kind, exact
from limitdesk.study import Study
from limitdesk.study.editing import edits
from limitdesk.study.editing.draft import GridDraft

from ..clipboard.blocks import Steps
from ..document.document import Document
from .base import NUMBER, ROOT, Cell, Index, Parser, input_cell
from .hierarchy import HierarchyModel
from .numbers import NumberModel, NumberRange, shortened

SUMMED_AT_A_TIME = 300_000  # cells


class StructureModel(HierarchyModel, NumberModel):
    """This model shows the structure matrix as a tree, with a column for each instrument."""

    def __init__(self, document: Document) -> None:
        self.table = "positions"  # or one of the tables of bounds, which have the same shape
        self._wanted: str | None = None  # no columns until it is first shown, since Qt would measure them at every turn
        self._held_only = False
        self._holders: Sequence[str] = ()
        self._narrowed: tuple[object, list[str]] = None, []
        super().__init__(document)

    def narrow(self, table: str, instrument: str, holders: Sequence[str] | None) -> None:
        """Show the instruments whose name holds this text and, if given, that these books hold."""
        narrowing = table, instrument.casefold(), holders is not None, holders or ()
        if narrowing != (self.table, self._wanted, self._held_only, self._holders):
            self.table, self._wanted, self._held_only, self._holders = narrowing
            self._narrowed = None, []
            self.refresh()

    def shape(self, study: Study) -> object:
        return super().shape(study), len(self._shown(study))

    def axes(self) -> tuple[object, object]:
        return None, (self.table, self.instruments)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 1 + len(self.instruments)

    def header(self, section: int) -> Cell:
        return Cell(self.instruments[section - 1], help=self.instruments[section - 1]) if section else super().header(0)

    def fault(self, message: str, line: int, column: int) -> Fault:
        return Fault(message, self.table, self.instruments[column - 1], self.row_header(line))

    def is_input(self, index: Index) -> bool:
        return not index.column() or self.hierarchy.is_book(self.name(index))

    def figure(self, name: str, column: int) -> Cell:
        grid, instrument = self.study.grid(self.table), self.instruments[column - 1]
        if self.hierarchy.is_book(name):
            value = grid.cell(instrument, name)
            return input_cell(NUMBER, value, None if value is None else exact(shortened(value), Kind.NUMBER))
        if self.table != "positions" or instrument not in grid.row_index:
            return Cell()
        if name not in self._columns:
            self._columns[name] = _book_columns(self.study, name)
        total = float(_sums(grid.values[grid.row_index[instrument], self._columns[name]]))
        return Cell() if np.isnan(total) else Cell(exact(shortened(total), Kind.NUMBER), value=total)

    def with_figures(self, study: Study, cells: Sequence[tuple[str, int, str]]) -> Study:
        parser, places = Parser(self.table), {(self.instruments[column - 1], name): t for name, column, t in cells}
        values = {place: parser.number(NUMBER, text, *place) for place, text in places.items()}
        refuse(parser.faults)
        return edits.set_cells(study, self.table, values)

    def part(self, lines: Sequence[int], columns: Sequence[int]) -> NumberRange:
        names = [self.row_header(line) for line in lines], [self.instruments[column - 1] for column in columns]
        return _StructurePart(self.study, self.table, *names)

    def _shown(self, study: Study) -> list[str]:
        if self._narrowed[0] is not study and self._wanted is not None:
            names = list(study.instrument_names)
            if wanted := self._wanted:
                names = [name for name in names if wanted in name.casefold()]
            if self._held_only:
                grid = study.positions
                holders = np.isin(grid.columns, self._holders)
                held = set(compress(grid.rows, ((grid.values > 0) | (grid.values < 0))[:, holders].any(axis=1).flat))
                names = [name for name in names if name in held]
            self._narrowed = study, names
        return self._narrowed[1]

    def _take(self, study: Study) -> None:
        super()._take(study)
        self.instruments = self._shown(study)
        self._columns: dict[str, Indices] = {}


class _StructurePart(NumberRange):
    def __init__(self, study: Study, table: str, portfolios: list[str], instruments: list[str]) -> None:
        self._study, self._table, self._portfolios, self._instruments = study, table, portfolios, instruments

    def inputs(self, line: int) -> Flags:
        return np.full(len(self._instruments), self._study.hierarchy.is_book(self._portfolios[line]))

    def values(self, line: int, study: Study) -> Steps[Floats]:
        name, grid, totals = self._portfolios[line], study.grid(self._table), np.full(len(self._instruments), np.nan)
        if study.hierarchy.is_book(name):
            return grid.take(self._instruments, [name])[:, 0]
        if self._table == "positions":
            books = [grid.columns[column] for column in _book_columns(study, name)]
            step = 1 + SUMMED_AT_A_TIME // max(1, len(books))
            for start in range(0, len(totals), step):
                if start:
                    yield
                totals[start : start + step] = _sums(grid.take(self._instruments[start : start + step], books))
        return totals

    def draft(self) -> GridDraft:
        parents = {name for name in self._portfolios if not self._study.hierarchy.is_book(name)}
        return GridDraft(self._study, self._table, self._portfolios, self._instruments, turned=True, passed=parents)


def _book_columns(study: Study, parent: str) -> Indices:
    columns, books = study.positions.column_index, study.hierarchy.books
    held = [columns[books[book]] for book in study.hierarchy.members[parent].tolist() if books[book] in columns]
    return np.array(held, dtype=np.intp)


def _sums(held: Floats) -> Floats:
    """Along the last axis. Blank where all are blank, and 0 where long and short cancel but for rounding."""
    filled = ~np.isnan(held)
    total, size = held.sum(axis=-1, where=filled), np.abs(held).sum(axis=-1, where=filled)
    return np.where(filled.any(axis=-1), total * (np.abs(total) > 1e-14 * size), np.nan)
