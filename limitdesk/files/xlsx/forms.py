"""The sheets of a study, which people fill in: one header row, formats ready below it, and help on the cells."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from openpyxl import Workbook
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from limitdesk.formats import Kind
from limitdesk.study.fields import Field

from .worksheet import HEADER, Worksheet


class Heading(NamedTuple):
    """A heading describes one column of a form."""

    label: str
    width: float
    number_format: str | None = None  # also for the cells that the user fills in later
    right: bool = False


def add_form(workbook: Workbook, title: str, headings: Sequence[Heading]) -> Worksheet:
    widths = [max(each.width, min(len(each.label), 40) * 1.1 + 2) for each in headings]
    form = Worksheet(workbook, title, widths, form=True)
    for column, each in enumerate(headings, 1):
        form.put(column, each.label, HEADER.but(align="right" if each.right else "left"), indent=int(each.right))
        if each.number_format:
            form.native.column_dimensions[get_column_letter(column)].number_format = each.number_format
    if headings:
        form.next_row()
    form.native.freeze_panes, form.native.print_title_rows = "B2", "1:1"
    return form


def assist(form: Worksheet, cells: str, field: Field) -> None:
    """Show the field's help when one of these cells is selected, and offer its choices."""
    validation = DataValidation(sqref=cells, allow_blank=True, showInputMessage=True, prompt=field.help[:255])
    if field.kind is Kind.CHOICE:
        validation.type, validation.formula1 = "list", f'"{",".join(field.choices)}"'
        validation.showErrorMessage = True
    form.native.add_data_validation(validation)


def names_width(names: Iterable[object]) -> int:
    return min(max([12, *(len(str(name)) for name in names)]) + 3, 50)
