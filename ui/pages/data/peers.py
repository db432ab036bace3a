"""Correlations between business lines, estimated from other banks' returns and business mix."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from limitdesk.analyses.peers.estimate import (
    PeerResult,
    effects_of_use,
    estimate_peer_correlations,
    same_panel,
    use_peer_correlations,
)
from limitdesk.faults import Fault, InputError
from limitdesk.reports.common.labels import fault_text
from limitdesk.reports.excel.peers import write_peer_report
from limitdesk.reports.peers import headline
from limitdesk.study import Study
from limitdesk.study.peer_mix import PEER_TABLES
from limitdesk.study.study import GRIDS

from ... import theme
from ...document.figures import Figures
from ...files.actions import Files
from ...numerals import in_words
from ...widgets import button, column, label, prose, row
from ..frame.page import MARGIN
from ..frame.page_job import PageJob
from .peer_editor import PeerEditor
from .peer_results import ComponentView, CorrelationView, ExplainedView
from .tables_tab import TablesTab

NEEDS = (
    "Without a history of your own business lines, their correlations can be estimated from listed banks. "
    "That needs both tables in the list below: the banks' returns, and their shares of capital by line."
)
MOST_FAULT_ROWS = 4


class PeerJob(PageJob[PeerResult]):
    """This job's estimate holds whenever the two peer tables are as they were, whatever else has changed."""

    @property
    def current(self) -> PeerResult | None:
        return self.result if self.result and self._still_holds(self.result.study) else None

    def _still_holds(self, study: Study) -> bool:
        return same_panel(study, self._figures.document.study)


class PeersTab(TablesTab):
    """This tab estimates correlations between business lines from a panel of peers."""

    title = "Peer banks"

    def __init__(self, figures: Figures, files: Files) -> None:
        super().__init__(figures)
        self._files = files
        self.job = PeerJob(figures, "peers", "Estimating correlations", self._refresh_if_shown)
        self.results = CorrelationView(), ExplainedView(), ComponentView()
        self.editors: dict[str, PeerEditor] = {table: PeerEditor(figures, table) for table in PEER_TABLES}
        tables = {GRIDS[table].label: editor for table, editor in self.editors.items()}
        choice = self._offer({**tables, **{view.title: view for view in self.results}})
        self.status, self.effects = prose(), prose("", "hint")
        self.outdated = label("Outdated", "tag", wrap=False)
        self.outdated.setFixedHeight(self.outdated.sizeHint().height() + 4)
        self.retry, self.export = self.job.retry_button("Estimate"), self.job.export_button(self._export)
        self.use = button("Use these correlations", self._use, "primary")
        self.faults = QListWidget()
        self.faults.setWordWrap(True)
        self.faults.setIconSize(QSize(16, 16))
        self._listed: tuple[Fault, ...] = ()
        for signal in (self.faults.itemClicked, self.faults.itemActivated):
            signal.connect(lambda item: self.lead_to(self._listed[self.faults.row(item)]))
        words = column(self.status, self.effects)
        top = row(words, self.outdated, self.retry, self.use, self.export, grow=words)
        self.setLayout(column(top, row(choice, None), self.views, self.faults, margin=MARGIN, grow=self.views))
        self._fresh = True  # the first result comes to the front, unless the user is at work in a table
        self.views.choice.activated.connect(self._stay)
        self.document.replaced.connect(self._start_over)

    def refresh(self) -> None:
        job, filled = self.job, all(map(self.document.study.grid, PEER_TABLES))
        if filled and not job.current:
            job.ask(estimate_peer_correlations, self.document.study)
        result, current = job.result, job.current
        for editor in self.editors.values():
            editor.refresh()
        for place, view in enumerate(self.results, len(self.editors)):
            self.views.offer(place, result is not None)
            if result:
                view.present(result, outdated=not current)
        fresh, self._fresh = self._fresh, self._fresh and job.pending
        if result and fresh:
            self.views.setCurrentWidget(self.results[0])
        self.status.setText(headline(current) if current else self._why_not() if filled else NEEDS)
        self.outdated.setVisible(result is not None and not current)
        self._offer_use()
        self._list_faults(current.warnings if current else () if job.cancelled else job.errors)

    def lead_to(self, fault: Fault) -> bool:
        if found := super().lead_to(fault):
            self._stay()
        return found

    def _why_not(self) -> str:
        if self.job.cancelled:
            return "The estimate was cancelled."
        return "The tables are not ready for an estimate; see the list below." if self.job.errors else "Estimating…"

    def _offer_use(self) -> None:
        study, words, usable = self.document.study, list[str](), False
        if result := self.job.current:
            try:
                words, usable = effects_of_use(study, result), use_peer_correlations(study, result) != study
            except InputError as error:
                words = [f"To use these correlations, {error.faults[0].message}."]
            else:
                words[0] = words[0] if usable else "These correlations are in use."
        self.use.setEnabled(usable)
        self.effects.setText(" ".join(words))
        self.effects.setVisible(bool(words))

    def _list_faults(self, faults: tuple[Fault, ...]) -> None:
        self._listed = faults
        self.faults.clear()
        for fault in faults:
            QListWidgetItem(
                theme.icon("error" if self.job.errors else "warning"), in_words(fault_text(fault)), self.faults
            )
        self.faults.setFixedHeight(min(len(faults) + 1, MOST_FAULT_ROWS) * (self.fontMetrics().lineSpacing() + 4))
        self.faults.setVisible(bool(faults))

    def _use(self) -> None:
        if result := self.job.current:
            self.document.edit("Use the peer correlations", partial(use_peer_correlations, result=result))

    def _export(self, result: PeerResult) -> None:
        self._files.export("peer panel", write_peer_report, replace(result, study=self.document.study))

    def _stay(self) -> None:
        self._fresh = False

    def _start_over(self) -> None:
        self._fresh = True
        self.views.setCurrentWidget(self.editors["peer_returns"])
