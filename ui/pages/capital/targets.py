"""Each portfolio's targets, and how much of the regulatory capital each rule takes."""

from limitdesk.reports import capital

from ...document.figures import Figures
from ...models.table import TableModel
from ...spreadsheet.views import ResultView
from ...widgets import column, heading, panel, prose, scrolling
from ..frame.page import MARGIN, Page

NO_RULES = "No regulatory rule applies to this proposal. To add one, see Settings, Regulatory capital."


class TargetsTab(Page):
    """This tab shows the targets that follow from the proposal, and its use of regulatory capital."""

    title = "Targets"

    def __init__(self, figures: Figures) -> None:
        super().__init__(figures)
        self.summary, self._rules_note = prose(), prose("", "hint")
        self.targets, self.rules = TableModel(self), TableModel(self)
        self._rules_view = ResultView(self.rules, whole=True)
        targets = ResultView(self.targets, whole=True)
        self._tables = panel(column(targets, heading("Regulatory capital"), self._rules_note, self._rules_view))
        self.setLayout(column(scrolling(column(self.summary, self._tables, None, margin=MARGIN))))

    def refresh(self) -> None:
        result, outdated = self.figures.limits, not self.figures.current_limits
        self.targets.show(capital.targets_table(result) if result else None, outdated=outdated)
        self.rules.show(capital.regulation_table(result) if result else None, outdated=outdated)
        self._tables.setVisible(result is not None)
        self._rules_view.setVisible(bool(self.rules.table.rows))
        self._rules_note.setText(self.rules.table.note if self.rules.table.rows else NO_RULES)
        self.summary.setText(self.waiting_hint() if outdated else self.targets.table.note)
