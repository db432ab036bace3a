"""What is kept of a stream: numbers for its labels, sums, and a bit for each figure seen."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from limitdesk.arrays import Floats, Indices


class Pairs:
    """Pairs of numbers get numbers of their own, in the order in which they come."""

    def __init__(self) -> None:
        self._known = pd.Index(np.empty(0, np.int64))

    def __len__(self) -> int:
        return len(self._known)

    def numbers(self, first: Indices, second: Indices) -> Indices:
        pairs = first << 32 | second
        found: Indices = self._known.get_indexer(pd.Index(pairs, copy=False))
        if (new := found < 0).any():
            codes, distinct = pd.factorize(pairs[new])
            found[new] = len(self._known) + codes
            self._known = pd.Index(np.concatenate([self._known, distinct]))
        return found

    @property
    def parts(self) -> tuple[Indices, Indices]:
        pairs = self._known.to_numpy()
        return pairs >> 32, pairs & 0xFFFFFFFF


class Sums:
    """Sums of rows of figures, by a pair of numbers. Each knows the first of its rows in the file."""

    def __init__(self) -> None:
        self.pairs = Pairs()
        self.values: Floats = np.zeros((0, 0))
        self.rows: list[int] = []

    def add(self, first: Indices, second: Indices, values: Floats, rows: Indices | list[int]) -> None:
        numbers = self.pairs.numbers(first, second)
        if len(self.pairs) > len(self.rows):
            highest = np.maximum.accumulate(np.append(len(self.rows) - 1, numbers))  # rises at each new pair
            self.rows += np.asarray(rows)[np.diff(highest) > 0].tolist()
        self.values = grown(self.values, len(self.pairs), values.shape[1])
        for column, figures in enumerate(values.T):
            np.add.at(self.values[:, column], numbers, figures)


class Seen:
    """A bit for each trade and date, so that 100 million take 13 MB."""

    def __init__(self) -> None:
        self.bits: NDArray[np.uint8] = np.zeros((0, 0), np.uint8)
        self._count = 0

    def first_repeat(self, trades: Indices, days: Indices) -> int | None:
        """Notes them, and gives the place of the first that is not new."""
        self.bits = grown(self.bits, int(trades.max()) + 1, int(days.max()) // 8 + 1)
        bytes_, places, bits = (
            self.bits.ravel(),
            trades * self.bits.shape[1] + (days >> 3),
            1 << (days & 7).astype(np.uint8),
        )
        before = bytes_[places] & bits
        np.add.at(bytes_, places, bits)
        self._count += len(trades)
        if (
            np.bitwise_count(bytes_).sum(dtype=np.int64) == self._count
        ):  # a bit that is added twice carries, and one is lost
            return None
        return int(np.argmax((before > 0) | pd.Index(trades << 32 | days).duplicated()))


def grown(table: NDArray[Any], rows: int, columns: int) -> NDArray[Any]:
    """At least this large, with zeros."""
    if rows <= table.shape[0] and columns <= table.shape[1]:
        return table
    larger = np.zeros((max(rows, table.shape[0]), max(columns, table.shape[1])), table.dtype)
    larger[: table.shape[0], : table.shape[1]] = table
    return larger
