"""The survey of an .xlsx sheet."""

import io
import posixpath
import re
from xml.etree import ElementTree
from zipfile import ZipFile

from .survey import DAYS_TO_1904, NOT_CALCULATED, Survey, error_shown

_WORTH_PARSING = re.compile(rb"""t=["']e["']|[<:]f[ >/]|[<:]c(?:>|\s(?!r="))""")  # or a cell without its address
_FILLED_CELL = re.compile(rb"""[<:]c r="([A-Z]+)([0-9]+)"[^>]*(?<!/)>""")


def survey_xlsx(package: ZipFile, sheet_name: str) -> Survey:
    workbook = ElementTree.fromstring(package.read("xl/workbook.xml"))
    sheet = next(sheet for sheet in workbook.iterfind("{*}sheets/{*}sheet") if sheet.get("name") == sheet_name)
    relation = next(value for name, value in sheet.items() if name.endswith("}id"))
    xml = package.read(related_part(package, "workbook.xml", relation))
    is_1904 = any(p.get("date1904") in ("1", "true") for p in workbook.iterfind("{*}workbookPr"))
    survey = Survey(serial_shift=DAYS_TO_1904 * is_1904)
    if not _WORTH_PARSING.search(xml):
        letters, numbers = set(), set()
        for match in _FILLED_CELL.finditer(xml):
            letters.add(match[1])
            numbers.add(match[2])
        if letters:
            survey.reach(max(map(int, numbers)) - 1, max(_column(each.decode()) for each in letters))
        return survey
    # Programs that cannot calculate save 0 for every formula and leave this request for Excel.
    zero_is_placeholder = any(p.get("fullCalcOnLoad") in ("1", "true") for p in workbook.iterfind("{*}calcPr"))
    found = survey.unreadable
    row = -1
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if not element.tag.endswith("}row"):
            continue
        row, column = int(element.get("r", row + 2)) - 1, -1
        namespace = element.tag.removesuffix("row")
        for cell in element:
            column = _column(cell.get("r", "")) if cell.get("r") else column + 1
            value = cell.findtext(f"{namespace}v")
            if len(cell):
                survey.reach(row, column)
            if cell.get("t") == "e":
                found[row, column] = error_shown(value or "#N/A")
            elif cell.find(f"{namespace}f") is not None and cell.get("t") != "inlineStr":
                missing = value is None or (value == "" and cell.get("t") != "str")
                if missing or (value == "0" and zero_is_placeholder):
                    found[row, column] = NOT_CALCULATED
        element.clear()
    return survey


def related_part(package: ZipFile, workbook: str, relation: str) -> str:
    relations = ElementTree.fromstring(package.read(f"xl/_rels/{workbook}.rels"))
    target = next(entry.attrib["Target"] for entry in relations if entry.get("Id") == relation)
    return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")


def _column(address: str) -> int:
    number = 0
    for letter in address.rstrip("0123456789"):
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1
