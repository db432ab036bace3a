"""What each level of assurance costs, and how limits of this design have held."""

from functools import partial

from limitdesk.analyses.assurance import AssuranceLevel, AssuranceResult, assess_assurance
from limitdesk.reports.assurance import cost_table, record_table, trials_table
from limitdesk.reports.common.labels import fault_text
from limitdesk.reports.common.table import Table
from limitdesk.reports.excel.assurance import write_assurance
from limitdesk.study.editing.edits import set_setting

from ...document.figures import Figures
from ...files.actions import Files
from ...models.table import TableModel
from ...plots.assurance import CostPlot, RecordPlot
from ...spreadsheet.views import ResultView
from ...widgets import column, panel, prose, row
from ..frame.page import MARGIN, Page
from ..frame.shared_jobs import SharedJobs


class _AssuranceTab(Page):
    """A sentence, a plot and its table."""

    def __init__(
        self, figures: Figures, files: Files, jobs: SharedJobs, plot: CostPlot | RecordPlot, *, beside: bool
    ) -> None:
        super().__init__(figures)
        self.job = job = jobs.assurance
        self._drawn: AssuranceResult | None = None
        self.summary, self.hint, self.model, self.plot = prose(), prose("", "hint"), TableModel(self), plot
        self.export = job.export_button(lambda found: files.export("track record", write_assurance, found))
        view = ResultView(self.model, whole=True)
        both = row(plot.widget, panel(column(view, None))) if beside else column(plot.widget, view)
        both.setStretch(0, 4)
        both.setStretch(1, 3 * beside)
        self._body = panel(both)
        top = row(self.summary, job.retry_button(), self.export, grow=self.summary)
        self.setLayout(layout := column(top, self.hint, self._body, margin=MARGIN, grow=self._body))
        layout.addStretch(0)  # keeps a sentence without figures at the top
        job.changed.connect(self._refresh_if_shown)

    def refresh(self) -> None:
        job = self.job
        if limits := self.figures.current_limits:
            job.ask(assess_assurance, limits)
        found = job.result
        if found and found is not self._drawn:
            self.plot.draw(found)
        self._drawn = found
        table, hints = self._content(found) if found else (None, [])
        waiting = "" if job.current else job.trouble or ("Calculating…" if limits else self.waiting_hint())
        self.summary.setText(waiting or (table.note if table else ""))
        self.hint.setText(" ".join([*hints, *(f"{fault_text(fault)}." for fault in (found.warnings if found else ()))]))
        self.model.show(table, outdated=bool(waiting))
        self._body.setVisible(bool(table and table.rows))
        self.plot.item.setOpacity(0.35 if waiting else 1)

    def _content(self, found: AssuranceResult) -> tuple[Table, list[str]]:
        """The table, and the hints above the plot."""
        raise NotImplementedError


class CostTab(_AssuranceTab):
    """This tab sets profit against the chance that the limits hold, and lets the user choose."""

    title = "Cost of assurance"

    def __init__(self, figures: Figures, files: Files, jobs: SharedJobs) -> None:
        super().__init__(figures, files, jobs, CostPlot(lambda level: self._choose(level)), beside=True)

    def _content(self, found: AssuranceResult) -> tuple[Table, list[str]]:
        hints = ["Click a point to propose its limits."] if found.levels else []
        return cost_table(found).only("limits", "chance", "gain"), hints

    def _choose(self, level: AssuranceLevel) -> None:
        self.document.edit("Set assurance", partial(set_setting, name="assurance", value=level.assurance))


class RecordTab(_AssuranceTab):
    """This tab shows how limits of this design would have held in the study's own history."""

    title = "Track record"

    def __init__(self, figures: Figures, files: Files, jobs: SharedJobs) -> None:
        super().__init__(figures, files, jobs, RecordPlot(), beside=False)

    def _content(self, found: AssuranceResult) -> tuple[Table, list[str]]:
        return record_table(found), [trials_table(found).note] if found.trials else []
