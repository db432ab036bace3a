"""The scan of an .xls workbook. Record numbers and layouts are those of Microsoft's [MS-XLS]."""

import io
import re
import struct
from collections.abc import Iterator

from python_calamine import PasswordError
from xlrd.compdoc import CompDoc

from .scan import DAYS_TO_1904, ERROR_CODES, NOT_CALCULATED, Scan, error_shown
from .sheet import Unreadable

_START, _END, _SHEET, _PASSWORD, _DATES, _ENGINE, _UNCALCULATED = 0x809, 0x0A, 0x85, 0x2F, 0x22, 0x1C1, 0x5E
_FORMULA, _SHARED_FORMULA, _FLAG_OR_ERROR, _WRITER = 0x06, 0x4BC, 0x205, 0x5C
_CELLS = (_FORMULA, _FLAG_OR_ERROR, 0x203, 0x204, 0x27E, 0xBD, 0xFD)
_ERROR_RESULT, _EMPTY_RESULT = 2, 3
_EMPTY_TEXT = re.compile(rb"\x17\x00[\x00\x01](?![\x00\x40\x80\xc0])")  # among a formula's tokens
_MAY_BE_BLANK = Unreadable('is a formula that may give "", which LibreOffice saves in .xls as 0; save it as .xlsx')


def scan_xls(data: bytes) -> list[Scan]:
    """In the order of the sheets. Raises PasswordError, where calamine would only fail to detect the format."""
    container = CompDoc(data, logfile=io.StringIO())  # its remarks would otherwise go to standard output
    stream = container.get_named_stream("Workbook") or container.get_named_stream("Book")
    starts, shift, calculated, by_calc = [], 0, False, False
    for kind, body in _records(stream, 0):
        if kind == _PASSWORD:
            raise PasswordError
        if kind == _SHEET:
            starts.append(int.from_bytes(body[:4], "little"))
        shift = DAYS_TO_1904 * body[0] if kind == _DATES else shift
        calculated |= kind == _ENGINE
        by_calc |= kind == _WRITER and body[3:].rstrip() == b"Calc"
    scans = [_sheet(stream, start, Scan(serial_shift=shift), calculated) for start in starts]
    for start, scan in zip(starts, scans, strict=True) if by_calc else ():
        scan.unreadable |= dict.fromkeys(_zeros_for_text(stream, start), _MAY_BE_BLANK)
    return scans


def _sheet(stream: bytes, start: int, scan: Scan, calculated: bool) -> Scan:
    """Every formula has a result. A program that cannot calculate saves 0 or empty text, and names no engine."""
    for kind, body in _records(stream, start):
        calculated &= kind != _UNCALCULATED
        if kind not in _CELLS:
            continue
        at = struct.unpack_from("<2H", body)
        scan.reach(*at)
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
