"""Columns of amounts to floats, with the notation and the faults of any other table."""

from collections.abc import Callable, Iterable
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from limitdesk.arrays import Floats
from limitdesk.faults import InputError
from limitdesk.files.ambiguity import AmbiguousInputError
from limitdesk.files.sheets.plain_rows import plain_numbers
from limitdesk.files.sheets.sheet import MOST_PER_TABLE, Cell
from limitdesk.files.streams.blocks import Vector, cells_of, is_text
from limitdesk.files.tables.notation import Notation, Votes
from limitdesk.formats import Kind
from limitdesk.study.fields import Field

from .excerpt import Excerpt
from .extract import Extract

Place = Callable[[int], tuple[int, str, str]]  # of a column's cell: its row in the file, and its row and column by name

_AMOUNT = Field("amount", Kind.AMOUNT, "")
_AT_ONCE = 1000


class Amounts:
    """Amounts are read by pyarrow where they are plain, and one by one where they need a closer look."""

    def __init__(self, extract: Extract, columns: Iterable[Vector]) -> None:
        """The columns are read until one shows the decimal mark."""
        sheet, mapping = extract.sheet, extract.mapping
        votes = Votes.count((), ())
        for column in map(_decoded, filter(may_be_text, columns)):
            marked = column.filter(_has(column, ".,")) if is_text(column) else column
            votes.marks.update(Votes.count(cells_of(marked), ()).marks)
            if votes.marks.total() >= MOST_PER_TABLE:
                break
        self._cell = Excerpt(sheet.table, sheet.source, [[""]], sheet.separator, warnings=sheet.warnings)
        self._notation = Notation(self._cell, votes, votes, mapping.decimal_mark, mapping.date_order)

    def read(self, cells: Vector, column: int, place: Place) -> Floats:
        """NaN for a blank. Raises InputError."""
        cells = _decoded(cells)
        if not isinstance(cells, np.ndarray) and (values := self._quickly(cells)) is not None:
            return values
        found, values = cells_of(cells), np.empty(len(cells))
        for start in range(0, len(found), _AT_ONCE):
            part = found[start : start + _AT_ONCE]
            plain = plain_numbers(part, self._notation.mark or "", may_be_grouped=not self._notation.doubts_commas)
            if plain is None or any(isinstance(cell, str) and "%" in cell for cell in part):
                plain = np.array([self._one(cell, column, place, start + n) for n, cell in enumerate(part)], float)
                self._refuse_faults()
            values[start : start + _AT_ONCE] = plain
        return values

    def _quickly(self, cells: Vector) -> Floats | None:
        if is_text(cells):
            foreign = {".": "", ",": ".", None: ".,"}[self._notation.mark]  # pyarrow itself refuses a comma
            if foreign and pc.any(_has(cells, foreign)).as_py():
                return None
            cells = pc.replace_substring(cells, ",", ".") if self._notation.mark == "," else cells
        elif not (
            pa.types.is_floating(cells.type) or pa.types.is_integer(cells.type) or pa.types.is_decimal(cells.type)
        ):
            return None
        with suppress(pa.ArrowInvalid):
            values: Floats = cells.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
            if np.count_nonzero(np.isfinite(values)) == len(cells) - cells.null_count:
                return values
        return None

    def _one(self, cell: Cell, column: int, place: Place, number: int) -> object:
        row, *names = place(number)
        self._cell.rows, self._cell.file_rows, self._cell.file_columns = [[cell]], [row], [column]
        return self._notation.value(_AMOUNT, (0, 0), *names)

    def _refuse_faults(self) -> None:
        errors = self._cell.errors[:MOST_PER_TABLE]
        for option, question in self._notation.questions.items():
            raise AmbiguousInputError([question, *errors], option)
        if errors:
            raise InputError(errors)


def may_be_text(column: Vector) -> bool:
    return isinstance(column, np.ndarray) or is_text(_decoded(column))


def _decoded(column: Vector) -> Vector:
    return column.dictionary_decode() if isinstance(column, pa.DictionaryArray) else column


def _has(texts: Vector, marks: str) -> Vector:
    return pc.or_(pc.match_substring(texts, marks[0]), pc.match_substring(texts, marks[-1]))
