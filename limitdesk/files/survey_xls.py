"""The survey of an .xls sheet, by xlrd."""

import io
from typing import Any

import xlrd

from .survey import DAYS_TO_1904, ERROR_CODES, Survey, error_shown


def has_password(data: bytes) -> bool:
    """Calamine, given bytes, only says that it cannot detect the format."""
    try:
        with _opened(data):
            return False
    except xlrd.XLRDError as error:
        return "encrypted" in str(error)


def survey_xls(data: bytes, sheet_name: str) -> Survey:
    with _opened(data) as book:
        sheet = book.sheet_by_name(sheet_name)
        survey = Survey(rows=sheet.nrows, columns=sheet.ncols, serial_shift=DAYS_TO_1904 * book.datemode)
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    survey.unreadable[row, column] = error_shown(ERROR_CODES.get(sheet.cell_value(row, column), "#N/A"))
    return survey


def _opened(data: bytes) -> Any:
    # Its remarks would otherwise go to standard output.
    return xlrd.open_workbook(file_contents=data, on_demand=True, ragged_rows=True, logfile=io.StringIO())
