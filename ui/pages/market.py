"""Market data, and the correlations between books."""

from collections.abc import Mapping

from PySide6.QtWidgets import QTabWidget

from limitdesk.faults import Fault
from limitdesk.risk.data_check.finding import Finding, FurtherFindings
from limitdesk.study.study import GRIDS

from ..document.figures import Figures
from ..files.actions import Files
from ..widgets import caption, column, prose
from .frame.page import MARGIN, Page
from .parts.data_check import DataCheckPanel
from .parts.grid_editor import GridEditor
from .parts.holding_editor import HoldingEditor

TABLES = ("prices", "returns", "instruments", "correlations", "covariance", "pnl", "positions")


class TablesPage(Page):
    """This page has a tab for each of some tables."""

    editors: Mapping[str, GridEditor | HoldingEditor]
    tabs: QTabWidget

    def lead_to(self, fault: Fault) -> bool:
        if editor := self.editors.get(fault.table):
            self.tabs.setCurrentWidget(editor)
            editor.lead_to(fault)
        return editor is not None


class MarketPage(TablesPage):
    """This page edits the market data and the P&L, and checks them."""

    title = "Market data"

    def __init__(self, figures: Figures, files: Files) -> None:
        super().__init__(figures)
        self.editors = {table: GridEditor(figures, table) for table in TABLES}
        self.tabs = QTabWidget()
        for table, editor in self.editors.items():
            self.tabs.addTab(editor, caption(GRIDS[table].label))
        self.check = DataCheckPanel(figures, files, self._refresh_if_shown)
        self.tabs.addTab(self.check, self.check.title)
        self.tabs.currentChanged.connect(self.refresh)
        self._basis = prose("", "hint")
        self.setLayout(column(self.tabs, self._basis, margin=MARGIN, grow=self.tabs))
        self.document.replaced.connect(self._open_first_filled)

    def refresh(self) -> None:
        for place, table in enumerate(TABLES):
            filled = " •" if self.document.study.grid(table) else ""
            self.tabs.setTabText(place, caption(GRIDS[table].label) + filled)
        study = self.document.study  # positions have their own page, unless a column there belongs to no book
        self.tabs.setTabVisible(
            TABLES.index("positions"), not set(study.positions.columns) <= set(study.hierarchy.books)
        )
        if (shown := self.tabs.currentIndex()) < len(TABLES):
            self.editors[TABLES[shown]].refresh()
        if self.isVisible():
            self.check.refresh()
        self.tabs.setTabText(len(TABLES), self.check.title)
        basis = f"Risk comes from: {self.figures.risk.basis}. " if self.figures.risk else ""
        self._basis.setText(f"{basis}A dot marks a table with figures. Right-click a name to rename or delete it.")

    def lead_to(self, fault: Fault) -> bool:
        """A finding leads to its remedies, and from there to its cell."""
        if not isinstance(fault, Finding | FurtherFindings):
            return super().lead_to(fault)
        self.tabs.setCurrentWidget(self.check)
        self.check.select(fault)
        return True

    def _open_first_filled(self) -> None:
        self.tabs.setCurrentWidget(self.editors[next(filter(self.document.study.grid, TABLES[:-1]), "instruments")])


class CorrelationsPage(Page):
    """This page shows the correlations between the books, and lets the user type their own."""

    title = "Correlations"

    def __init__(self, figures: Figures) -> None:
        super().__init__(figures)
        self.editor = GridEditor(figures, "book_correlations")
        self.setLayout(column(self.editor, margin=MARGIN - 6))

    def refresh(self) -> None:
        editor, study = self.editor, self.document.study
        editor.refresh()
        editor.clear.setText("Use the estimates" if study.positions or study.pnl else "Clear table")
        estimated = "Estimated correlations of the books' losses. Type over one to design limits with your own matrix."
        editor.hint.setText(estimated if editor.model.is_estimate else editor.model.layout.help)

    def lead_to(self, fault: Fault) -> bool:
        if fault.table == self.editor.table:
            self.editor.lead_to(fault)
        return fault.table == self.editor.table
