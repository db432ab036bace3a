"""The yearly review: use of the limits, the backtest, and one portfolio's days."""

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtWidgets import QSplitter, QTabWidget

from limitdesk.analyses.review.usage import ReviewResult, review_usage
from limitdesk.faults import Fault
from limitdesk.reports import review
from limitdesk.reports.excel.review import write_review

from .. import theme
from ..document.figures import Figures
from ..files.actions import Files
from ..models.base import Cell, Index
from ..models.table import TableModel
from ..plots.plot import Plot
from ..plots.review import draw_days
from ..spreadsheet.views import ResultView
from ..widgets import column, panel, prose, row
from .frame.page import MARGIN, Page
from .frame.page_job import FaultLines, PageJob
from .parts.usage_editor import UsageEditor

TABLES = {"Use": review.use_table, "Backtest": review.backtest_table, "Events": review.events_table}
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


class ReviewPage(Page):
    """This page shows how the limits were used, and the backtest."""

    title = "Review"

    def __init__(self, figures: Figures, files: Files) -> None:
        super().__init__(figures)
        self.job: PageJob[ReviewResult] = PageJob(figures, "review", "Reviewing usage", self._refresh_if_shown)
        self.plotted = ""
        self._drawn: ReviewResult | None = None
        self.summary, self.faults, self.note = prose(), FaultLines(self), prose("", "hint")
        self.retry = self.job.retry_button()
        self.export = self.job.export_button(lambda found: files.export("review", write_review, found, self.plotted))
        self.models = {name: _ReviewModel(self) for name in TABLES}
        self.views = {name: ResultView(model) for name, model in self.models.items()}
        self.editor, self.plot, self.tabs = UsageEditor(figures), Plot(), QTabWidget()
        for name, view in self.views.items():
            self.tabs.addTab(view, name)
            view.selectionModel().currentChanged.connect(lambda index, _, name=name: self._choose(name, index))
        self.tabs.addTab(self.editor, "Daily usage")
        self.tabs.currentChanged.connect(self._refresh_if_shown)
        self._lower = panel(column(self.note, self.plot.widget, grow=self.plot.widget))
        both = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        both.addWidget(self.tabs)
        both.addWidget(self._lower)
        both.setSizes([300, 270])
        top = row(self.summary, self.retry, self.export, grow=self.summary)
        self.setLayout(column(top, self.faults, both, margin=MARGIN, grow=both))
        self.document.replaced.connect(lambda: self.tabs.setCurrentIndex(0))

    def refresh(self) -> None:
        study, job = self.document.study, self.job
        if study.usage:
            job.ask(review_usage, study)
        found, current = job.result if study.usage and not job.errors else None, job.current
        if found is not self._drawn:
            self._drawn = found
            for name, model in self.models.items():
                model.show(TABLES[name](found) if found else None)
            self._draw()
        for model in self.models.values():
            model.show(model.table, outdated=not current)
        stuck = not study.usage or bool(job.errors)
        waiting = "There is no review for the study as it stands." if job.errors else "Calculating…"
        self.summary.setText(review.headline(current) if current else waiting if study.usage else NO_USAGE)
        self.faults.show_faults(job.errors or (current.warnings if current else ()))
        if stuck:
            self.tabs.setCurrentWidget(self.editor)
        for place in range(len(TABLES)):
            self.tabs.setTabEnabled(place, not stuck)
        shown = dict(enumerate(self.models.values())).get(self.tabs.currentIndex())
        self._lower.setVisible(bool(found and shown))
        self.note.setText(f"{shown.table.note} Select a row to plot it." if shown else "")
        self.plot.item.setOpacity(1 if current else 0.35)
        self.editor.refresh()

    def lead_to(self, fault: Fault) -> bool:
        if fault.table == "usage":
            self.tabs.setCurrentWidget(self.editor)
            self.editor.lead_to(fault)
        return fault.table == "usage"

    def _choose(self, tab: str, index: QModelIndex) -> None:
        if index.isValid():
            self.plotted = str(self.models[tab].table.only("portfolio").rows[index.row()][0])
            self._draw()

    def _draw(self) -> None:
        if found := self._drawn:
            self.plotted = self.plotted if self.plotted in found.portfolios else next(iter(found.portfolios))
            draw_days(self.plot, found, self.plotted)
