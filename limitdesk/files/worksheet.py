"""One formatted worksheet, written row by row."""

import textwrap
from collections.abc import Iterable, Sequence

from openpyxl import Workbook
from openpyxl.cell import Cell, WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from ..formats import Kind, Value
from ..study.fields import Field
from .excel import set_value

MOST_ROWS, MOST_COLUMNS = 1_048_576, 16_384

_HEADER_FONT = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
_HEADER_FILL = PatternFill("solid", fgColor="1F3864")
_BOLD = Font(name="Calibri", size=11, bold=True)


class Worksheet:
    """Columns are set up first, then the header and the rows follow."""

    def __init__(self, workbook: Workbook, title: str) -> None:
        self._sheet = sheet = workbook.create_sheet(title)
        self._headings: list[Cell] = []
        self.rows = 0
        sheet.freeze_panes = "B2"
        sheet.print_title_rows = "1:1"
        sheet.page_setup.orientation, sheet.page_setup.paperSize, sheet.page_setup.fitToHeight = "landscape", 9, 0

    @property
    def columns(self) -> int:
        return len(self._headings)

    def add_column(self, heading: str, width: float, number_format: str | None = None, *, right: bool = False) -> str:
        """Returns the column's letter. The format is for cells that the user fills in later."""
        cell = self.cell(heading)
        cell.font, cell.fill = _HEADER_FONT, _HEADER_FILL
        cell.alignment = Alignment(horizontal="right", indent=1) if right else Alignment(horizontal="left")
        self._headings.append(cell)
        letter = get_column_letter(len(self._headings))
        self._sheet.column_dimensions[letter].width = max(width, min(len(heading), 40) * 1.1 + 2)
        if number_format:
            self._sheet.column_dimensions[letter].number_format = number_format
        return letter

    def write_header(self) -> None:
        self._sheet.sheet_properties.pageSetUpPr.fitToPage = len(self._headings) <= 20
        self.append(self._headings)

    def cell(self, value: Value, number_format: str | None = None) -> Cell:
        cell = WriteOnlyCell(self._sheet)
        if number_format:
            cell.number_format = number_format
        set_value(cell, value)
        return cell

    def text(self, value: Value, number_format: str | None = None, *, bold: bool = False) -> Cell:
        """A cell that wraps, for a row that is mostly words."""
        cell = self.cell(value, number_format)
        cell.alignment = Alignment(horizontal="left", vertical="top", wrap_text=True)
        if bold:
            cell.font = _BOLD
        return cell

    def append(self, cells: Sequence[Cell | None]) -> None:
        self._sheet.append(cells)
        self.rows += 1

    def append_wrapped(self, cells: Sequence[Cell | None]) -> None:
        """With a height that shows every line; not every spreadsheet program works it out on opening."""
        lines = [
            len(textwrap.wrap(str(cell.value), int(self._sheet.column_dimensions[get_column_letter(column)].width)))
            for column, cell in enumerate(cells, 1)
            if cell is not None
        ]
        self._sheet.row_dimensions[self.rows + 1].height = 15 * max([1, *lines]) + 3
        self.append(cells)

    def assist(self, cells: str, field: Field) -> None:
        """Show the field's help when one of these cells is selected, and offer its choices."""
        validation = DataValidation(sqref=cells, allow_blank=True, showInputMessage=True, prompt=field.help[:255])
        if field.kind is Kind.CHOICE:
            validation.type, validation.formula1 = "list", f'"{",".join(field.choices)}"'
            validation.showErrorMessage = True
        self._sheet.data_validations.append(validation)


def width_for(names: Iterable[object]) -> int:
    return min(max([12, *(len(str(name)) for name in names)]) + 3, 50)
