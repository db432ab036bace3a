"""Errors and uncalculated formulas in an .xlsx sheet, which calamine returns as blanks."""

import io
import posixpath
import re
from xml.etree import ElementTree
from zipfile import ZipFile

from .sheet import Unreadable

_WORTH_PARSING = re.compile(rb"""t=["']e["']|[<:]f[ >/]""")
_NOT_CALCULATED = Unreadable("is a formula without a saved result; open the workbook in Excel and save it")


def error_shown(code: str) -> Unreadable:
    return Unreadable(f"shows the error {code}")


def error_cells(package: ZipFile, sheet_name: str) -> dict[tuple[int, int], Unreadable]:
    """By row and column, counted from 0."""
    workbook = ElementTree.fromstring(package.read("xl/workbook.xml"))
    xml = package.read(_sheet_part(package, workbook, sheet_name))
    if not _WORTH_PARSING.search(xml):
        return {}
    # Programs that cannot calculate save 0 for every formula and leave this request for Excel.
    zero_is_placeholder = any(p.get("fullCalcOnLoad") in ("1", "true") for p in workbook.iterfind("{*}calcPr"))
    found = {}
    row = -1
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if not element.tag.endswith("}row"):
            continue
        row, column = int(element.get("r", row + 2)) - 1, -1
        namespace = element.tag.removesuffix("row")
        for cell in element:
            column = _column(cell.get("r", "")) if cell.get("r") else column + 1
            value = cell.findtext(f"{namespace}v")
            if cell.get("t") == "e":
                found[row, column] = error_shown(value or "#N/A")
            elif cell.find(f"{namespace}f") is not None and cell.get("t") != "inlineStr":
                missing = value is None or (value == "" and cell.get("t") != "str")
                if missing or (value == "0" and zero_is_placeholder):
                    found[row, column] = _NOT_CALCULATED
        element.clear()
    return found


def _sheet_part(package: ZipFile, workbook: ElementTree.Element, sheet_name: str) -> str:
    sheet = next(sheet for sheet in workbook.iterfind("{*}sheets/{*}sheet") if sheet.get("name") == sheet_name)
    relation = next(value for name, value in sheet.items() if name.endswith("}id"))
    relations = ElementTree.fromstring(package.read("xl/_rels/workbook.xml.rels"))
    target = next(entry.attrib["Target"] for entry in relations if entry.get("Id") == relation)
    return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")


def _column(address: str) -> int:
    number = 0
    for letter in address.rstrip("0123456789"):
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1
