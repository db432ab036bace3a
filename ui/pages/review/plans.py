"""Named plans: saving, editing, comparing and putting in force."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QSplitter

from limitdesk.analyses.plans import Limits, Plan, PlansResult, compare_plans, proposed_limits, put_in_force
from limitdesk.faults import Fault, listed
from limitdesk.reports import plans
from limitdesk.reports.common.labels import fault_text
from limitdesk.reports.common.table import Table
from limitdesk.reports.excel.plans import write_plans
from limitdesk.study import Study
from limitdesk.study.editing import plan_edits
from limitdesk.study.editing.edits import unused_name

from ... import widgets
from ...document.figures import Figures
from ...files.actions import Files
from ...models.table import TableModel
from ...spreadsheet.views import ResultView
from ...widgets import button, column, label, panel, prose, row, scrolling
from ..frame.page import MARGIN, Page
from ..frame.page_job import FaultLines, PageJob
from ..parts.grid_editor import GridEditor
from ..parts.views import Views

EDITING = "Type over a limit. Every book needs one; a parent may be blank, and does not follow its books."
NOTHING_TO_EDIT = "Save today's limits or the proposal as a plan, then change it here."


class PlansTab(Page):
    """This tab saves, edits and compares named plans, and puts one in force."""

    title = "Plans"

    def __init__(self, figures: Figures, files: Files) -> None:
        super().__init__(figures)
        self.job: PageJob[PlansResult] = PageJob(figures, "plans", "Comparing plans", self._refresh_if_shown)
        self._before = self.document.study
        self._dropped: list[Fault] = []
        self.summary, self.faults, self.note = prose(), FaultLines(self), prose("", "hint")
        self.retry = self.job.retry_button()
        self.export = self.job.export_button(lambda found: files.export("plans", write_plans, found, self._base(found)))
        self.save_today = button("Save today's limits…", self._save_today)
        self.save_proposal = button("Save proposal…", self._save_proposal)
        self.chosen, self.against = _names_box(), _names_box()
        self.against.activated.connect(self.refresh)
        self.enforce, self.rename = button("Put in force", self._enforce), button("Rename…", self._rename)
        self.delete = button("Delete", lambda: self._edit("Delete plan", plan_edits.delete_plan))
        self.comparison, self.limits, self.differences, self.findings = (TableModel(self) for _ in range(4))
        self.editor = GridEditor(figures, "plans", NOTHING_TO_EDIT)
        self.editor.hint.setText(EDITING)
        self.views = Views(
            {
                "Limits side by side": ResultView(self.limits),
                "Differences": ResultView(self.differences),
                "Guarantee and bounds": scrolling(column(ResultView(self.findings, whole=True), None)),
                "Edit plans": self.editor,
            }
        )
        shown = row(label("Show", wrap=False), self.views.choice, self.note, grow=self.note)
        self.views.currentChanged.connect(self._refresh_if_shown)
        self._upper = ResultView(self.comparison)
        self._upper.clicked.connect(lambda at: self.chosen.setCurrentText(str(self.comparison.table.rows[at.row()][0])))
        both = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        both.addWidget(self._upper)
        both.addWidget(panel(column(shown, self.views, grow=self.views)))
        both.setSizes([160, 380])
        top = row(self.summary, self.retry, self.export, grow=self.summary)
        plan = label("   Plan", wrap=False), self.chosen, self.enforce, self.rename, self.delete
        tools = row(self.save_today, self.save_proposal, *plan, None, label("Against", wrap=False), self.against)
        self.setLayout(column(top, tools, self.faults, both, margin=MARGIN, grow=both))
        self.document.replaced.connect(self._start_afresh)
        self.document.changed.connect(self._notice_deletions)

    def refresh(self) -> None:
        figures, job, names = self.figures, self.job, self.document.study.plans.columns
        basis = figures.current_limits or (
            figures.current_risk if figures.no_solution and not figures.pending else None
        )
        if basis:
            job.ask(compare_plans, basis)
        found, current = job.result, job.current
        _offer(self.chosen, list(names))
        _offer(self.against, [plan.name for plan in found.plans] if found else [])
        base = self._base(found) if found else None
        self.comparison.show(plans.summary_table(found, base) if found and base else None, outdated=not current)
        self.limits.show(plans.limits_table(found) if found else None, outdated=not current)
        self.differences.show(plans.differences_table(found, base) if found and base else None, outdated=not current)
        self.findings.show(_findings(found) if found else None, outdated=not current)
        waiting = "Plans cannot be compared yet." if job.errors else "Calculating…" if basis else self.waiting_hint()
        self.summary.setText(f"{plans.headline(current)} {self.comparison.table.note}" if current else waiting)
        self.faults.show_faults([*job.errors, *self._dropped, *(current.warnings if current else ())])
        self.note.setText(
            {0: self.limits.table.note, 1: self.differences.table.note}.get(self.views.currentIndex(), "")
        )
        self.save_proposal.setEnabled(figures.current_limits is not None)
        self.enforce.setEnabled(bool(names and figures.current_risk))
        for control in (self.rename, self.delete):
            control.setEnabled(bool(names))
        was_stuck, stuck = self._upper.isHidden(), found is None and not (job.pending or figures.pending)
        self._upper.setVisible(not stuck)
        for place in range(self.views.indexOf(self.editor)):
            self.views.offer(place, not stuck)
        if was_stuck and not stuck:
            self.views.setCurrentIndex(0)
        self.editor.refresh()

    def lead_to(self, fault: Fault) -> bool:
        if fault.table == "plans":
            self.views.setCurrentWidget(self.editor)
        return self.editor.lead_to(fault)

    def _base(self, found: PlansResult) -> Plan:
        return found.plans[max(0, self.against.currentIndex())]

    def _save_today(self) -> None:
        self._save("Current limits", plan_edits.limits_in_force(self.document.study))

    def _save_proposal(self) -> None:
        if result := self.figures.current_limits:
            self._save("Plan", proposed_limits(result))

    def _save(self, suggestion: str, limits: Limits) -> None:
        taken = self.document.study.plans.columns
        name = widgets.ask_text(self, "Name of the plan", unused_name(suggestion, taken))
        if name is None or (name in taken and not widgets.ask(self, f"Replace the plan {name}?", ["Replace"])):
            return
        if self.document.edit("Save plan", partial(plan_edits.save_plan, name=name, limits=limits)):
            self.chosen.setCurrentText(name)

    def _rename(self) -> None:
        new = widgets.ask_text(self, "New name of the plan", self.chosen.currentText())
        if new is not None and self._edit("Rename plan", partial(plan_edits.rename_plan, new=new)):
            self.chosen.setCurrentText(new)

    def _enforce(self) -> None:
        if risk := self.figures.current_risk:
            self._edit("Put plan in force", lambda _, name: put_in_force(risk, name))

    def _edit(self, label: str, change: Callable[[Study, str], Study]) -> bool:
        return self.document.edit(label, lambda study: change(study, self.chosen.currentText()))

    def _start_afresh(self) -> None:
        self._before, self._dropped = self.document.study, []
        self.against.clear()

    def _notice_deletions(self) -> None:
        """Deleting a book takes its row from the plans, whose profit would otherwise fall without a word."""
        before, study = self._before, self.document.study
        self._before = study
        if study.plans is not before.plans:
            fewer = bool(study.plans.columns) and len(study.hierarchy.names) < len(before.hierarchy.names)
            gone = [n for n in before.plans.rows if n in before.hierarchy.portfolios and n not in study.plans.rows]
            message = f"Deleting {listed(gone, 4)} has changed every plan; the other limits are as they were saved."
            self._dropped = [Fault(message)] if fewer and gone else []
            self._refresh_if_shown()


def _findings(found: PlansResult) -> Table:
    table = plans.findings_table(found)
    return replace(table, rows=tuple((plan, fault_text(Fault(str(words)))) for plan, words in table.rows))


def _names_box() -> QComboBox:
    box = QComboBox()
    box.setFixedWidth(150)
    return box


def _offer(box: QComboBox, names: list[str]) -> None:
    """Keeps the choice while it is on offer."""
    if names != [box.itemText(place) for place in range(box.count())]:
        chosen = box.currentText()
        box.clear()
        box.addItems(names)
        box.setCurrentText(chosen)
    box.setEnabled(bool(names))
