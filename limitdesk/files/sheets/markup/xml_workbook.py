"""A workbook saved as "XML Spreadsheet 2003"."""

from collections import defaultdict
from contextlib import suppress
from datetime import datetime

from limitdesk.files.sheets.number_formats import scaling
from limitdesk.files.sheets.scan import (
    DAYS_TO_1904,
    NOT_CALCULATED,
    SPACES_PER_LEVEL,
    Look,
    Scan,
    Tab,
    error_shown,
    sparse_tab,
)

from .xml_rows import XmlCell, XmlRows

_AT_A_TIME = 100_000  # characters


def open_xml(text: str) -> dict[str, Tab]:
    parser, text = XmlRows(), text.strip()
    scans: dict[str, Scan] = defaultdict(Scan)
    values: dict[str, dict[int, dict[int, object]]] = defaultdict(dict)
    for start in range(0, len(text), _AT_A_TIME):
        for sheet, row, cells in parser.feed(text[start : start + _AT_A_TIME]):
            scan = scans[sheet]
            scan.serial_shift = DAYS_TO_1904 * parser.is_1904
            values[sheet][row] = {cell.column: _value(cell) for cell in cells}
            for cell in cells:
                scan.reach(row, cell.column)
                scan.note(row, cell.column, Look(scaling(cell.number_format).power, SPACES_PER_LEVEL * cell.indent))
                if cell.last != (row, cell.column):
                    scan.merged.append(((row, cell.column), cell.last))
    parser.close()
    if len(set(parser.sheet_names)) < len(parser.sheet_names):
        raise ValueError("two sheets of one name")
    return {name: sparse_tab(scans[name], values[name]) for name in parser.sheet_names}


def _value(cell: XmlCell) -> object:
    """What is not of its stated type stays text, for the table's reader to judge."""
    with suppress(ValueError):
        match cell.kind:
            case "Number":
                return float(cell.text)
            case "DateTime":
                return datetime.fromisoformat(cell.text.strip())
            case "Boolean":
                return bool(int(cell.text))
            case "Error":
                return error_shown(cell.text)
            case "":
                return NOT_CALCULATED
    return cell.text
