"""Strategic constraints, each with its dual price."""

from PySide6.QtWidgets import QGridLayout

from limitdesk.faults import Fault
from limitdesk.study import Constraint
from limitdesk.study.defaults import size_basis

from ...document.figures import Figures
from ...models.records import ConstraintModel
from ...widgets import column, heading, label, prose, scrolling
from ..frame.page import MARGIN, Page
from ..parts.record_editor import RecordEditor

RULES = {
    "Band": "Each book stays near today's size: min -20%, max 20%.",
    "Share band": "Each book's share of the total stays near today's, in points: min -5%, max 5%.",
    "Sum": "The books add up to at least or at most an amount.",
    "Sum band": "The books' sum stays near today's; with min and max 0% they only trade among themselves.",
    "Share": "The books make up at least or at most a share of the total: min 40%.",
    "Turnover": "All increases and cuts add up to at most an amount.",
    "ROE": "The books' yearly profit is at least this rate on equity: min 12%.",
}


class ConstraintsTab(Page):
    """This tab edits the strategic constraints, and shows the dual price of each."""

    title = "Constraints"

    def __init__(self, figures: Figures) -> None:
        super().__init__(figures)
        hint = (
            "Bounds that the proposal must keep for reasons of strategy; none is needed. Under Books, name portfolios "
            "or tags (see Limits, Exposure), separated by semicolons. Blank is all."
        )
        self.editor = RecordEditor(
            ConstraintModel(figures), "constraint", lambda name: Constraint(name, rule="band", min=-0.5, max=0.5), hint
        )
        self._none = label("No constraints yet. Choose Add constraint, then one of the rules below.", "hint")
        self._basis = prose("", "hint")
        rules = QGridLayout()
        rules.setColumnStretch(1, 1)
        rules.setHorizontalSpacing(14)
        for line, (rule, meaning) in enumerate(RULES.items()):
            rules.addWidget(label(rule, wrap=False), line, 0)
            rules.addWidget(prose(meaning, "hint"), line, 1)
        self.setLayout(
            column(
                scrolling(column(self.editor, self._none, heading("Rules"), rules, self._basis, None, margin=MARGIN))
            )
        )

    def refresh(self) -> None:
        self._none.setVisible(not self.document.study.constraints)
        self._basis.setText(
            f"Unless its row says otherwise, a book's size is its {size_basis(self.document.study)}. "
            "Funding, equity and the cost of moving are on the tab General."
        )

    def lead_to(self, fault: Fault) -> bool:
        return self.editor.lead_to(fault)
