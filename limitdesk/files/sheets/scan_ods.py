"""The scan of all sheets of an .ods workbook."""

import io
import re
from datetime import date
from itertools import product
from xml.etree import ElementTree

from limitdesk.files.size_limits import check_cells

from .scan import NOT_CALCULATED, Scan, error_shown

_EPOCH = date(1899, 12, 30)
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
# Plain numbers side by side, as LibreOffice writes them. Parsing each would take ten times as long as reading it.
_NUMBERS = re.compile(
    rb'(?:<table:table-cell (?:table:style-name="[^"<]*+" )?office:value-type="float" office:value="[^"<]*+" '
    rb'calcext:value-type="float"><text:p>(?:[^<]++|<text:s/>)*+</text:p></table:table-cell>){2,}+'
)


def scan_ods(content: bytes) -> dict[str, Scan]:
    """Calamine expands every sheet on opening, repeated rows included, so their sizes are checked here."""
    scans: dict[str, Scan] = {}
    name, row, shift = "", 0, 0
    with io.BytesIO(_NUMBERS.sub(_as_one_cell, content)) as stream:
        for event, element in ElementTree.iterparse(stream, ("start", "end")):
            if (event, element.tag) == ("start", f"{_TABLE}table"):
                name, row = element.get(f"{_TABLE}name", ""), 0
                scans[name] = Scan(serial_shift=shift)
            elif element.tag == f"{_TABLE}null-date":
                shift = (date.fromisoformat(element.get(f"{_TABLE}date-value", "1899-12-30")[:10]) - _EPOCH).days
            elif (event, element.tag) == ("end", f"{_TABLE}table-row"):
                rows = range(row, row := row + _count(element, "rows-repeated"))
                _scan_row(scans[name], name, element, rows)
                element.clear()
    return scans


def _as_one_cell(numbers: re.Match[bytes]) -> bytes:
    count = numbers[0].count(b"<table:table-cell ")
    return b'<table:table-cell office:value-type="float" table:number-columns-repeated="%d"/>' % count


def _scan_row(scan: Scan, name: str, element: ElementTree.Element, rows: range) -> None:
    column = 0
    for cell in element:
        columns = range(column, column := column + _count(cell, "columns-repeated"))
        if cell.get(_TYPE) is None and cell.get(f"{_TABLE}formula") is None:
            continue
        scan.reach(rows[-1], columns[-1])
        check_cells(scan.rows, scan.columns, f"sheet '{name}'", "")
        if cell.get(_CALC_TYPE) == "error":
            scan.unreadable |= dict.fromkeys(product(rows, columns), error_shown("".join(cell.itertext()).strip()))
        elif (formula := cell.get(f"{_TABLE}formula", "")).startswith("of:=#"):  # saved as 0 after a conversion
            scan.unreadable |= dict.fromkeys(product(rows, columns), error_shown(formula.removeprefix("of:=")))
        elif cell.get(_TYPE) is None and len(cell) == 0:
            scan.unreadable |= dict.fromkeys(product(rows, columns), NOT_CALCULATED)
        last = rows[0] + _count(cell, "rows-spanned") - 1, columns[0] + _count(cell, "columns-spanned") - 1
        if last != (rows[0], columns[0]):
            scan.merged.append(((rows[0], columns[0]), last))


def _count(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))
