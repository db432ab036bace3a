"""The yearly review: use of the limits, the backtest and their events, each above one portfolio's days."""

from collections.abc import Callable

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtWidgets import QSplitter

from limitdesk.analyses.review.usage import ReviewResult, review_usage
from limitdesk.faults import Fault
from limitdesk.reports import review
from limitdesk.reports.common.table import Table
from limitdesk.reports.excel.review import write_review

from ... import theme
from ...document.figures import Figures
from ...files.actions import Files
from ...models.base import Cell, Index
from ...models.table import TableModel
from ...plots.plot import Plot
from ...plots.review import draw_days
from ...spreadsheet.views import ResultView
from ...widgets import button, column, panel, prose, row, say_when_empty
from ..frame.page import MARGIN, Page
from ..frame.page_job import FaultLines
from ..frame.shared_jobs import SharedJobs

NO_USAGE = "The review shows how the limits were used and backtests the VaR. It needs each day's reported VaR."


class _ReviewModel(TableModel):
    def describe(self, index: Index) -> Cell:
        cell, key = super().describe(index), self.table.columns[index.column()].key
        if key == "zone" and cell.text:
            zones = {"Green": theme.GREEN, "Amber": theme.AMBER, "Red": theme.RED}
            cell.colour, cell.bold = zones[cell.text], True
        elif key == "breaches" and self.table.rows[index.row()][index.column()]:
            cell.colour, cell.bold = theme.RED, True
        return cell


class _ReviewTab(Page):
    """One table of the review, above the days of the portfolio that is selected in it."""

    table_of: Callable[[ReviewResult], Table]
    when_empty = ""

    def __init__(self, figures: Figures, files: Files, jobs: SharedJobs) -> None:
        super().__init__(figures)
        self.job = job = jobs.review
        self.plotted = ""
        self._drawn: ReviewResult | None = None
        self.summary, self.faults, self.note = prose(), FaultLines(self), prose("", "hint")
        self.enter = button("Enter daily usage", lambda: self.go_to(Fault("", "usage")), "primary")
        self.export = job.export_button(lambda found: files.export("review", write_review, found, self.plotted))
        self.model, self.plot = _ReviewModel(self), Plot()
        self.view = ResultView(self.model)
        say_when_empty(self.view, self.when_empty)
        self.view.selectionModel().currentChanged.connect(self._choose)
        self._both = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self._both.addWidget(self.view)
        self._both.addWidget(panel(column(self.note, self.plot.widget, grow=self.plot.widget)))
        self._both.setSizes([260, 270])
        top = row(self.summary, self.enter, job.retry_button(), self.export, grow=self.summary)
        self.setLayout(layout := column(top, self.faults, self._both, margin=MARGIN, grow=self._both))
        layout.addStretch(0)  # keeps a sentence without figures at the top
        job.changed.connect(self._refresh_if_shown)

    def refresh(self) -> None:
        study, job = self.document.study, self.job
        if study.usage:
            job.ask(review_usage, study)
        found, current = job.result if study.usage and not job.errors else None, job.current
        if found is not self._drawn:
            self._drawn = found
            self.model.show(self.table_of(found) if found else None)
            self._draw()
        self.model.show(self.model.table, outdated=not current)
        waiting = "There is no review for the study as it stands." if job.errors else "Calculating…"
        self.summary.setText(review.headline(current) if current else waiting if study.usage else NO_USAGE)
        self.enter.setVisible(not study.usage)
        self.faults.show_faults(job.errors or (current.warnings if current else ()))
        self._both.setVisible(found is not None)
        self.note.setText(f"{self.model.table.note} Select a row to plot it.".strip())
        self.plot.item.setOpacity(1 if current else 0.35)

    def _choose(self, index: QModelIndex) -> None:
        if index.isValid():
            self.plotted = str(self.model.table.only("portfolio").rows[index.row()][0])
            self._draw()

    def _draw(self) -> None:
        if found := self._drawn:
            self.plotted = self.plotted if self.plotted in found.portfolios else next(iter(found.portfolios))
            draw_days(self.plot, found, self.plotted)


class UseTab(_ReviewTab):
    """This tab shows how much of each limit was used."""

    title, table_of = "Use of limits", staticmethod(review.use_table)


class BacktestTab(_ReviewTab):
    """This tab shows how often the loss exceeded the reported VaR."""

    title, table_of = "Backtest", staticmethod(review.backtest_table)
    when_empty = "The backtest needs P&L, or positions and their prices, for the dates of the usage."


class EventsTab(_ReviewTab):
    """This tab lists each day above a limit, and each loss above the VaR."""

    title, table_of = "Breaches and exceptions", staticmethod(review.events_table)
    when_empty = "Days above a limit, and losses above the reported VaR, would be listed here. None was found."
