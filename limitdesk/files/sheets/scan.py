"""What a file tells about a worksheet beyond its values, in the same terms for every format."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .sheet import Cell, Span, Unreadable

DAYS_TO_1904 = 1462
NOT_CALCULATED = Unreadable("is a formula without a saved result; open the workbook in Excel and save it")
ERROR_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
ERROR_TEXT = re.compile(  # in English, German and French
    r"#(?:N/A|NV|(?:DIV/0|VALUE|WERT|VALEUR|REF|BEZUG|NUM|ZAHL|NOMBRE|NULL?|SPILL|CALC)!|(?:NAME|NOM)\?)"
)
WORD = r"(?<![0-9.])[^\W\d]"  # a letter that is no exponent or unit
LABEL_COLUMNS = 8  # those whose indents are kept
SAMPLE_ROWS = 200  # those whose number formats are looked at
SPACES_PER_LEVEL = 3  # the width of one step of Excel's indent
_PIXELS = {"px": 1, "pt": 96 / 72, "mm": 96 / 25.4, "cm": 96 / 2.54, "in": 96, "em": 16, "rem": 16}

At = tuple[int, int]
Values = list[list[Any]]  # from cell A1 on, in rows of equal length; text is not yet trimmed


class Look(NamedTuple):
    """A look is the part of a cell's style that bears on its meaning."""

    power: int = 0  # of ten, that its number format divides by
    indent: int = 0  # in spaces


PLAIN = Look()


@dataclass
class Scan:
    """A scan holds what the file says of a sheet beyond its values. Rows and columns count from 0."""

    unreadable: dict[At, Unreadable] = field(default_factory=dict)  # calamine gives these as blanks
    merged: list[Span] = field(default_factory=list)
    rows: int = 0  # with the columns, at least enough to tell whether the sheet is too large
    columns: int = 0
    serial_shift: int = 0
    powers: dict[At, int] = field(default_factory=dict)
    indents: dict[At, int] = field(default_factory=dict)

    def reach(self, row: int, column: int) -> None:
        self.rows, self.columns = max(self.rows, row + 1), max(self.columns, column + 1)

    def note(self, row: int, column: int, look: Look) -> None:
        if look.power and row < SAMPLE_ROWS:
            self.powers[row, column] = look.power
        if look.indent and column < LABEL_COLUMNS:
            self.indents[row, column] = look.indent


class Tab(NamedTuple):
    """A tab is a worksheet not yet read. Its scan comes first, to tell whether its values fit in memory."""

    scan: Callable[[], Scan]
    values: Callable[[Scan], Values]


def sparse_tab(scan: Scan, cells: Mapping[int, Mapping[int, object]]) -> Tab:
    """The cells are by row and column, and within the scan's reach."""

    def values(_: Scan) -> Values:
        rows = (cells.get(row, {}) for row in range(scan.rows))
        return [[row.get(column, "") for column in range(scan.columns)] for row in rows]

    return Tab(lambda: scan, values)


def error_shown(code: str) -> Unreadable:
    return Unreadable(f"shows the error {code}")


def spaces_in(length: str) -> int:
    """About how many fill a length such as 12px or 0.35cm."""
    found = re.match(r"\s*([0-9]{,4}\.?[0-9]{1,9})(px|pt|mm|cm|in|r?em)", length)
    return round(float(found[1]) * _PIXELS[found[2]] / 4) if found else 0


def shown_in(rows: Sequence[Sequence[Cell]], powers: Mapping[At, int]) -> dict[int, int]:
    """By column, the power that most of its first numbers have."""
    found, sample = {}, rows[:SAMPLE_ROWS]
    for column in {column for _, column in powers}:
        numbers = [n for n, row in enumerate(sample) if column < len(row) and type(row[column]) is float]
        for power, count in Counter(powers.get((n, column), 0) for n in numbers).most_common(1):
            if power and 2 * count > len(numbers):
                found[column] = power
    return found


def leading_spaces(values: Sequence[Sequence[object]]) -> dict[At, int]:
    return {
        (row, column): len(value) - len(value.lstrip())
        for row, cells in enumerate(values)
        for column, value in enumerate(cells[:LABEL_COLUMNS])
        if type(value) is str and value[:1].isspace()
    }


def label_indents(rows: Sequence[Sequence[Cell]], *indents: Mapping[At, int]) -> dict[At, int]:
    """Their sum, in the columns where a word is indented. Elsewhere spaces only line up figures."""
    total: dict[At, int] = defaultdict(int)
    labelled = set()
    for (row, column), depth in (entry for source in indents for entry in source.items()):
        if row < len(rows) and column < len(rows[row]) and (cell := rows[row][column]) != "":
            total[row, column] += depth
            if column not in labelled and isinstance(cell, str) and re.search(WORD, cell):
                labelled.add(column)
    return {at: depth for at, depth in total.items() if at[1] in labelled}
