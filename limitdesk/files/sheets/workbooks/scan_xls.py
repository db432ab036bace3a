"""The scan of an .xls workbook. Record numbers and layouts are those of Microsoft's [MS-XLS]."""

import re
import struct
from collections.abc import Iterator

from python_calamine import PasswordError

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
from limitdesk.files.sheets.sheet import Unreadable

_START, _END, _SHEET, _PASSWORD, _DATES, _ENGINE, _UNCALCULATED = 0x809, 0x0A, 0x85, 0x2F, 0x22, 0x1C1, 0x5E
_FORMULA, _SHARED_FORMULA, _FLAG_OR_ERROR, _WRITER = 0x06, 0x4BC, 0x205, 0x5C
_FORMAT, _STYLE, _NUMBERS = 0x41E, 0xE0, 0xBD
_CELLS = (_FORMULA, _FLAG_OR_ERROR, _NUMBERS, 0x203, 0x204, 0x27E, 0xFD)
_RIGHT = 3  # of the alignments
_ERROR_RESULT, _EMPTY_RESULT = 2, 3
_EMPTY_TEXT = re.compile(rb"\x17\x00[\x00\x01](?![\x00\x40\x80\xc0])")  # among a formula's tokens
_MAY_BE_BLANK = Unreadable('is a formula that may give "", which LibreOffice saves in .xls as 0; save it as .xlsx')


class XlsBook:
    """An .xls book holds what the start of the workbook's stream says of all sheets."""

    def __init__(self, stream: bytes) -> None:
        """Raises PasswordError, where calamine would only fail to detect the format."""
        self.starts: dict[int, int] = {}  # in the stream, of the worksheets by their place among all sheets
        self._stream, self._shift, self._calculated, self._by_calc = stream, 0, False, False
        formats, styles, sheets, is_97 = dict(BUILT_IN), [], 0, False
        for kind, body in _records(stream, 0):
            if kind == _PASSWORD:
                raise PasswordError
            if kind == _START:
                is_97 = body[1] >= 6
            elif kind == _SHEET:
                self.starts |= {} if body[5] else {sheets: int.from_bytes(body[:4], "little")}
                sheets += 1
            elif kind == _FORMAT:
                encoding = "utf-16-le" if is_97 and any(flags & 1 for flags in body[4:5]) else "latin-1"
                formats[int.from_bytes(body[:2], "little")] = body[5 if is_97 else 3 :].decode(encoding, "replace")
            elif kind == _STYLE:
                styles.append(struct.unpack_from("<2xH2xBxB", body))
            self._shift = DAYS_TO_1904 * body[0] if kind == _DATES else self._shift
            self._calculated |= kind == _ENGINE
            self._by_calc |= kind == _WRITER and body[3:].rstrip() == b"Calc"
        self._looks = {}
        for style, (number, alignment, level) in enumerate(styles):
            indent = SPACES_PER_LEVEL * (level & 15) if is_97 and alignment & 7 != _RIGHT else 0
            if any(look := Look(scaling(formats.get(number, "")).power, indent)):
                self._looks[style] = look

    def scan(self, start: int) -> Scan:
        scan = _sheet(self._stream, start, Scan(serial_shift=self._shift), self._calculated, self._looks)
        if self._by_calc:
            scan.unreadable |= dict.fromkeys(_zeros_for_text(self._stream, start), _MAY_BE_BLANK)
        return scan


def _sheet(stream: bytes, start: int, scan: Scan, calculated: bool, looks: dict[int, Look]) -> Scan:
    """Every formula has a result. A program that cannot calculate saves 0 or empty text, and names no engine."""
    for kind, body in _records(stream, start):
        calculated &= kind != _UNCALCULATED
        if kind not in _CELLS:
            continue
        at = struct.unpack_from("<2H", body)
        scan.reach(*at)
        if looks:
            places = range(4, len(body) - 2, 6) if kind == _NUMBERS and at[0] < SAMPLE_ROWS else (4,)
            for column, place in enumerate(places, at[1]):
                scan.note(at[0], column, looks.get(body[place] | body[place + 1] << 8, PLAIN))
        other = body[6] if kind == _FORMULA and body[12:14] == b"\xff\xff" else None  # the kind, if not a number
        if other == _ERROR_RESULT or (kind == _FLAG_OR_ERROR and body[7]):
            scan.unreadable[at] = error_shown(ERROR_CODES.get(body[8 if other else 6], "#N/A"))
        elif kind == _FORMULA and not calculated and (other == _EMPTY_RESULT or not any(body[6:14])):
            scan.unreadable[at] = NOT_CALCULATED
    return scan


def _zeros_for_text(stream: bytes, start: int) -> Iterator[tuple[int, int]]:
    zeros, shared, address = [], {}, b""
    for kind, body in _records(stream, start):
        if kind == _SHARED_FORMULA:  # it follows its first cell, to whose address the others point
            shared[b"\x01" + address] = body[10:]
        elif kind == _FORMULA:
            address = body[:4]
            zeros += [] if any(body[6:14]) else [body]
    for body in zeros:
        if _EMPTY_TEXT.search(shared.get(body[22:], body[22:])):
            yield struct.unpack_from("<2H", body)


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Of the part that starts here, without those of the charts in it."""
    depth = 0
    while True:
        kind, size = struct.unpack_from("<2H", stream, at)
        depth += (kind == _START) - (kind == _END)
        if depth < 1:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size
