"""One CSV file to cells, whatever its encoding and separator."""

import codecs
import csv
import io
import re
from itertools import islice
from pathlib import Path

from ..faults import Fault, InputError
from .capacity import MOST_CELLS, check_cells, file_bytes
from .layout import NAME_HEADINGS
from .names import key
from .sheet import Cell, Sheet

SUFFIXES = (".csv", ".tsv", ".txt")

_SEPARATORS = "\t;|,"  # the comma comes last, since it also occurs inside numbers
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_DOUBTFUL_IN_1252 = re.compile("[^\x00-\x7fäöüÄÖÜßàâçéèêëîïôûùœÉ€£§°\xa0\u2013\u2019]|[À-ÿ]{3}")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\x1a"))


def read_csv(path: Path, table: str) -> Sheet:
    sheet = Sheet(table, path.name, [])
    return _filled(sheet, _decoded(file_bytes(path), sheet))


def read_text(text: str, table: str, source: str) -> Sheet:
    return _filled(Sheet(table, source, []), text.translate(_INVISIBLE))


def _filled(sheet: Sheet, text: str) -> Sheet:
    if declared := re.match(r'"?sep=(.)"?[,;\t]*[\r\n]+', text, re.IGNORECASE):
        sheet.separator, text = declared[1], text[declared.end() :]
    else:
        sheet.separator = max(_SEPARATORS, key=lambda separator: _fitness(text, separator))
    if text.count(sheet.separator) + text.count("\n") > 2 * MOST_CELLS:  # before the cells take memory
        raise InputError([Fault(f"{sheet.source} has more than the limit of {MOST_CELLS:,} cells", sheet.table)])
    try:
        rows = _split(text, sheet.separator)
    except ValueError:
        try:  # spaces after a closing quote do no harm
            rows = _split(re.sub(rf'" +(?=[{re.escape(sheet.separator)}\r\n]|$)', '"', text), sheet.separator)
        except ValueError as error:
            raise InputError([Fault(f"{sheet.source}, {error}", sheet.table)]) from None
    if '="' in text:  # how other programs stop Excel from turning 001 into 1
        rows = [[re.sub(r'^="(.*)"$', r"\1", str(cell)) for cell in row] for row in rows]
    sheet.lengths = [len(row) for row in rows]
    width = max(sheet.lengths, default=0)
    check_cells(len(rows), width, sheet.source, sheet.table)
    for row in rows:
        row += [""] * (width - len(row))
    sheet.rows = rows
    return sheet


def _decoded(data: bytes, sheet: Sheet) -> str:
    declared = next((name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)
    if declared is None and data[:200].count(0) > len(data[:200]) / 4:
        declared = "utf-16-le" if data[1:200:2].count(0) > data[0:200:2].count(0) else "utf-16-be"
    for encoding in [declared] if declared else ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            if encoding == "utf-8" and _is_mostly_utf8(data):
                line = data.count(b"\n", 0, error.start) + 1
                message = f"{sheet.source}, line {line}: a character is not UTF-8 like the rest; type it again"
                raise InputError([Fault(message, sheet.table)]) from None
            continue
        if "\x00" in text:
            break
        if encoding == "cp1252" and (doubtful := _DOUBTFUL_IN_1252.search(text)):
            example = " ".join(text[max(doubtful.start() - 8, 0) : doubtful.end() + 8].split())
            message = f"{sheet.source} is read as Western European text; if '{example}' is wrong, save it as CSV UTF-8"
            sheet.warnings.append(Fault(message, sheet.table))
        return text.translate(_INVISIBLE)
    raise InputError([Fault(f"{sheet.source} is not text in a known encoding; save it as CSV UTF-8", sheet.table)])


def _is_mostly_utf8(data: bytes) -> bool:
    special = re.findall("[^\x00-\x7f]", data.decode("utf-8", errors="replace"))
    return 2 * special.count("\ufffd") <= len(special)


def _fitness(text: str, separator: str) -> tuple[bool, bool]:
    """Whether the separator sets a known heading apart, and whether it divides most rows."""
    reader = csv.reader(io.StringIO(text[:100_000], newline=""), delimiter=separator, skipinitialspace=True)
    rows = list(islice(filter(None, reader), 60))
    divided = [row for row in rows if len(row) > 1]
    return any(key(cell) in NAME_HEADINGS for row in divided for cell in row[:30]), 2 * len(divided) >= len(rows)


def _split(text: str, separator: str) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    try:
        for row in csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True):
            rows.append([cell.strip() for cell in row])
    except csv.Error:
        raise ValueError(f"row {len(rows) + 1}: a quotation mark is not closed at the end of its cell") from None
    return rows
