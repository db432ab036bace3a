"""What a set of limits allows under other uses and correlations, and the cases that robust limits hold under."""

from datetime import date

import numpy as np
from PySide6.QtWidgets import QComboBox, QSpinBox, QTabWidget

from limitdesk.analyses.stress import WINDOW, StressResult, named_limits, stress_limits
from limitdesk.faults import Fault, InputError
from limitdesk.reports import stress, wording
from limitdesk.study import CorrelationCase

from .. import theme
from ..figures import Figures
from ..files import Files
from ..models.records import RecordModel
from ..models.table import TableModel
from ..phrasing import phrased
from ..plots import DASHED, Plot, in_currency
from ..views import ResultView
from ..widgets import button, column, label, panel, prose, row
from .asking import Asking
from .grid_editor import GridEditor
from .page import MARGIN, Page, scrolling
from .record_editor import RecordEditor

CHOICES = ("Today's limits", "The proposal")  # the study's plans follow
CASES_HINT = (
    "The proposal holds under every case too. A case takes its correlations from some dates of the history, "
    "or gives a group of books one typed correlation."
)
TABLES = {"reach": stress.reach_table, "pairs": stress.pairs_table, "cases": stress.cases_table}


class StressPage(Page):
    title = "Stress"

    def __init__(self, figures: Figures, files: Files) -> None:
        super().__init__(figures)
        self._asking: Asking[StressResult] = Asking(figures, "stress", "Stressing the limits", self._refresh_if_shown)
        self._drawn: StressResult | None = None
        self.summary, self.choice = prose(), QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.summary.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self.choice.setAccessibleName("Limits to stress")
        self.length = QSpinBox(minimum=3, maximum=5000, value=WINDOW, suffix=" dates")
        self.length.setKeyboardTracking(False)
        self.length.setAccessibleName("Window")
        self.retry = button("Recalculate", self._asking.start_again)
        writer = "reports.stress_workbook.write_stress"
        self.export = button("Export…", lambda: files.export("stress", writer, self.result))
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
        self.choice.activated.connect(self._asking.start_again)
        self.length.valueChanged.connect(self._asking.start_again)

    @property
    def result(self) -> StressResult | None:
        return self._asking.result

    def refresh(self) -> None:
        self._list_choices()
        faults = self._ask() or self._asking.errors
        found, current = self.result, self._asking.current is not None
        if found is not self._drawn:
            self._draw(found)
        for name, table in TABLES.items():
            self.models[name].show(table(found) if found else None, outdated=not current)
            self._notes[name].setText(self.models[name].table.note)
        self._case_view.setVisible(bool(found and found.cases))
        self.typed.refresh()
        ready = self.figures.current_limits if self.choice.currentIndex() == 1 else self.figures.current_risk
        waiting = phrased(faults[0]) if faults else "Calculating…" if ready else self.waiting_hint()
        self.summary.setText(stress.stress_headline(found) if found and current else waiting)
        self.plot.item.setOpacity(1 if current else 0.35)
        self.retry.setVisible(self._asking.cancelled)
        self.export.setEnabled(current)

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

    def _ask(self) -> tuple[Fault, ...]:
        """Returns what is wrong with the chosen plan."""
        risk, proposal, chosen = self.figures.current_risk, self.figures.current_limits, self.choice.currentIndex()
        if not risk or self.figures.pending or (chosen == 1 and not proposal):
            return ()
        name = self.choice.currentText()
        try:
            limits = proposal.book_limits if proposal and chosen == 1 else named_limits(risk, name if chosen else None)
        except InputError as error:
            return error.faults
        self._asking.ask(stress_limits, risk, limits, name, self.length.value(), proposal)
        return ()

    def _draw(self, found: StressResult | None) -> None:
        self._drawn = found
        self._notes["history"].setText(stress.history_table(found).note if found else "")
        if not (found and found.windows):
            self.plot.reset()
            return
        study = found.risk.study
        self.plot.reset("Last date of the window", in_currency(study, f"Total {wording.measure_name(study)}"))
        days = [date.fromisoformat(each.last_date).toordinal() for each in found.windows]
        self.plot.item.getAxis("bottom").tickStrings = lambda values, *_: list(map(_day, values))
        self.plot.across_in_words = _day
        self.plot.line(np.c_[days, [each.worst_use for each in found.windows]], theme.ORANGE, "Worst use found", 2)
        self.plot.line(np.c_[days, [each.full_use for each in found.windows]], theme.BLUE, "Full use", 2)
        if capital := study.settings.risk_budget:
            self.plot.line(np.array([(days[0], capital), (days[-1], capital)]), theme.RED, "Capital", style=DASHED)


def _day(ordinal: float) -> str:
    return date.fromordinal(int(np.clip(ordinal, 1, date.max.toordinal()))).isoformat()
