"""What the proposal promises, what each bound and each level of assurance costs, and the design's track record."""

from functools import partial

from PySide6.QtWidgets import QTabWidget, QWidget

from limitdesk.analyses.assurance import AssuranceLevel, AssuranceResult, assess_assurance
from limitdesk.reports.assurance import cost_table, record_table, trials_table
from limitdesk.reports.common.table import Table
from limitdesk.reports.excel.assurance import write_assurance
from limitdesk.reports.limits.promise import guarantee
from limitdesk.reports.limits.tables import demands_table, dual_price_table
from limitdesk.reports.limits.wording import remarks
from limitdesk.study.editing.edits import set_setting

from ..document.figures import Figures
from ..files.actions import Files
from ..models.table import TableModel
from ..plots.assurance import CostPlot, RecordPlot
from ..spreadsheet.views import ResultView
from ..widgets import column, heading, panel, prose, row, scrolling
from .frame.page import MARGIN, Page
from .frame.page_job import PageJob

CLICK = "Click a point to propose its limits."


class _Finding(QWidget):
    """A sentence, a plot and its table."""

    def __init__(
        self, job: PageJob[AssuranceResult], plot: CostPlot | RecordPlot, files: Files, *, beside: bool
    ) -> None:
        super().__init__()
        self.summary, self.hint, self.model, self.plot = prose(), prose("", "hint"), TableModel(self), plot
        self.export = job.export_button(lambda found: files.export("track record", write_assurance, found))
        view = ResultView(self.model, whole=True)
        both = row(plot.widget, panel(column(view, None))) if beside else column(plot.widget, view)
        both.setStretch(0, 4)
        both.setStretch(1, 3 * beside)
        self._body = panel(both)
        top = row(self.summary, job.retry_button(), self.export, grow=self.summary)
        self.setLayout(layout := column(top, self.hint, self._body, margin=6, grow=self._body))
        layout.addStretch(0)  # keeps a sentence without figures at the top

    def fill(self, table: Table | None, hint: str, waiting: str) -> None:
        self.summary.setText(waiting or (table.note if table else ""))
        self.hint.setText(hint)
        self.model.show(table, outdated=bool(waiting))
        self._body.setVisible(bool(table and table.rows))
        self.plot.item.setOpacity(0.35 if waiting else 1)


class GuaranteePage(Page):
    """This page says what the proposal promises, what that costs, and how such limits have held."""

    title = "Guarantee"

    def __init__(self, figures: Figures, files: Files) -> None:
        super().__init__(figures)
        self.job: PageJob[AssuranceResult] = PageJob(figures, "assurance", "Trying the design", self._refresh_if_shown)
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
        self.cost = _Finding(self.job, CostPlot(self._choose), files, beside=True)
        self.record, self.tabs = _Finding(self.job, RecordPlot(), files, beside=False), QTabWidget()
        self.tabs.addTab(scrolling(column(self.promise, self._details, None, margin=6)), "The promise")
        self.tabs.addTab(self.cost, "Cost of assurance")
        self.tabs.addTab(self.record, "Track record")
        self.tabs.currentChanged.connect(self.refresh)
        self.job.answered.connect(self.cost.plot.draw)
        self.job.answered.connect(self.record.plot.draw)
        self.setLayout(column(self.tabs, margin=MARGIN))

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
        if current and self.tabs.currentIndex():  # it designs many times, so only for those who look
            self.job.ask(assess_assurance, current)
        found = self.job.result
        waiting = "" if self.job.current else self.job.trouble or ("Calculating…" if current else self.waiting_hint())
        warned = [f"Warning: {fault}." for fault in found.warnings] if found else []
        method = [trials_table(found).note] if found and found.trials else []
        self.cost.fill(
            cost_table(found).only("limits", "chance", "gain") if found else None,
            " ".join([CLICK] * bool(found and found.levels) + warned),
            waiting,
        )
        self.record.fill(record_table(found) if found else None, " ".join(method + warned), waiting)

    def _choose(self, level: AssuranceLevel) -> None:
        self.document.edit("Set assurance", partial(set_setting, name="assurance", value=level.assurance))
