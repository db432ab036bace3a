"""The P&L, the market data, and the correlations between books."""

from limitdesk.study.study import GRIDS

from ...document.figures import Figures
from ...widgets import column, prose, row
from ..frame.catalogue import MARKET_TABLES
from ..frame.page import MARGIN
from ..parts.grid_editor import PASTE, GridEditor, GridTab
from .tables_tab import TablesTab

TABLES = MARKET_TABLES.split()
NO_PNL = (
    "No P&L yet; a study with positions needs none. In a spreadsheet, lay out a column 'date', then a column "
    "for each book.\nCopy it with its headings and choose Paste table, or import the file from the File menu."
)
WHEN_EMPTY = f"This table is empty. It serves to value positions; a study with P&L needs none.\nTo fill it, {PASTE}"


class PnlTab(GridTab):
    """This tab edits each book's P&L by date or scenario."""

    title = "P&L"

    def __init__(self, figures: Figures) -> None:
        super().__init__(figures, "pnl", NO_PNL)

    def refresh(self) -> None:
        super().refresh()
        self.editor.hint.setText(_basis(self.figures) + self.editor.model.layout.help)


class MarketTab(TablesTab):
    """This tab edits the prices, returns, volatilities and correlations of the instruments."""

    title = "Market data"

    def __init__(self, figures: Figures) -> None:
        super().__init__(figures)
        self.editors: dict[str, GridEditor] = {table: GridEditor(figures, table, WHEN_EMPTY) for table in TABLES}
        self._basis = prose("", "hint")
        top = row(
            self._offer({GRIDS[table].label: self.editors[table] for table in TABLES}), self._basis, grow=self._basis
        )
        self.setLayout(column(top, self.views, margin=MARGIN, grow=self.views))
        self.document.replaced.connect(self._open_first_filled)

    def refresh(self) -> None:
        study, choice = self.document.study, self.views.choice
        for place, table in enumerate(TABLES):
            choice.setItemText(place, GRIDS[table].label + " •" * bool(study.grid(table)))
        # Positions have their own tab, unless a column there belongs to no book.
        self.views.offer(TABLES.index("positions"), not set(study.positions.columns) <= set(study.hierarchy.books))
        self.editors[TABLES[self.views.currentIndex()]].refresh()
        self._basis.setText(f"{_basis(self.figures)}A dot marks a table with figures.")

    def _open_first_filled(self) -> None:
        self.views.setCurrentWidget(self.editors[next(filter(self.document.study.grid, TABLES[:-1]), "instruments")])


class CorrelationsTab(GridTab):
    """This tab shows the correlations between the books, and lets the user type their own."""

    title = "Correlations"

    def __init__(self, figures: Figures) -> None:
        super().__init__(figures, "book_correlations", "The books are listed here once the Limits page has some.")

    def refresh(self) -> None:
        editor, study = self.editor, self.document.study
        editor.refresh()
        editor.clear.setText("Use the estimates" if study.positions or study.pnl else "Clear table")
        estimated = "Estimated correlations of the books' losses. Type over one to design limits with your own matrix."
        editor.hint.setText(estimated if editor.model.is_estimate else editor.model.layout.help)


def _basis(figures: Figures) -> str:
    return f"Risk comes from: {figures.risk.basis}. " if figures.risk else ""
