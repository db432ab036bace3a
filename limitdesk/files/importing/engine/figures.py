"""The figures of an extract's rows, whether they stand in columns or in a vector."""

from collections.abc import Callable, Iterator

import numpy as np

from limitdesk.arrays import Floats
from limitdesk.files.importing.mapping import SERIES, VECTOR
from limitdesk.files.streams.blocks import RowBlock, Vector
from limitdesk.files.streams.large_sheet import blocks_of

from .amounts import Amounts, may_be_text
from .extract import Extract
from .vectors import Splitter


class RowFigures:
    """Row figures turn each block of an extract into a matrix, with NaN for a blank."""

    def __init__(self, extract: Extract) -> None:
        self._extract = extract
        self.is_vector = bool(extract.columns(VECTOR))
        self.columns = extract.columns(VECTOR) or extract.columns(SERIES, "amount", "quantity")
        self._splitter = Splitter()
        self._length, self._first_row = 0, 0
        self._amounts = Amounts(extract, self._samples())

    def read(self, block: RowBlock, name: Callable[[int], str]) -> Floats:
        """`name` says what messages call a row of the block."""
        if self.is_vector:
            return self._vectors(block, name)
        values = np.empty((len(block.rows), len(self.columns)), order="F")
        for place, column in enumerate(self.columns):
            values[:, place] = self._column(block, column, name)
        return values

    def _column(self, block: RowBlock, column: int, name: Callable[[int], str]) -> Floats:
        heading = self._extract.headings[column]
        return self._amounts.read(block[column], column, lambda row: (int(block.rows[row]), name(row), heading))

    def _vectors(self, block: RowBlock, name: Callable[[int], str]) -> Floats:
        column = self.columns[0]
        figures, lengths = self._splitter.split(block[column])
        given = np.flatnonzero(lengths)
        if len(given) and not self._length:
            self._length, self._first_row = int(lengths[given[0]]), int(block.rows[given[0]])
        for row in given[lengths[given] != self._length][:1]:
            message = f"the vector's length is {lengths[row]:,}, but {self._length:,} in row {self._first_row + 1}"
            self._extract.fail(message, (int(block.rows[row]), column), name(row))

        def place(number: int) -> tuple[int, str, str]:
            row, scenario = divmod(number, self._length)
            return int(block.rows[given[row]]), name(given[row]), f"{self._extract.headings[column]}, {scenario + 1}"

        values = np.full((len(lengths), self._length), np.nan)
        values[given] = self._amounts.read(figures, column, place).reshape(len(given), self._length)
        return values

    def _samples(self) -> Iterator[Vector]:
        """Nothing beyond the first block of a stream whose columns are numbers."""
        splitter, sheet, start = Splitter(), self._extract.sheet, self._extract.start
        for block in blocks_of(sheet, start, self.columns):
            columns = [splitter.split(block[c])[0] if self.is_vector else block[c] for c in self.columns]
            if not any(map(may_be_text, columns)):
                return
            yield from columns
