"""What a set of limits allows under other uses and correlations, and the cases that robust limits hold under."""

from datetime import date
from functools import partial

import numpy as np
from PySide6.QtWidgets import QComboBox, QSpinBox, QTabWidget

from limitdesk.analyses.stress import LEAST_WINDOW, PROPOSAL, TODAY, WINDOW, StressResult, stress_limits
from limitdesk.faults import Fault
from limitdesk.reports import stress
from limitdesk.reports.common.phrases import measure_name
from limitdesk.reports.excel.stress import write_stress
from limitdesk.study import CorrelationCase

from .. import theme
from ..document.figures import Figures
from ..files.actions import Files
from ..models.records import RecordModel
from ..models.table import TableModel
from ..plots.plot import DASHED, Plot, in_currency
from ..spreadsheet.views import ResultView
from ..widgets import column, label, panel, prose, row, scrolling
from .frame.page import MARGIN, Page
from .frame.page_job import PageJob
from .parts.grid_editor import GridEditor
from .parts.record_editor import RecordEditor

CHOICES = (TODAY, PROPOSAL)  # the study's plans follow
CASES_HINT = (
    "The proposal holds under every case too. A case takes its correlations from some dates of the history, "
    "or gives a group of books one typed correlation."
)
TABLES = {"reach": stress.reach_table, "pairs": stress.pairs_table, "cases": stress.cases_table}


class StressPage(Page):
    """This page stresses a set of limits, and edits the cases that robust limits hold under."""

    title = "Stress"

    def __init__(self, figures: Figures, files: Files) -> None:
        super().__init__(figures)
        self._job: PageJob[StressResult] = PageJob(figures, "stress", "Stressing the limits", self._refresh_if_shown)
        self._drawn: StressResult | None = None
        self.summary, self.choice = prose(), QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.summary.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self.choice.setAccessibleName("Limits to stress")
        self.length = QSpinBox(minimum=LEAST_WINDOW, maximum=5000, value=WINDOW, suffix=" dates")
        self.length.setKeyboardTracking(False)
        self.length.setAccessibleName("Window")
        self.retry = self._job.retry_button()
        self.export = self._job.export_button(lambda found: files.export("stress", write_stress, found))
        self.models = {name: TableModel(self) for name in TABLES}
        self._notes = {name: prose("", "hint") for name in (*TABLES, "history")}
        self.cases = RecordEditor(RecordModel(figures, "correlation_cases"), "case", CorrelationCase, CASES_HINT)
        self.typed, self.plot, self.tabs = GridEditor(figures, "stress_correlations"), Plot(), QTabWidget()
        for name, title in (("reach", "Portfolios"), ("pairs", "Pairs")):
            view = ResultView(self.models[name])
            self.tabs.addTab(panel(column(self._notes[name], view, margin=6, grow=view)), title)
        above = row(self._notes["history"], label("Window", wrap=False), self.length, grow=self._notes["history"])
        self.tabs.addTab(panel(column(above, self.plot.widget, margin=6, grow=self.plot.widget)), "History")
        self._case_view = ResultView(self.models["cases"], whole=True)
        self._robust = scrolling(column(self.cases, self._notes["cases"], self._case_view, None, margin=6))
        self.tabs.addTab(self._robust, "Robust limits")
        self.tabs.addTab(self.typed, "Typed case")
        top = row(self.summary, self.choice, self.retry, self.export, grow=self.summary)
        self.setLayout(column(top, self.tabs, margin=MARGIN, grow=self.tabs))
        self.choice.activated.connect(self._job.start_again)
        self.length.valueChanged.connect(self._job.start_again)

    @property
    def result(self) -> StressResult | None:
        return self._job.result

    def refresh(self) -> None:
        self._list_choices()
        self._ask()
        found, current = self.result, self._job.current is not None
        if found is not self._drawn:
            self._draw(found)
        for name, table in TABLES.items():
            self.models[name].show(table(found) if found else None, outdated=not current)
            self._notes[name].setText(self.models[name].table.note)
        self._case_view.setVisible(bool(found and found.cases))
        self.typed.refresh()
        ready = self.figures.current_limits if self.choice.currentIndex() == 1 else self.figures.current_risk
        waiting = self._job.trouble or ("Calculating…" if ready else self.waiting_hint())
        self.summary.setText(stress.stress_headline(found) if found and current else waiting)
        self.plot.item.setOpacity(1 if current else 0.35)

    def lead_to(self, fault: Fault) -> bool:
        if fault.table == self.typed.table:
            self.tabs.setCurrentWidget(self.typed)
            self.typed.lead_to(fault)
        elif self.cases.lead_to(fault):
            self.tabs.setCurrentWidget(self._robust)
        return fault.table in (self.typed.table, self.cases.model.table)

    def _list_choices(self) -> None:
        names, chosen = [*CHOICES, *self.document.study.plans.columns], self.choice.currentText()
        if names != [self.choice.itemText(place) for place in range(self.choice.count())]:
            self.choice.clear()
            self.choice.addItems(names)
            self.choice.setCurrentText(chosen)

    def _ask(self) -> None:
        proposal, chosen = self.figures.current_limits, self.choice.currentText()
        place = self.choice.currentIndex()
        basis = proposal or (self.figures.current_risk if place != 1 else None)
        if basis and not self.figures.pending:
            plan = chosen if place >= len(CHOICES) else None
            self._job.ask(partial(stress_limits, today=place == 0, plan=plan, window=self.length.value()), basis)

    def _draw(self, found: StressResult | None) -> None:
        self._drawn = found
        self._notes["history"].setText(stress.history_table(found).note if found else "")
        if not (found and found.windows):
            self.plot.reset()
            return
        study = found.risk.study
        self.plot.reset("Last date of the window", in_currency(study, f"Total {measure_name(study)}"))
        days = [date.fromisoformat(each.last_date).toordinal() for each in found.windows]
        self.plot.dates_across()
        self.plot.line(np.c_[days, [each.worst_use for each in found.windows]], theme.ORANGE, "Worst use found", 2)
        self.plot.line(np.c_[days, [each.full_use for each in found.windows]], theme.BLUE, "Full use", 2)
        if capital := study.settings.risk_budget:
            self.plot.line(np.array([(days[0], capital), (days[-1], capital)]), theme.RED, "Capital", style=DASHED)
