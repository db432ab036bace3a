"""One CSV file to cells, whatever its encoding and separator."""

import csv
import io
import re
from itertools import islice
from pathlib import Path

from limitdesk.faults import Fault, InputError
from limitdesk.files.schema import NAME_HEADINGS
from limitdesk.files.size_limits import MOST_CELLS, check_cells, file_bytes
from limitdesk.files.text.names import key

from .decoding import Decoder
from .scan import error_shown
from .sheet import Cell, Sheet

SUFFIXES = (".csv", ".tsv", ".txt")

_ERRORS = re.compile(  # in English, German and French
    r"#(?:N/A|NV|(?:DIV/0|VALUE|WERT|VALEUR|REF|BEZUG|NUM|ZAHL|NOMBRE|NULL?|SPILL|CALC)!|(?:NAME|NOM)\?)"
)
_SEPARATORS = "\t;|,"  # the comma comes last, since it also occurs inside numbers


def read_csv(path: Path, decoder: Decoder, table: str) -> Sheet:
    sheet = Sheet(table, path.name, [])
    return _filled(sheet, _visible(decoder.text(file_bytes(path), sheet)))


def read_text(text: str, table: str, source: str) -> Sheet:
    return _filled(Sheet(table, source, []), _visible(text))


def _filled(sheet: Sheet, text: str, *, unwrap: bool = True) -> Sheet:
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
    if unwrap and (inner := _quoted_lines(rows)):
        return _filled(sheet, inner, unwrap=False)
    if _ERRORS.search(text):
        rows = [[error_shown(str(cell)) if _ERRORS.fullmatch(str(cell)) else cell for cell in row] for row in rows]
    if '="' in text:  # how other programs stop Excel from turning 001 into 1
        rows = [[re.sub(r'^="(.*)"$', r"\1", cell) if isinstance(cell, str) else cell for cell in row] for row in rows]
    sheet.lengths = [len(row) for row in rows]
    width = max(sheet.lengths, default=0)
    check_cells(len(rows), width, sheet.source, sheet.table)
    for row in rows:
        row += [""] * (width - len(row))
    sheet.rows = rows
    return sheet


def _visible(text: str) -> str:
    return text.replace("\ufeff", "").replace("\u200b", "").replace("\x1a", "")


def _quoted_lines(rows: list[list[Cell]]) -> str:
    """Excel with another separator puts each line in one cell, and saves it so."""
    if any(any(row[1:]) for row in rows):
        return ""
    text = "\n".join(str(row[0]) if row else "" for row in rows)
    return text if any(all(_fitness(text, separator)) for separator in _SEPARATORS) else ""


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
