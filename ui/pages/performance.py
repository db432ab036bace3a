"""RAROC beside the other returns on capital, one question at a time."""

import numpy as np
from PySide6.QtGui import QResizeEvent

from limitdesk.analyses.performance.assess import PerformanceResult, assess_performance
from limitdesk.faults import Fault
from limitdesk.reports.common.labels import fault_text
from limitdesk.reports.common.table import Table
from limitdesk.reports.excel.performance import write_performance
from limitdesk.reports.performance import MOST_BARS, VIEWS, bars_table

from .. import theme
from ..document.figures import Figures
from ..files.actions import Files
from ..models.table import TableModel
from ..plots.plot import Plot
from ..spreadsheet.views import ResultView
from ..widgets import choice, column, panel, prose, row
from .frame.page import MARGIN, Page
from .frame.page_job import PageJob

SHOWN_AS = ("Table", "Chart")


class PerformancePage(Page):
    """This page sets RAROC beside the other returns on capital, each under the question that it answers."""

    title = "Performance"

    def __init__(self, figures: Figures, files: Files) -> None:
        super().__init__(figures)
        self.job: PageJob[PerformanceResult] = PageJob(
            figures, "performance", "Measuring performance", self._refresh_if_shown
        )
        self.question = choice("Question", {question: question for question in VIEWS})
        self.shown_as = choice("Shown as", {name: name for name in SHOWN_AS})
        for box in (self.question, self.shown_as):
            box.currentIndexChanged.connect(self._refresh_if_shown)
        self.summary, self.retry = prose(), self.job.retry_button()
        self.export = self.job.export_button(lambda found: files.export("performance", write_performance, found))
        self.model, self.plot = TableModel(self), Plot()
        self.view = ResultView(self.model)
        self._drawn: Table | None = None
        self._figures = panel(column(self.view, self.plot.widget))
        top = row(self.question, self.shown_as, None, self.retry, self.export)
        layout = column(top, self.summary, self._figures, margin=MARGIN, grow=self._figures)
        layout.addStretch(0)  # keeps a sentence without figures at the top
        self.setLayout(layout)
        self.document.replaced.connect(self._start_afresh)

    def refresh(self) -> None:
        job = self.job
        if limits := self.figures.current_limits:
            job.ask(assess_performance, limits)
        found, current = job.result, job.current
        table = VIEWS[self.question.currentText()](found) if found else None
        self.summary.setText(fault_text(Fault(table.note)) if table and current else job.trouble or self._hint())
        self.model.show(table, outdated=not current)
        most = min(MOST_BARS, self.height() // (3 * self.fontMetrics().lineSpacing()) or 1)  # so that no names overlap
        bars = bars_table(found, table, most) if found and table else None
        has_bars = bool(bars and bars.rows)
        charted = has_bars and self.shown_as.currentText() == "Chart"
        if bars and charted and bars != self._drawn:
            self._draw(bars)
        self.plot.item.setOpacity(1 if current else 0.35)
        self.shown_as.setVisible(has_bars)
        self.plot.widget.setVisible(charted)
        self.view.setVisible(not charted)
        self._figures.setVisible(bool(table and table.rows))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self.plot.widget.isVisible():
            self.refresh()

    def _start_afresh(self) -> None:
        for box in (self.question, self.shown_as):
            box.setCurrentIndex(0)

    def _draw(self, bars: Table) -> None:
        self._drawn = bars
        self.plot.reset("% a year")
        self.plot.item.setTitle(bars.note, color=theme.MUTED, size="9pt")
        values = 100 * np.array([figures for _, *figures in bars.rows], dtype=float)
        self.plot.grouped_bars([str(each[0]) for each in bars.rows], values, [each.label for each in bars.columns[1:]])

    def _hint(self) -> str:
        if self.figures.no_solution and self.figures.errors and not self.figures.pending:
            return f"{fault_text(self.figures.errors[0])}."
        return "Calculating…" if self.figures.current_limits else self.waiting_hint()
