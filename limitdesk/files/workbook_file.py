"""One workbook to cells."""

import io
import math
import re
import zipfile
from datetime import date
from pathlib import Path

from python_calamine import CalamineWorkbook

from ..faults import Fault, InputError
from .error_cells import error_cells, error_shown
from .sheet import Cell, Sheet

SUFFIXES = (".xlsx", ".xlsm", ".xltx", ".xltm", ".ods")
OLD_SUFFIXES = (".xls", ".xlsb")  # calamine reads their error cells as blanks, which would pass for zeros

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_ODS_ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:\d+")


class WorkbookFile:
    def __init__(self, path: Path) -> None:
        self._name = path.name
        data = path.read_bytes()  # at once, so that the file is not held open
        if path.suffix.lower() in OLD_SUFFIXES:
            raise InputError([Fault(f"{path.name}: {path.suffix} files are not read; save the workbook as .xlsx")])
        if data.startswith(_COMPOUND_FILE):
            raise InputError([Fault(f"{path.name} has a password or an old format; save a plain copy as .xlsx")])
        try:
            self._package = zipfile.ZipFile(io.BytesIO(data))
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        except Exception as error:  # damage shows as any of a dozen types, from three libraries
            raise self._damaged() from error
        self.sheet_names = self._book.sheet_names

    def sheet(self, name: str, table: str) -> Sheet:
        is_ods = "content.xml" in self._package.namelist()
        try:
            found = self._book.get_sheet_by_name(name)
            values = found.to_python(skip_empty_area=False)
            errors = {} if is_ods else error_cells(self._package, name)
        except Exception as error:
            raise self._damaged() from error
        rows = [[_cell(value, is_ods) for value in row] for row in values]
        if errors:
            rows += [[] for _ in range(len(rows), max(row for row, _ in errors) + 1)]
            width = max(len(rows[0]), max(column for _, column in errors) + 1)
            for cells in rows:
                cells += [""] * (width - len(cells))
            for (row, column), cell in errors.items():
                rows[row][column] = cell
        sheet = Sheet(table, f"sheet '{name}'", rows)
        for first, last in found.merged_cell_ranges or ():
            if first[0] < last[0] < len(rows) and first[1] < len(rows[0]) and rows[first[0]][first[1]] != "":
                sheet.warn("cells are merged down a column; only the top one has the value", first)
        return sheet

    def _damaged(self) -> InputError:
        return InputError([Fault(f"{self._name} is damaged or is not a workbook; save it again as .xlsx")])


def _cell(value: object, is_ods: bool) -> Cell:
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if isinstance(value, str):
        return error_shown(value) if is_ods and _ODS_ERROR.fullmatch(value) else value.strip()
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int):
        return float(value)
    return value if isinstance(value, date) else str(value)
