"""Cells and workbooks written so that Excel finds in them exactly what was meant."""

from __future__ import annotations

import math
import re
from datetime import date
from typing import TYPE_CHECKING, Any

from limitdesk.formats import Value

if TYPE_CHECKING:
    from openpyxl.cell import Cell

_NEEDS_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_FIRST_DATE = date(1900, 3, 1)  # Excel's calendar is wrong before it


class Formula(str):
    """A formula carries its value, for viewers that calculate nothing, such as Protected View and mail previews."""

    value: float | str

    def __new__(cls, text: str, value: float | str) -> Formula:
        formula = super().__new__(cls, text)
        formula.value = value
        return formula


def set_formula(cell: Any, formula: Formula) -> None:
    cell._value, cell.data_type = formula, "f"  # the public setter would make a plain string of it


def set_text(cell: Cell, text: str) -> None:
    """Text stays text, even if it looks like a formula, an error or a number."""
    whole = re.sub("[\ud800-\udfff]", "\ufffd", text)
    cell.value = _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", whole)  # Excel's own escape
    cell.data_type = "s"
    if text and not text[0].isalpha():
        cell.quotePrefix = True  # so that editing the cell does not convert it either


def set_number(cell: Cell, number: float) -> None:
    """With all 17 digits; openpyxl would round a float to 16."""
    cell.value = repr(float(number))
    if math.isfinite(number):
        cell.data_type = "n"


def set_value(cell: Cell, value: Value) -> None:
    if isinstance(value, date) and value.toordinal() >= _FIRST_DATE.toordinal():
        cell.value = value
        cell.number_format = "yyyy-mm-dd"
    elif isinstance(value, str | date):
        if value:
            set_text(cell, str(value))
    elif value is not None:
        set_number(cell, value)
