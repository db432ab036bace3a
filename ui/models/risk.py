"""The hierarchy with VaR and ES, as the Risk page's navigator."""

from limitdesk.reports.common.table import Table
from limitdesk.reports.risk import RISK_COLUMNS, risk_table

from ..document.figures import Figures
from .base import ROOT, Cell, Index, result_cell, result_heading
from .hierarchy import HierarchyModel

KEYS = ("portfolio", "var", "es")


class RiskTreeModel(HierarchyModel):
    """This model shows the hierarchy with VaR and ES."""

    def __init__(self, figures: Figures) -> None:
        self._figures = figures
        self._table: Table | None = None
        super().__init__(figures.document)
        figures.changed.connect(self._show_figures)

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(KEYS)

    def header(self, section: int) -> Cell:
        column = next(column for column in RISK_COLUMNS if column.key == KEYS[section])
        return result_heading(column)

    def figure(self, name: str, column: int) -> Cell:
        if self._table is None:
            return Cell()
        cell = result_cell(self._table, self._table.cell(name, KEYS[column]), self._table.column(KEYS[column]))
        cell.outdated = not self._figures.current_risk
        return cell

    def _show_figures(self) -> None:
        self._table = risk_table(self._figures.risk) if self._figures.risk else None
        self.redraw()
