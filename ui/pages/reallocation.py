"""From today's limits to the proposal: signals, paths and transfers."""

from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QSlider, QSplitter, QTabWidget, QWidget

from limitdesk.analyses.reallocation.signals import SignalsResult, price_limits
from limitdesk.analyses.reallocation.steps import PathResult, apply_step, plan_paths
from limitdesk.faults import Fault
from limitdesk.reports.excel.reallocation import write_reallocation
from limitdesk.reports.reallocation.signals import price_unit, signals_headline, signals_table
from limitdesk.reports.reallocation.steps import (
    comparison_table,
    limits_by_step_table,
    path_headline,
    prices_by_step_table,
    step_in_words,
    transfers_table,
)
from limitdesk.study import PathPlan
from limitdesk.study.strategy import USUAL_PATHS

from ..document.figures import Figures
from ..fault_text import fault_text
from ..files.actions import Files
from ..models.records import RecordModel
from ..models.step import StepModel
from ..models.table import TableModel
from ..plots import reallocation as path_plots
from ..plots.plot import Plot, in_currency
from ..spreadsheet.views import ResultView, TreeView
from ..widgets import button, column, heading, panel, prose, row, scrolling
from .frame.frontiers import Frontiers
from .frame.page import MARGIN, Page
from .frame.page_job import PageJob
from .isorisk import IsoRiskPage
from .parts.record_editor import RecordEditor

PLANS_HINT = (
    "Each row is a way to the proposal. Give it a step or a number of periods, or leave both blank. "
    "The last four columns are optional: they let profits and risks change along the way."
)
NOT_RUN = "Run the paths to see the steps from today's limits to the proposal."


class ReallocationPage(Page):
    """This page shows the signals at today's limits, and the paths from there to the proposal."""

    title = "Reallocation"

    def __init__(self, figures: Figures, files: Files, frontiers: Frontiers) -> None:
        super().__init__(figures)
        self._files, self._frontiers = files, frontiers
        frontiers.changed.connect(self._refresh_if_shown)
        self._pricing: PageJob[SignalsResult] = PageJob(
            figures, "signals", "Pricing today's limits", self._refresh_if_shown
        )
        self._following: PageJob[list[PathResult]] = PageJob(
            figures, "paths", "Following the paths", self._refresh_if_shown
        )
        self._pricing.answered.connect(self._show_signals)
        self._following.answered.connect(self._show_paths)
        self._following.failed.connect(self._refuse)
        self._frontier_drawn: object = None
        self._run_wanted = False
        self._marks: dict[str, Any] = {}
        self.summary = prose()
        self.summary.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self.run, self.export = button("Run paths", self._run, "primary"), button("Export…", self._export)
        self.tabs = QTabWidget()
        self._add_tabs()
        self.tabs.currentChanged.connect(self._refresh_if_shown)
        self._stepper = self._make_stepper()
        splitter = QSplitter(childrenCollapsible=False)
        splitter.addWidget(self.tabs)
        splitter.addWidget(self._stepper)
        splitter.setStretchFactor(0, 1)
        splitter.setSizes([900, 300])
        top = row(self.summary, self.run, self.export, grow=self.summary)
        self.setLayout(column(top, splitter, margin=MARGIN, grow=splitter))
        self.document.replaced.connect(self._forget)
        self.worker.cancelled.connect(self._give_up)

    @property
    def priced(self) -> SignalsResult | None:
        return self._pricing.result

    @property
    def paths(self) -> list[PathResult]:
        return self._following.result or []

    @property
    def path(self) -> PathResult | None:
        return self.paths[self.choice.currentIndex()] if self.paths else None

    def refresh(self) -> None:
        limits = self.figures.current_limits
        if limits:
            self._pricing.ask(price_limits, limits)
        if limits and self._run_wanted:
            self._run_wanted = False
            self._following.start_again()
            self._following.ask(plan_paths, limits, limits.study.paths or USUAL_PATHS)
        priced, followed = self._is_current(self.priced), self._is_current(self.path)
        tab = self.tabs.tabText(self.tabs.currentIndex())
        if tab == "Risk and return":
            self._frontiers.trace()
        if self._frontiers.result is not self._frontier_drawn:
            self._draw_plane()
        asked: dict[str, list[PageJob[Any]]] = {
            "Signals": [self._pricing],
            "Risk and return": [self._following, self._frontiers],
        }
        troubled = next((each for each in asked.get(tab, [self._following]) if each.errors), None)
        trouble = troubled and troubled.trouble + " Run the paths to start again." * troubled.cancelled
        self.summary.setText(trouble or self._summary(tab, priced=priced, followed=followed))
        self.run.setEnabled(self.figures.pending or limits is not None)
        self.export.setEnabled(priced and (followed or not self.paths))
        self.apply.setEnabled(followed and self.slider.value() > 0)
        self._stepper.setVisible(bool(self.paths) and tab not in ("Signals", "Paths"))
        for plot, current in (
            (self.bars, priced),
            (self.plane, self._frontiers.current is not None),
            (self.by_limit, followed),
            (self.by_price, followed),
        ):
            plot.item.setOpacity(1 if current else 0.35)
        for model, current in ((self.signals, priced), (self.transfers, followed), (self.comparison, followed)):
            model.show(model.table, outdated=not current)
        for name in ("By step", "Transfers"):
            self.tabs.setTabEnabled(self._tab_names.index(name), bool(self.paths))
        self._comparison.setVisible(bool(self.paths))
        self._show_step()

    def lead_to(self, fault: Fault) -> bool:
        if fault.table == "paths":
            self.show_tab("Paths")
        return self.plans.lead_to(fault)

    def show_tab(self, name: str) -> None:
        self.tabs.setCurrentIndex(self._tab_names.index(name))

    def _add_tabs(self) -> None:
        self.bars, self.plane, self.by_limit, self.by_price = Plot(legend=False), Plot(), Plot(), Plot()
        self.signals, self.transfers, self.comparison = TableModel(self), TableModel(self), TableModel(self)
        self._signals_note, self._transfers_view = prose("", "hint"), ResultView(self.transfers)
        ranking = ResultView(self.signals)
        ranking.horizontalHeader().setStretchLastSection(True)
        signals = row(self.bars.widget, ranking)
        signals.setStretch(0, 1)
        signals.setStretch(1, 2)
        self.whole = QCheckBox("Show the whole frontier")
        self.whole.toggled.connect(self._draw_plane)
        self.iso_risk = IsoRiskPage(self.figures, self._files, embedded=True)
        self.plans = RecordEditor(RecordModel(self.figures, "paths"), "path", PathPlan, PLANS_HINT)
        self._comparison = panel(column(heading("Compared"), ResultView(self.comparison, whole=True)))
        tabs = {
            "Signals": panel(column(signals, self._signals_note, margin=6, grow=signals)),
            "Paths": scrolling(column(self.plans, self._comparison, None, margin=6)),
            "Risk and return": panel(column(self.plane.widget, self.whole, margin=6)),
            "By step": panel(column(self.by_limit.widget, self.by_price.widget, margin=6)),
            "Iso-risk": self.iso_risk,
            "Transfers": self._transfers_view,
        }
        self._tab_names = list(tabs)
        for name, widget in tabs.items():
            self.tabs.addTab(widget, name)

    def _make_stepper(self) -> QWidget:
        self.choice, self.slider = QComboBox(), QSlider(Qt.Orientation.Horizontal)
        self.choice.activated.connect(self._choose_path)
        self.slider.setPageStep(1)
        self.slider.valueChanged.connect(self._show_step)
        self.apply = button("Apply this step", self._apply)
        self.step_words = prose("", "hint")
        self.step_words.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self.step_model = StepModel(self.document)
        self.tree = TreeView(self.step_model)
        return panel(
            column(
                row(self.choice, self.apply, grow=self.choice), self.slider, self.step_words, self.tree, grow=self.tree
            )
        )

    def _is_current(self, answer: SignalsResult | PathResult | None) -> bool:
        return answer is not None and answer.limits.study is self.document.study

    def _summary(self, tab: str, *, priced: bool, followed: bool) -> str:
        if not self.figures.current_limits:
            return self.waiting_hint()
        if tab == "Signals":
            return signals_headline(self.priced) if self.priced and priced else "Calculating…"
        if self.path is None:
            return NOT_RUN
        return path_headline(self.path) if followed else "The study has changed; run the paths again."

    def _run(self) -> None:
        self._frontiers.retry()
        self._pricing.retry()
        self._run_wanted = True
        self.refresh()

    def _show_signals(self, found: SignalsResult) -> None:
        table = signals_table(found)
        self.signals.show(table.only("portfolio", "grow", "shrink", "advice"))
        self._signals_note.setText(table.note)
        path_plots.draw_signals(self.bars, found, table)

    def _show_paths(self, paths: list[PathResult]) -> None:
        chosen = self.choice.currentText()
        self.choice.clear()
        self.choice.addItems([path.plan.name for path in paths])
        self.choice.setCurrentIndex(max(0, self.choice.findText(chosen)))
        self.comparison.show(comparison_table(paths))
        self._draw_plane()
        self._choose_path()
        if self.tabs.currentIndex() == 0:
            self.show_tab("Risk and return")

    def _draw_plane(self) -> None:
        self._frontier_drawn = found = self._frontiers.result
        if found:
            alike = [path for path in self.paths if path.limits.study is found.limits.study]
            self._marks["ring"] = path_plots.draw_plane(self.plane, found, alike, whole=self.whole.isChecked())
            self.plane.item.setOpacity(1 if self._frontiers.current else 0.35)
            self._show_step()

    def _choose_path(self) -> None:
        if path := self.path:
            books, study = path_plots.largest_movers(path), path.limits.study
            limits, prices = limits_by_step_table(path), prices_by_step_table(path)
            self._marks["limits"] = path_plots.draw_by_step(self.by_limit, limits, in_currency(study, "Limit"), books)
            unit = price_unit(path.limits, short=True)[1]
            self._marks["prices"] = path_plots.draw_by_step(self.by_price, prices, f"Dual price ({unit})", books)
            self.transfers.show(transfers_table(path))
            self.slider.setRange(0, len(path.steps) - 1)
            self.slider.setValue(min(1, len(path.steps) - 1))
            self.refresh()
            self._fit_tree()

    def _fit_tree(self) -> None:
        figures = self.tree.widest(1) + 12
        widths = [min(self.tree.widest(0), 260), max(figures, self.tree.header().sectionSizeHint(1) + 12), figures]
        for place, width in enumerate(widths):
            self.tree.setColumnWidth(place, width)
        self._stepper.setMinimumWidth(sum(widths) + self.tree.verticalScrollBar().sizeHint().width() + 6)

    def _show_step(self) -> None:
        path = self.path
        number = min(self.slider.value(), len(path.steps) - 1) if path else 0
        self.step_model.show(path, number)
        self.iso_risk.overlay(path if self._is_current(path) else None, number)
        if path is None:
            return
        step = path.steps[number]
        self.step_words.setText(step_in_words(path, number))
        self.apply.setEnabled(self._is_current(path) and number > 0)
        if (found := self._frontiers.result) and "ring" in self._marks and path.limits.study is found.limits.study:
            self._marks["ring"].setData([step.risk], [step.gain])
        for cursor in filter(None, map(self._marks.get, ("limits", "prices"))):
            cursor.setValue(number)

    def _apply(self) -> None:
        if (path := self.path) and self._is_current(path):
            self.document.edit("Apply step", lambda _: apply_step(path, self.slider.value()))

    def _export(self) -> None:
        if priced := self.priced:
            self._files.export("reallocation", write_reallocation, priced, self._frontiers.current, self.paths)

    def _refuse(self, fault: Fault) -> None:
        self.document.refused.emit(fault_text(fault))
        self.lead_to(fault)

    def _give_up(self) -> None:
        self._run_wanted = False

    def _forget(self) -> None:
        self._marks, self._run_wanted = {}, False
        for plot in (self.bars, self.plane, self.by_limit, self.by_price):
            plot.reset()
        for model in (self.signals, self.transfers, self.comparison):
            model.show(None)
        self.show_tab("Signals")
