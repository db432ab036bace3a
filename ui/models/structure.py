"""The structure matrix as a tree: a column per instrument, books under their parents, parents summed."""

from collections.abc import Sequence

import numpy as np

from limitdesk.arrays import Indices
from limitdesk.formats import Kind, exact
from limitdesk.study import Study, edits

from ..document import Document
from .base import NUMBER, ROOT, Cell, Index, input_cell, parsed_number
from .hierarchy import HierarchyModel


class StructureModel(HierarchyModel):
    def __init__(self, document: Document) -> None:
        self.table = "positions"  # or one of the tables of bounds, which have the same shape
        self._wanted = ""
        self._holders: Sequence[str] | None = None
        super().__init__(document)

    def narrow(self, instrument: str, holders: Sequence[str] | None) -> None:
        """Show the instruments whose name holds this text and, if given, that these books hold."""
        self._wanted, self._holders = instrument.casefold(), holders
        self.refresh()

    def shape(self, study: Study) -> object:
        return super().shape(study), len(self._shown(study))

    def columnCount(self, parent: Index = ROOT) -> int:
        return 1 + len(self.instruments)

    def header(self, section: int) -> Cell:
        return Cell(self.instruments[section - 1], help=self.instruments[section - 1]) if section else super().header(0)

    def figure(self, name: str, column: int) -> Cell:
        grid, instrument = self.study.grid(self.table), self.instruments[column - 1]
        if self.hierarchy.is_book(name):
            return input_cell(NUMBER, grid.cell(instrument, name))
        if self.table != "positions" or instrument not in grid.row_index:
            return Cell()
        held = grid.values[grid.row_index[instrument], self._book_columns(name)]
        return Cell("" if np.isnan(held).all() else exact(float(f"{np.nansum(held):.12g}"), Kind.NUMBER))

    def with_figures(self, study: Study, cells: Sequence[tuple[str, int, str]]) -> Study:
        places = {(self.instruments[column - 1], name): text for name, column, text in cells}
        values = {place: parsed_number(text, self.table, *place) for place, text in places.items()}
        return edits.set_cells(study, self.table, values)

    def _book_columns(self, parent: str) -> Indices:
        if parent not in self._columns:
            columns, books = self.study.positions.column_index, self.hierarchy.books
            held = [columns[books[book]] for book in self.hierarchy.members[parent] if books[book] in columns]
            self._columns[parent] = np.array(held, dtype=np.intp)
        return self._columns[parent]

    def _shown(self, study: Study) -> list[str]:
        names = [name for name in study.instrument_names if self._wanted in name.casefold()]
        if self._holders is None:
            return names
        held = np.nan_to_num(study.positions.take(names, self._holders)).any(axis=1)
        return [names[index] for index in np.flatnonzero(held)]

    def _take(self, study: Study) -> None:
        super()._take(study)
        self.instruments = self._shown(study)
        self._columns: dict[str, Indices] = {}
