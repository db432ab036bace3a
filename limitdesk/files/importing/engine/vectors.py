"""Cells that hold a whole P&L vector, split into their figures."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from limitdesk.arrays import Indices
from limitdesk.files.sheets.sheet import Unreadable, text_of
from limitdesk.files.streams.blocks import Vector, cells_of, is_text

# Those that can also stand within a number come last.
_SEPARATORS = (";", "|", "\t", ", ", " ", ",")
_BRACKETED = re.compile(r"\([^()]*\)")  # several pairs are negative numbers


class Splitter:
    """A splitter divides every vector as the first one is divided."""

    def __init__(self) -> None:
        self._separator = ""
        self._closed = False  # whether a separator also follows the last figure
        self._brackets = "[]{}"

    def split(self, column: Vector) -> tuple[Vector, Indices]:
        """All the figures in one column, and how many each row has."""
        if isinstance(column, np.ndarray) or (
            not hasattr(column, "value_lengths") and not pa.types.is_fixed_size_list(column.type)
        ):
            column = self._lists(column if is_text(column) else _texts(column))
        figures = pc.list_flatten(column)
        if is_text(figures) and len(figures) and pc.min(pc.binary_length(figures)).as_py() == 0:
            figures = pc.if_else(pc.equal(figures, ""), None, figures)
        return figures, pc.list_value_length(column).fill_null(0).to_numpy()

    def _lists(self, texts: Vector) -> Vector:
        if not self._separator and (
            first := next(filter(None, cells_of(texts[:100])), "") or max(cells_of(texts), key=bool)
        ):
            self._learn(str(first))
        texts = pc.ascii_trim(texts, f"{self._brackets} \r\n")
        texts = pc.if_else(pc.equal(texts, ""), None, texts)
        if self._separator == " ":
            return pc.ascii_split_whitespace(texts)
        if self._closed:
            texts = pc.if_else(pc.ends_with(texts, self._separator[0]), pc.utf8_slice_codeunits(texts, 0, -1), texts)
        if self._separator in (";", "|"):  # pyarrow reads no number with a space before it
            texts = pc.replace_substring(texts, f"{self._separator} ", self._separator)
        return pc.split_pattern(texts, self._separator or ";")

    def _learn(self, text: str) -> None:
        self._brackets += "()" if _BRACKETED.fullmatch(text) else ""
        text = text.strip(f"{self._brackets} \r\n")
        self._separator = next((each for each in _SEPARATORS if each in text), " ")
        self._closed = text.endswith(self._separator[0])


def _texts(column: Vector) -> Vector:
    if isinstance(column, pa.DictionaryArray) and is_text(column.dictionary):
        return column.dictionary_decode()
    cells = cells_of(column)
    return pa.array(["#ERROR" if isinstance(cell, Unreadable) else text_of(cell) for cell in cells], pa.large_string())
