"""The scan of an .xlsx sheet."""

import io
import posixpath
import re
from collections.abc import Iterator, Mapping
from xml.etree import ElementTree

from limitdesk.files.size_limits import MOST_CELLS

from .scan import DAYS_TO_1904, NOT_CALCULATED, Scan, error_shown
from .sheet import Unreadable, address

_LAST_COLUMN = 16_384
_PREFIXED = re.compile(rb":[cfv][\s>/]")
_ADDRESS = re.compile(rb'<c r="([A-Z]+)([0-9]+)"')
_ERROR = re.compile(rb"""e["'](?<=["']e["'])""")
# A formula, unless a result other than 0 follows.
_DOUBTFUL_FORMULA = re.compile(rb"<f(?=[\s>/])(?![^>]*+(?:(?<=/)>|>[^<]*+</f>)<v>(?!0?<))")
_PREFIX = re.compile(rb"(?<=[<\s/])\w+:(?=\w+[=\s>/])")


def scan_xlsx(package: Mapping[str, bytes], sheet_name: str) -> Scan:
    workbook = ElementTree.fromstring(package["xl/workbook.xml"])
    sheet = next(sheet for sheet in workbook.iterfind("{*}sheets/{*}sheet") if sheet.get("name") == sheet_name)
    relation = next(value for name, value in sheet.items() if name.endswith("}id"))
    xml = package[related_part(package, "workbook.xml", relation)]
    is_1904 = any(p.get("date1904") in ("1", "true") for p in workbook.iterfind("{*}workbookPr"))
    scan = Scan(serial_shift=DAYS_TO_1904 * is_1904)
    # Programs that cannot calculate save 0 for every formula and leave this request for Excel.
    zero_is_placeholder = any(p.get("fullCalcOnLoad") in ("1", "true") for p in workbook.iterfind("{*}calcPr"))
    span = _usual_cells(xml)
    for row, column, cell in _suspects(xml, *span, zero_is_placeholder) if span else _every_cell(xml):
        if len(cell):
            scan.reach(row, column)
        if fault := _fault(cell, zero_is_placeholder):
            scan.unreadable[row, column] = fault
    return scan


def related_part(package: Mapping[str, bytes], workbook: str, relation: str) -> str:
    relations = ElementTree.fromstring(package[f"xl/_rels/{workbook}.rels"])
    target = next(entry.attrib["Target"] for entry in relations if entry.get("Id") == relation)
    return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")


def _usual_cells(xml: bytes) -> tuple[int, int] | None:
    """Where the cells lie, if they are written as Excel does and are surely within the limit on size.

    Then a search finds all that parsing would, in a twentieth of the time.
    """
    start, end = xml.find(b"<sheetData>"), xml.rfind(b"</sheetData>")
    last = _ADDRESS.match(xml, max(xml.rfind(b"<c ", start, end), 0))
    if not 0 <= start < end or last is None or _PREFIXED.search(xml, start, end):
        return None
    rows = max(int(last[2]), 1)
    letters = address((0, max(min(MOST_CELLS // rows, _LAST_COLUMN), 1) - 1))[:-1]
    within = f'{_at_most(letters, "A", "Z")}{_at_most(str(rows), "0", "9")}"'
    stray = re.compile(rf'<c(?! r="{within})[\s>/]'.encode())
    return None if rows > MOST_CELLS or stray.search(xml, start, end) else (start, end)


def _at_most(bound: str, lowest: str, highest: str) -> str:
    """A pattern for the numbers, or the column letters, up to the bound."""
    every = f"[{lowest}-{highest}]"
    options = [f"{every}{{1,{len(bound) - 1}}}+(?!{every})"] if len(bound) > 1 else []
    for place, symbol in enumerate(bound):
        if symbol > lowest:
            options.append(f"{bound[:place]}[{lowest}-{chr(ord(symbol) - 1)}]{every * (len(bound) - place - 1)}")
    return f"(?:{'|'.join([*options, bound])})"


def _suspects(xml: bytes, start: int, end: int, zero_counts: bool) -> Iterator[tuple[int, int, ElementTree.Element]]:
    formula = _DOUBTFUL_FORMULA if zero_counts else re.compile(_DOUBTFUL_FORMULA.pattern.replace(b"0?", b""))
    for pattern in (_ERROR, formula):
        for match in pattern.finditer(xml, start, end):
            if at := _ADDRESS.match(xml, max(xml.rfind(b"<c ", start, match.start()), 0)):
                stop = xml.index(b">", at.end()) + 1
                stop = stop if xml[stop - 2 : stop] == b"/>" else xml.index(b"</c>", stop) + 4
                cell = ElementTree.fromstring(_PREFIX.sub(b"", xml[at.start() : stop]))
                yield int(at[2]) - 1, _column(at[1].decode()), cell


def _every_cell(xml: bytes) -> Iterator[tuple[int, int, ElementTree.Element]]:
    row = -1
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.endswith("}row"):
            row, column = int(element.get("r", row + 2)) - 1, -1
            for cell in element:
                column = _column(cell.get("r", "")) if cell.get("r") else column + 1
                yield row, column, cell
            element.clear()


def _fault(cell: ElementTree.Element, zero_is_placeholder: bool) -> Unreadable | None:
    namespace = cell.tag.removesuffix("c")
    value = cell.findtext(f"{namespace}v")
    if cell.get("t") == "e":
        return error_shown(value or "#N/A")
    if cell.find(f"{namespace}f") is None or cell.get("t") == "inlineStr":
        return None
    missing = value is None or (value == "" and cell.get("t") != "str")
    return NOT_CALCULATED if missing or (value == "0" and zero_is_placeholder) else None


def _column(address: str) -> int:
    number = 0
    for letter in address.rstrip("0123456789"):
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1
