"""The RAROC that the study's decision problem implies, beside the conventional one."""

import numpy as np
from PySide6.QtWidgets import QTabWidget, QWidget

from limitdesk.analyses.performance.assess import PerformanceResult, assess_performance
from limitdesk.faults import Fault
from limitdesk.reports import performance
from limitdesk.reports.common.table import Table
from limitdesk.reports.excel.performance import write_performance
from limitdesk.reports.performance import problem_in_words

from .. import theme
from ..document.figures import Figures
from ..fault_text import fault_text
from ..files.actions import Files
from ..models.table import TableModel
from ..plots.plot import Plot
from ..spreadsheet.views import ResultView
from ..widgets import column, panel, prose, row, scrolling
from .frame.page import MARGIN, Page
from .frame.page_job import PageJob

TABLES = {
    "Today": performance.today_table,
    "Optimum": performance.optimum_table,
    "Realised": performance.realised_table,
}


class _Measures(QWidget):
    """One view's sentences, table and bars."""

    def __init__(self) -> None:
        super().__init__()
        self.note, self.model, self.plot = prose(), TableModel(self), Plot()
        self.view = ResultView(self.model)
        both = column(self.view, self.plot.widget)
        both.setStretch(0, 5)
        both.setStretch(1, 4)
        self._figures = panel(both)
        layout = column(self.note, self._figures, margin=6, grow=self._figures)
        layout.addStretch(0)  # keeps a note without figures at the top
        self.setLayout(layout)

    def fill(self, found: PerformanceResult | None, table: Table | None, *, outdated: bool) -> None:
        if found and table and table.rows and table != self.model.table:
            bars = performance.bars_table(found, table)
            self.plot.reset("RAROC (%)")
            self.plot.item.setTitle(bars.note or None, color=theme.MUTED, size="9pt")
            self.plot.widget.setVisible(bool(bars.rows))
            if bars.rows:
                values = 100 * np.array([figures for _, *figures in bars.rows], dtype=float)
                self.plot.grouped_bars([str(each[0]) for each in bars.rows], values, ["Conventional", "Implied"])
        self.model.show(table, outdated=outdated)
        self.note.setText(fault_text(Fault(table.note)) if table else "")
        self.note.setEnabled(not outdated)
        self.plot.item.setOpacity(0.35 if outdated else 1)
        self._figures.setVisible(bool(table and table.rows))


class PerformancePage(Page):
    """This page sets the RAROC that the decision problem implies beside the conventional one."""

    title = "Performance"

    def __init__(self, figures: Figures, files: Files) -> None:
        super().__init__(figures)
        self.job: PageJob[PerformanceResult] = PageJob(
            figures, "performance", "Measuring performance", self._refresh_if_shown
        )
        self.summary, self.retry = prose(), self.job.retry_button()
        self.export = self.job.export_button(lambda found: files.export("performance", write_performance, found))
        self.views, self.problems, self.tabs = {name: _Measures() for name in TABLES}, TableModel(self), QTabWidget()
        for name, view in self.views.items():
            self.tabs.addTab(view, name)
        self._problems_note = prose("", "hint")
        problems = column(self._problems_note, ResultView(self.problems, whole=True), None, margin=6)
        self.tabs.addTab(scrolling(problems), "Problems")
        top = row(self.summary, self.retry, self.export, grow=self.summary)
        self.setLayout(column(top, self.tabs, margin=MARGIN, grow=self.tabs))

    def refresh(self) -> None:
        job = self.job
        if limits := self.figures.current_limits:
            job.ask(assess_performance, limits)
        found, current = job.result, job.current
        self.summary.setText(problem_in_words(current) if current else job.trouble or self._hint())
        self.problems.show(performance.problems_table(self.document.study.settings))
        self._problems_note.setText(self.problems.table.note)
        stuck = found is None and bool(self.figures.errors)  # only the list of problems has anything to show
        was_stuck = not self.tabs.isTabEnabled(0)
        for place, (name, view) in enumerate(self.views.items()):
            view.fill(found, TABLES[name](found) if found else None, outdated=not current)
            self.tabs.setTabEnabled(place, not stuck)
        if was_stuck and not stuck:
            self.tabs.setCurrentIndex(0)

    def _hint(self) -> str:
        if self.figures.no_solution and self.figures.errors and not self.figures.pending:
            return f"{fault_text(self.figures.errors[0])}."
        return "Calculating…" if self.figures.current_limits else self.waiting_hint()
