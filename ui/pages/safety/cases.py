"""Further correlations under which the proposal must hold too."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter

from limitdesk.faults import Fault
from limitdesk.study import CorrelationCase

from ...document.figures import Figures
from ...models.records import RecordModel
from ...spreadsheet.views import TableView
from ...widgets import column, heading, panel
from ..frame.page import MARGIN, Page
from ..parts.grid_editor import GridEditor
from ..parts.record_editor import RecordEditor

HINT = "The proposal must hold under every case too. Stress test shows the total under each, and what they cost."
NO_CASES = (
    "No cases yet. Choose Add case to take the correlations from some dates of the history, "
    "or to give a group of books one correlation."
)


class CasesTab(Page):
    """This tab edits the stress cases: those described by dates or a group of books, and one typed cell by cell."""

    title = "Stress cases"

    def __init__(self, figures: Figures) -> None:
        super().__init__(figures)
        model = RecordModel(figures, "correlation_cases")
        self.cases = RecordEditor(model, "case", CorrelationCase, HINT, TableView(model), NO_CASES)
        self.matrix = GridEditor(figures, "stress_correlations")
        both = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        both.addWidget(self.cases)
        both.addWidget(panel(column(heading("Your own stress correlations"), self.matrix, grow=self.matrix)))
        both.setSizes([170, 330])
        self.setLayout(column(both, margin=MARGIN))

    def refresh(self) -> None:
        self.matrix.refresh()

    def lead_to(self, fault: Fault) -> bool:
        return self.cases.lead_to(fault) or self.matrix.lead_to(fault)
