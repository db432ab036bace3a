"""A result table, read only."""

from PySide6.QtCore import QObject

from limitdesk.reports.table import Table
from limitdesk.reports.tables import VERDICTS

from .. import theme
from .base import ROOT, Cell, CellModel, Index

VERDICT_COLOURS = {VERDICTS[True]: theme.GREEN, VERDICTS[False]: theme.RED}


class TableModel(CellModel):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.table = Table("", (), ())
        self._outdated = False

    def show(self, table: Table | None, *, outdated: bool = False) -> None:
        table, self._outdated = table or Table("", (), ()), outdated
        if table == self.table:
            self.redraw()
        else:
            self.beginResetModel()
            self.table = table
            self.endResetModel()

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.table.rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.table.columns)

    def header(self, section: int) -> Cell:
        column = self.table.columns[section]
        return Cell(column.label, figure=column.is_figure, help=column.help)

    def describe(self, index: Index) -> Cell:
        column = self.table.columns[index.column()]
        text = self.table.text(self.table.rows[index.row()][index.column()], column)
        colour = VERDICT_COLOURS.get(text) if column.key in ("today", "proposal", "verdict") else None
        bold = bool(colour) or self.table.is_parent(index.row())
        indent = "" if index.column() else "    " * self.table.depth(index.row())
        return Cell(indent + text, figure=column.is_figure, colour=colour, bold=bold, outdated=self._outdated)
