"""The RAROC that the study's decision problem implies, beside the conventional one."""

import numpy as np
from PySide6.QtWidgets import QTabWidget, QWidget

from limitdesk.analyses.performance import PerformanceResult, assess_performance
from limitdesk.faults import Fault
from limitdesk.reports import performance
from limitdesk.reports.performance_wording import problem_in_words
from limitdesk.reports.table import Table

from .. import theme
from ..figures import Figures
from ..files import Files
from ..models.table import TableModel
from ..phrasing import phrased
from ..plots import Plot
from ..views import ResultView
from ..widgets import button, column, panel, prose, row
from .asking import Asking
from .page import MARGIN, Page, scrolling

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
        self.note.setText(phrased(Fault(table.note)) if table else "")
        self.note.setEnabled(not outdated)
        self.plot.item.setOpacity(0.35 if outdated else 1)
        self._figures.setVisible(bool(table and table.rows))


class PerformancePage(Page):
    title = "Performance"

    def __init__(self, figures: Figures, files: Files) -> None:
        super().__init__(figures)
        self.asking: Asking[PerformanceResult] = Asking(
            figures, "performance", "Measuring performance", self._refresh_if_shown
        )
        self.summary, self.retry = prose(), button("Recalculate", self.asking.retry)
        writer = "reports.performance_workbook.write_performance"
        self.export = button("Export…", lambda: files.export("performance", writer, self.asking.result))
        self.views, self.problems, self.tabs = {name: _Measures() for name in TABLES}, TableModel(self), QTabWidget()
        for name, view in self.views.items():
            self.tabs.addTab(view, name)
        self._problems_note = prose("", "hint")
        problems = column(self._problems_note, ResultView(self.problems, whole=True), None, margin=6)
        self.tabs.addTab(scrolling(problems), "Problems")
        top = row(self.summary, self.retry, self.export, grow=self.summary)
        self.setLayout(column(top, self.tabs, margin=MARGIN, grow=self.tabs))

    def refresh(self) -> None:
        asking = self.asking
        if limits := self.figures.current_limits:
            asking.ask(assess_performance, limits)
        found, current = asking.result, asking.current
        self.summary.setText(problem_in_words(current) if current else asking.trouble or self._hint())
        self.retry.setVisible(asking.cancelled)
        self.export.setEnabled(current is not None)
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
            return f"{phrased(self.figures.errors[0])}."
        return "Calculating…" if self.figures.current_limits else self.waiting_hint()
