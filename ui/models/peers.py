"""The coloured tables of a peer panel's estimate."""

import textwrap

from PySide6.QtCore import QObject

from limitdesk.formats import fixed
from limitdesk.study import Grid

from .. import theme
from .base import Cell, Index
from .table import TableModel

HEADER_LETTERS = 11  # to a row, so that long names do not widen a matrix


class LineModel(TableModel):
    """This model colours the figures that stand under a business line, and shows their standard errors if any."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.errors: Grid | None = None

    def header(self, section: int) -> Cell:
        cell = super().header(section)
        cell.text = textwrap.fill(cell.text, HEADER_LETTERS, break_long_words=False)
        return cell

    def describe(self, index: Index) -> Cell:
        cell, row, column = super().describe(index), self.table.rows[index.row()], self.table.columns[index.column()]
        if column.key.startswith("line ") and isinstance(value := row[index.column()], float):
            cell.background = theme.PANEL if cell.outdated else theme.correlation_colour(value)
            if self.errors and (error := self.errors.cell(str(row[0]), column.label)) is not None:
                if row[0] == column.label:
                    return Cell("1", colour=theme.MUTED, background=theme.PANEL)
                cell.help = f"{row[0]} with {column.label}: {fixed(value, 4)}, standard error {fixed(error, 4)}"
                cell.text += f" ±{fixed(error, 3 if error < 0.005 else 2)}"
        return cell
