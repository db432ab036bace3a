"""What the proposal promises, and what each bound costs."""

from limitdesk.reports.limits.promise import guarantee
from limitdesk.reports.limits.tables import demands_table, dual_price_table
from limitdesk.reports.limits.wording import remarks

from ...document.figures import Figures
from ...models.table import TableModel
from ...spreadsheet.views import ResultView
from ...widgets import column, heading, panel, prose, scrolling
from ..frame.page import MARGIN, Page


class GuaranteeTab(Page):
    """This tab says what the proposal promises, and what each bound costs."""

    title = "Guarantee"

    def __init__(self, figures: Figures) -> None:
        super().__init__(figures)
        self.promise, self.remarks, self._price_note = prose(), prose("", "hint"), prose("", "hint")
        self.demands, self.prices = TableModel(self), TableModel(self)
        self._demands_view = ResultView(self.demands, whole=True)
        self._details = panel(
            column(
                self.remarks,
                heading("Today's limits and the proposal, checked"),
                self._demands_view,
                heading("What each bound costs"),
                self._price_note,
                ResultView(self.prices, whole=True),
            )
        )
        self.setLayout(column(scrolling(column(self.promise, self._details, None, margin=MARGIN))))

    def refresh(self) -> None:
        result, current = self.figures.limits, self.figures.current_limits
        self._details.setVisible(result is not None)
        self.promise.setText("\n".join(guarantee(result)) if result else self.waiting_hint())
        self.promise.setEnabled(bool(current or not result))
        if result and not result.promise.provisional:
            self.remarks.setText("\n".join(remarks(result)))
            self.remarks.setVisible(bool(self.remarks.text()))
            self.demands.show(demands_table(result), outdated=not current)
            self._demands_view.stretch(0, 2, 4)
            self.prices.show(dual_price_table(result), outdated=not current)
            self._price_note.setText(self.prices.table.note)
        self._details.setEnabled(not (result and result.promise.provisional))
