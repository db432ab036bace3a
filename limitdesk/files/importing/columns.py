"""What the columns of a foreign sheet hold, judged by the cells below their headings."""

import re
from dataclasses import dataclass
from functools import cached_property

from limitdesk.files.sheets.sheet import GAP_WORDS, Cell, Sheet, is_date, text_of
from limitdesk.files.tables.headings import heading_key
from limitdesk.files.tables.layout import SEARCHED_ROWS, filled_rows, heads, is_figure
from limitdesk.files.tables.totals import is_note, is_summary
from limitdesk.files.text.dates import from_serial
from limitdesk.files.text.names import Names
from limitdesk.study.study import Axis

from .mapping import headings

_SAMPLE = 40
_VECTOR = re.compile(r"[\[({]? *(?:[-+]?[0-9][0-9.,]*(?:e[-+]?[0-9]+)?(?:[;|] *| +|,)){5}", re.IGNORECASE)


@dataclass(frozen=True)
class ForeignColumn:
    """A foreign column is a heading with the first few cells below it."""

    heading: str
    all_cells: list[Cell]

    @cached_property
    def cells(self) -> list[Cell]:
        """Without blanks and gaps."""
        return [cell for cell in self.all_cells if cell != "" and text_of(cell).lower() not in GAP_WORDS]

    @property
    def key(self) -> str:
        return heading_key(self.heading)

    @cached_property
    def holds(self) -> str:
        """'dates', 'figures', 'vectors' or 'words', by most of its cells; 'nothing' if it has none."""
        dated = heads(self.heading, Axis.DATE)
        kinds = ["dates" if dated and from_serial(cell) else _kind(cell) for cell in self.cells]
        return max(("dates", "figures", "vectors", "words"), key=kinds.count) if kinds else "nothing"

    @property
    def varies(self) -> bool:
        return len(set(self.cells)) > 1

    def share_in(self, known: Names) -> float:
        names = set(map(text_of, self.cells))
        return sum(name in known for name in names) / max(1, len(names))


def columns_of(sheet: Sheet, header: int) -> list[ForeignColumn]:
    last = stack.rows[-1] if (stack := sheet.stack_at(header)) else header
    rows = [cells for cells in sheet.rows[last + 1 : last + 1 + _SAMPLE] if not _is_aside(cells)]
    return [ForeignColumn(heading, [cells[at] for cells in rows]) for at, heading in enumerate(headings(sheet, header))]


def likely_header(sheet: Sheet) -> int:
    """The first of the top rows with the most words, or one with dates or numbers across and a word in its corner."""
    if sheet.stack:
        return sheet.stack.rows[0]
    top = filled_rows(sheet, SEARCHED_ROWS)

    def words(row: int) -> int:
        return sum(cell != "" and not is_figure(cell) for cell in sheet.rows[row][:50])

    def filled(row: int) -> int:
        return sum(cell != "" for cell in sheet.rows[row])

    header, widest = max(top, key=words, default=0), max(map(filled, top), default=0)
    # A title has as many words as a header of numbered scenarios, but is narrower than the rows below.
    return next((row for row in top if row >= header and 2 * filled(row) >= widest), header)


def _kind(cell: Cell) -> str:
    if isinstance(cell, str) and _VECTOR.match(cell):
        return "vectors"
    return "dates" if is_date(cell) else "figures" if is_figure(cell) else "words"


def _is_aside(cells: list[Cell]) -> bool:
    first = text_of(next((cell for cell in cells if cell != ""), ""))
    return is_summary(first) or (cells.count("") == len(cells) - 1 and is_note(first))
