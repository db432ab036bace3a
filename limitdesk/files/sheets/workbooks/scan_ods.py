"""The scan of all sheets of an .ods workbook."""

import io
import math
import re
from collections.abc import Mapping
from datetime import date
from itertools import product
from xml.etree import ElementTree

from limitdesk.files.sheets.scan import (
    LABEL_COLUMNS,
    NOT_CALCULATED,
    PLAIN,
    SAMPLE_ROWS,
    Look,
    Scan,
    error_shown,
    spaces_in,
)
from limitdesk.files.size_limits import check_cells

_EPOCH = date(1899, 12, 30)
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_NUMBER = "{urn:oasis:names:tc:opendocument:xmlns:datastyle:1.0}"
_FO = "{urn:oasis:names:tc:opendocument:xmlns:xsl-fo-compatible:1.0}"
_MOST_COLUMNS = 1 << 14
_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
# Numbers of one style side by side, as LibreOffice writes them. Parsing each would take ten times as long.
_VALUE = (
    rb'office:value-type="float" office:value="[^"<]*+" '
    rb'calcext:value-type="float"><text:p>(?:[^<]++|<text:s/>)*+</text:p></table:table-cell>'
)
_NUMBERS = re.compile(rb'(<table:table-cell (?:table:style-name="[^"<]*+" )?)%s(?:\1%s)++' % (_VALUE, _VALUE))


class _Styles:
    def __init__(self) -> None:
        self.looks: dict[str | None, Look] = {}
        self._powers: dict[str | None, int] = {}  # by number format

    def take(self, element: ElementTree.Element) -> None:
        name = element.get(f"{_STYLE}name")
        if element.tag.startswith(_NUMBER):
            factors = [float(part.get(f"{_NUMBER}display-factor", 1)) for part in element]
            powers = [round(math.log10(factor)) for factor in factors if factor > 1]
            self._powers[name] = -2 if element.tag == f"{_NUMBER}percentage-style" else max(powers, default=0)
        elif element.get(f"{_STYLE}family") == "table-cell":
            power, indent = self.looks.get(element.get(f"{_STYLE}parent-style-name"), PLAIN)
            for paragraph in element.iterfind(f"{_STYLE}paragraph-properties"):
                is_right = paragraph.get(f"{_FO}text-align") in ("end", "right")
                indent = 0 if is_right else spaces_in(paragraph.get(f"{_FO}margin-left", ""))
            self.looks[name] = Look(self._powers.get(element.get(f"{_STYLE}data-style-name"), power), indent)


def scan_ods(content: bytes, shared_styles: bytes) -> dict[str, Scan]:
    """Calamine expands every sheet on opening, repeated rows included, so their sizes are checked here."""
    scans: dict[str, Scan] = {}
    styles, column_styles = _Styles(), list[str | None]()
    for element in ElementTree.fromstring(shared_styles or b"<none/>").iterfind("{*}styles/*"):
        styles.take(element)
    name, row, shift, has_looks = "", 0, 0, False
    with io.BytesIO(_NUMBERS.sub(_as_one_cell, content)) as stream:
        for event, element in ElementTree.iterparse(stream, ("start", "end")):
            if (event, element.tag) == ("start", f"{_TABLE}table"):
                name, row = element.get(f"{_TABLE}name", ""), 0
                scans[name], column_styles = Scan(serial_shift=shift), []
            elif element.tag == f"{_TABLE}null-date":
                shift = (date.fromisoformat(element.get(f"{_TABLE}date-value", "1899-12-30")[:10]) - _EPOCH).days
            elif (event, element.tag) == ("end", f"{_TABLE}table-row"):
                rows = range(row, row := row + _count(element, "rows-repeated"))
                _scan_row(scans[name], name, element, rows)
                if has_looks:
                    _note_looks(scans[name], element, rows, styles.looks, column_styles)
                element.clear()
            elif (event, element.tag) == ("end", f"{_TABLE}table-column"):
                count = min(_count(element, "columns-repeated"), _MOST_COLUMNS - len(column_styles))
                column_styles += [element.get(f"{_TABLE}default-cell-style-name")] * count
            elif event == "end" and element.tag.endswith("}automatic-styles"):
                for style in element:
                    styles.take(style)
                has_looks = any(map(any, styles.looks.values()))
    return scans


def _as_one_cell(numbers: re.Match[bytes]) -> bytes:
    count = numbers[0].count(b"<table:table-cell ")
    return b'%soffice:value-type="float" table:number-columns-repeated="%d"/>' % (numbers[1], count)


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


def _note_looks(
    scan: Scan, element: ElementTree.Element, rows: range, looks: Mapping[str | None, Look], defaults: list[str | None]
) -> None:
    first, width = 0, scan.columns if rows[0] < SAMPLE_ROWS else LABEL_COLUMNS
    for cell in element:
        columns = range(first, min(first := first + _count(cell, "columns-repeated"), width))
        for row, column in product(rows, columns) if cell.get(_TYPE) else ():
            default = defaults[column] if column < len(defaults) else None
            scan.note(row, column, looks.get(cell.get(f"{_TABLE}style-name", default), PLAIN))


def _count(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))
