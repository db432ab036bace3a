"""What the proposal promises, how it and today's limits meet the four demands, and what each bound costs."""

from limitdesk.reports.limits.tables import demands_table, dual_price_table
from limitdesk.reports.limits.wording import guarantee, remarks

from ..document.figures import Figures
from ..models.table import TableModel
from ..spreadsheet.views import ResultView
from ..widgets import column, heading, panel, prose
from .frame.page import MARGIN, Page, scrolling


class GuaranteePage(Page):
    """This page says what the proposal promises, how it meets the four demands, and what each bound costs."""

    title = "Guarantee"

    def __init__(self, figures: Figures) -> None:
        super().__init__(figures)
        self.promise, self.remarks, self._price_note = prose(), prose("", "hint"), prose("", "hint")
        self.demands, self.prices = TableModel(self), TableModel(self)
        self._demands_view = ResultView(self.demands, whole=True)
        self._details = panel(
            column(
                self.remarks,
                heading("Four demands on a limit system"),
                self._demands_view,
                heading("Dual prices"),
                self._price_note,
                ResultView(self.prices, whole=True),
            )
        )
        self.setLayout(
            column(scrolling(column(heading("The promise"), self.promise, self._details, None, margin=MARGIN)))
        )

    def refresh(self) -> None:
        result, outdated = self.figures.limits, not self.figures.current_limits
        self._details.setVisible(result is not None)
        self.promise.setText(guarantee(result) if result else self.waiting_hint())
        self.promise.setEnabled(not (result and outdated))
        if result:
            self.remarks.setText("\n".join(remarks(result)))
            self.remarks.setVisible(bool(self.remarks.text()))
            self.demands.show(demands_table(result), outdated=outdated)
            self._demands_view.stretch(0, 2, 4)
            self.prices.show(dual_price_table(result), outdated=outdated)
            self._price_note.setText(self.prices.table.note)
