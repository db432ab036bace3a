"""The scan of an .xlsb sheet. Record numbers and layouts are those of Microsoft's [MS-XLSB]."""

import re
import struct
from collections.abc import Iterator, Mapping

from .scan import DAYS_TO_1904, ERROR_CODES, NOT_CALCULATED, Scan, error_shown
from .scan_xlsx import related_part

_ROW, _PROPERTIES, _SHEET, _CALCULATION, _MERGE = 0, 153, 156, 157, 176
_VALUES, _ERRORS, _NUMBER_FORMULA = range(2, 12), (3, 11), 9
_SKIPPED_BY_CALAMINE = (*range(13, 19), 62)  # cells without a column, and inline rich text
# Of numbers side by side only the last matters here, since a row's cells run from left to right.
_NUMBER = rb"(?:\x05\x10.{16}|\x02\x0c.{12})"
_EARLIER_NUMBERS = re.compile(rb"(?:%s(?=\x05\x10|\x02\x0c))*+" % _NUMBER, re.DOTALL)


def scan_xlsb(package: Mapping[str, bytes], sheet_name: str) -> Scan:
    scan, parts, zero_is_placeholder = Scan(), {}, False
    for kind, body in _records(package["xl/workbook.bin"]):
        if kind == _PROPERTIES and body[0] & 1:
            scan.serial_shift = DAYS_TO_1904
        elif kind == _CALCULATION:
            zero_is_placeholder = bool(body[24] & 1)  # the request to calculate on opening, as in .xlsx
        elif kind == _SHEET:
            relation, end = _text(body, 8)
            parts[_text(body, end)[0]] = relation
    row = 0
    for kind, body in _records(package[related_part(package, "workbook.bin", parts[sheet_name])]):
        if kind == _ROW:
            (row,) = struct.unpack_from("<I", body)
        elif kind in _VALUES:
            (column,) = struct.unpack_from("<I", body)
            scan.reach(row, column)
            if kind in _ERRORS:
                scan.unreadable[row, column] = error_shown(ERROR_CODES.get(body[8], "#N/A"))
            elif kind == _NUMBER_FORMULA and zero_is_placeholder and not any(body[8:16]):
                scan.unreadable[row, column] = NOT_CALCULATED
        elif kind == _MERGE:
            top, bottom, left, right = struct.unpack_from("<4I", body)
            scan.merged.append(((top, left), (bottom, right)))
        elif kind in _SKIPPED_BY_CALAMINE:
            raise ValueError("a cell that would pass for a blank")
    return scan


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(data):
        if numbers := _EARLIER_NUMBERS.match(data, at):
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
