"""What a set of limits allows under other uses and correlations."""

from datetime import date
from functools import partial

import numpy as np
from PySide6.QtWidgets import QComboBox, QSpinBox

from limitdesk.analyses.stress import LEAST_WINDOW, PROPOSAL, TODAY, WINDOW, StressResult, stress_limits
from limitdesk.reports import stress
from limitdesk.reports.common.phrases import measure_name
from limitdesk.reports.excel.stress import write_stress

from ... import theme
from ...document.figures import Figures
from ...files.actions import Files
from ...models.table import TableModel
from ...plots.plot import DASHED, Plot, in_currency
from ...spreadsheet.views import ResultView
from ...widgets import column, label, panel, prose, row, say_when_empty
from ..frame.page import MARGIN, Page
from ..frame.page_job import PageJob
from ..parts.views import Views

CHOICES = (TODAY, PROPOSAL)  # the study's plans follow
TABLES = {"reach": stress.reach_table, "pairs": stress.pairs_table, "cases": stress.cases_table}
NOTED = stress.reach_table, stress.pairs_table, stress.history_table, stress.cases_table  # in the order of the views


class StressTab(Page):
    """This tab stresses today's limits, the proposal or a plan."""

    title = "Stress test"

    def __init__(self, figures: Figures, files: Files) -> None:
        super().__init__(figures)
        self._job: PageJob[StressResult] = PageJob(figures, "stress", "Stressing the limits", self._refresh_if_shown)
        self._drawn: StressResult | None = None
        self.summary, self.choice = prose(), QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.choice.setAccessibleName("Limits to stress")
        self.length = QSpinBox(minimum=LEAST_WINDOW, maximum=5000, value=WINDOW, suffix=" dates")
        self.length.setKeyboardTracking(False)
        self.length.setAccessibleName("Window")
        self.retry = self._job.retry_button()
        self.export = self._job.export_button(lambda found: files.export("stress", write_stress, found))
        self.models = {name: TableModel(self) for name in TABLES}
        self._note, self.plot = prose("", "hint"), Plot()
        tables = {name: ResultView(model) for name, model in self.models.items()}
        say_when_empty(tables["pairs"], "This needs two books with a limit.")
        say_when_empty(tables["cases"], "The total under each case is listed here. Add one under Stress cases.")
        self._history = panel(column(self.plot.widget))
        self.views = Views(
            {
                "Risk by portfolio": tables["reach"],
                "Correlations that matter most": tables["pairs"],
                "Total risk through the history": self._history,
                "Total risk in the stress cases": tables["cases"],
            }
        )
        self._window = panel(row(label("Window", wrap=False), self.length))
        limits, view = label("Limits", wrap=False), label("Show", wrap=False)
        top = row(limits, self.choice, view, self.views.choice, self._window, None, self.retry, self.export)
        self.setLayout(layout := column(top, self.summary, self._note, self.views, margin=MARGIN, grow=self.views))
        layout.addStretch(0)  # keeps a sentence without figures at the top
        self.views.currentChanged.connect(self._refresh_if_shown)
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
        self._note.setText(NOTED[self.views.currentIndex()](found).note if found else "")
        self._window.setVisible(self.views.currentWidget() is self._history)
        self.views.setVisible(found is not None)
        self.plot.widget.setVisible(bool(found and found.windows))
        ready = self.figures.current_limits if self.choice.currentIndex() == 1 else self.figures.current_risk
        needed = "a proposal" if self.choice.currentIndex() == 1 else "today's risk"
        waiting = self._job.trouble or ("Calculating…" if ready else self.waiting_hint(needed))
        self.summary.setText(stress.stress_headline(found) if found and current else waiting)
        self.plot.item.setOpacity(1 if current else 0.35)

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
