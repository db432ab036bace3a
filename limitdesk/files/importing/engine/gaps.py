"""Counting the figures that trades lack."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from limitdesk.arrays import Floats, Indices


class Blanks:
    """Blanks become 0 and are counted, except in a column that has no figure at all."""

    def __init__(self) -> None:
        self._rows = 0
        self._counts: dict[int, int] = {}  # by column
        self._first: dict[int, tuple[int, int, str]] = {}  # the row in the file, the column and the trade

    def fill(self, values: Floats, rows: Indices, name: Callable[[int], str]) -> None:
        self._rows += len(values)
        if (blank := np.isnan(values)).any():
            for column in np.flatnonzero(blank.any(axis=0)).tolist():
                place = int(blank[:, column].argmax())
                self._first.setdefault(column, (int(rows[place]), column, name(place)))
                self._counts[column] = self._counts.get(column, 0) + int(blank[:, column].sum())
            values[blank] = 0.0

    @property
    def empty_columns(self) -> list[int]:
        return [column for column, count in self._counts.items() if count == self._rows]

    @property
    def count(self) -> int:
        return sum(count for count in self._counts.values() if count < self._rows)

    def first(self) -> tuple[int, int, str] | None:
        return min((first for column, first in self._first.items() if self._counts[column] < self._rows), default=None)


def lacking(bits: NDArray[np.uint8], books: Indices) -> tuple[int, int, int]:
    """How often a trade lacks a date that another of its book has, with the first such trade and date."""
    if not bits.size:
        return 0, 0, 0
    of_books = np.zeros((books.max() + 1, bits.shape[1]), np.uint8)
    np.bitwise_or.at(of_books, books, bits)
    missing = of_books[books] & ~bits
    missing[~bits.any(axis=1)] = 0  # totals
    trade = int(missing.any(axis=1).argmax())
    return int(np.bitwise_count(missing).sum()), trade, int(np.unpackbits(missing[trade], bitorder="little").argmax())
