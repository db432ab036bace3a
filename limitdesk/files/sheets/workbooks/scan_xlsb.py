"""The scan of an .xlsb workbook. Record numbers and layouts are those of Microsoft's [MS-XLSB]."""

import re
import struct
from collections.abc import Callable, Iterator

from limitdesk.files.sheets.number_formats import BUILT_IN, scaling
from limitdesk.files.sheets.scan import (
    DAYS_TO_1904,
    ERROR_CODES,
    NOT_CALCULATED,
    PLAIN,
    SAMPLE_ROWS,
    SPACES_PER_LEVEL,
    Look,
    Scan,
    error_shown,
)

_ROW, _PROPERTIES, _SHEET, _CALCULATION, _MERGE = 0, 153, 156, 157, 176
_END_OF_SHEETS, _END_OF_BOOK, _FORMAT, _STYLE, _CELL_STYLES, _END_OF_CELL_STYLES = 144, 132, 44, 47, 617, 618
_RIGHT = 3  # of the alignments
_VALUES, _ERRORS, _NUMBER_FORMULA = range(2, 12), (3, 11), 9
_SKIPPED_BY_CALAMINE = (*range(13, 19), 62)  # cells without a column, and inline rich text
# Of numbers side by side only the last matters here, since a row's cells run from left to right.
_NUMBER = rb"(?:\x05\x10.{16}|\x02\x0c.{12})"
_EARLIER_NUMBERS = re.compile(rb"(?:%s(?=\x05\x10|\x02\x0c))*+" % _NUMBER, re.DOTALL)


class XlsbBook:
    """An .xlsb book holds what the workbook's own part and its styles say of all sheets."""

    def __init__(self, workbook: bytes, styles: bytes | None) -> None:
        self.relations: dict[str, str] = {}  # by sheet
        self._is_1904 = self._zero_is_placeholder = False
        for kind, body in _records(workbook):
            if kind == _PROPERTIES:
                self._is_1904 = bool(body[0] & 1)
            elif kind == _CALCULATION:
                self._zero_is_placeholder = bool(body[24] & 1)  # the request to calculate on opening, as in .xlsx
            elif kind == _SHEET:
                relation, end = _text(body, 8)
                self.relations[_text(body, end)[0]] = relation
        self._looks = _looks(styles or b"")

    def listing(self, count: int) -> bytes:
        """The part for a workbook whose sheets and relations are called 0, 1 and so on."""
        names = (struct.pack("<I", len(str(n))) + str(n).encode("utf-16-le") for n in range(count))
        sheets = [(_SHEET, struct.pack("<2I", 0, n + 1) + 2 * name) for n, name in enumerate(names)]
        dates = _PROPERTIES, struct.pack("<3I", self._is_1904, 0, 0)
        records = dates, *sheets, (_END_OF_SHEETS, b""), (_END_OF_BOOK, b"")
        return b"".join(bytes([kind, 1, len(body)]) + body for kind, body in records)  # all are from 128 to 255

    def scan(self, data: bytes) -> Scan:
        scan, row = Scan(serial_shift=DAYS_TO_1904 * self._is_1904), 0
        sample = SAMPLE_ROWS if any(look.power for look in self._looks.values()) else 0
        for kind, body in _records(data, lambda: scan.rows > sample):
            if kind == _ROW:
                (row,) = struct.unpack_from("<I", body)
            elif kind in _VALUES:
                column, style = struct.unpack_from("<2I", body)
                scan.reach(row, column)
                scan.note(row, column, self._looks.get(style & 0xFFFFFF, PLAIN))
                if kind in _ERRORS:
                    scan.unreadable[row, column] = error_shown(ERROR_CODES.get(body[8], "#N/A"))
                elif kind == _NUMBER_FORMULA and self._zero_is_placeholder and not any(body[8:16]):
                    scan.unreadable[row, column] = NOT_CALCULATED
            elif kind == _MERGE:
                top, bottom, left, right = struct.unpack_from("<4I", body)
                scan.merged.append(((top, left), (bottom, right)))
            elif kind in _SKIPPED_BY_CALAMINE:
                raise ValueError("a cell that would pass for a blank")
        return scan


def _looks(styles: bytes) -> dict[int, Look]:
    formats, looks, of_cells = dict(BUILT_IN), list[Look](), False
    for kind, body in _records(styles):
        of_cells = kind == _CELL_STYLES or (of_cells and kind != _END_OF_CELL_STYLES)
        if kind == _FORMAT:
            formats[int.from_bytes(body[:2], "little")] = _text(body, 2)[0]
        elif kind == _STYLE and of_cells:
            number, level, alignment = struct.unpack_from("<2xH7x2B", body)
            indent = SPACES_PER_LEVEL * level * (alignment & 7 != _RIGHT)
            looks.append(Look(scaling(formats.get(number, "")).power, indent))
    return dict(enumerate(looks))


def _records(data: bytes, may_skip_numbers: Callable[[], bool] = lambda: False) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(data):
        if may_skip_numbers() and (numbers := _EARLIER_NUMBERS.match(data, at)):
            at = numbers.end()
        kind, at = _number(data, at)
        size, at = _number(data, at)
        yield kind, data[at : at + size]
        at += size


def _number(data: bytes, at: int) -> tuple[int, int]:
    """Seven bits to a byte; the eighth says that more follow."""
    value = 0
    for place in range(4):
        value |= (data[at + place] & 0x7F) << 7 * place
        if data[at + place] < 0x80:
            break
    return value, at + place + 1


def _text(body: bytes, at: int) -> tuple[str, int]:
    (length,) = struct.unpack_from("<i", body, at)  # -1 for none
    end = at + 4 + 2 * max(length, 0)
    return body[at + 4 : end].decode("utf-16-le"), end
