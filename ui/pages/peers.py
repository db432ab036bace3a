"""Correlations between business lines, estimated from other banks' returns and business mix."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QTabWidget

from limitdesk.analyses.peers import effects_of_use, use_peer_correlations
from limitdesk.faults import Fault, InputError
from limitdesk.reports.peers import headline
from limitdesk.study.peer_mix import PEER_TABLES
from limitdesk.study.study import GRIDS

from .. import theme
from ..figures import Figures
from ..files import Files
from ..models.peers import PeerEstimate
from ..numerals import in_words
from ..phrasing import phrased
from ..widgets import button, column, label, prose, row
from .market import TablesPage
from .page import MARGIN
from .peer_editor import PeerEditor
from .peer_results import ComponentTab, CorrelationTab, ExplainedTab

NEEDS = (
    "Without a history of your own business lines, their correlations can be estimated from listed banks. "
    "That needs both tables below: the banks' returns, and their shares of capital by line."
)
MOST_FAULT_ROWS = 4


class PeersPage(TablesPage):
    title = "Peer panel"

    def __init__(self, figures: Figures, files: Files) -> None:
        super().__init__(figures)
        self._files, self.estimate = files, PeerEstimate(figures)
        self.results = CorrelationTab(), ExplainedTab(), ComponentTab()
        self.editors = {table: PeerEditor(figures, table) for table in PEER_TABLES}
        self.tabs = QTabWidget()
        for tab in self.results:
            self.tabs.addTab(tab, tab.title)
        for table, editor in self.editors.items():
            self.tabs.addTab(editor, GRIDS[table].label)
        self.status, self.effects = prose(), prose("", "hint")
        self.outdated = label("Outdated", "tag", wrap=False)
        self.outdated.setFixedHeight(self.outdated.sizeHint().height() + 4)
        self.retry, self.export = button("Estimate", self.estimate.retry), button("Export…", self._export)
        self.use = button("Use these correlations", self._use, "primary")
        self.faults = QListWidget()
        self.faults.setWordWrap(True)
        self.faults.setIconSize(QSize(16, 16))
        self._listed: tuple[Fault, ...] = ()
        for signal in (self.faults.itemClicked, self.faults.itemActivated):
            signal.connect(lambda item: self.lead_to(self._listed[self.faults.row(item)]))
        words = column(self.status, self.effects)
        top = row(words, self.outdated, self.retry, self.use, self.export, grow=words)
        self.setLayout(column(top, self.tabs, self.faults, margin=MARGIN, grow=self.tabs))
        self._fresh = True  # the first result comes to the front, unless the user is at work in a table
        self.tabs.tabBarClicked.connect(self._stay)
        self.document.replaced.connect(self._start_over)
        self.estimate.changed.connect(self._refresh_if_shown)

    def refresh(self) -> None:
        estimate = self.estimate
        estimate.follow()
        result, current = estimate.result, estimate.current
        for editor in self.editors.values():
            editor.refresh()
        for place, tab in enumerate(self.results):
            self.tabs.setTabVisible(place, result is not None)
            if result:
                tab.present(result, outdated=not current)
        if result and self._fresh:
            self.tabs.setCurrentIndex(0)
        self._fresh = self._fresh and estimate.pending
        filled = all(map(self.document.study.grid, PEER_TABLES))
        self.status.setText(headline(current) if current else self._why_not() if filled else NEEDS)
        self.outdated.setVisible(result is not None and not current)
        self.retry.setVisible(filled and not (current or estimate.pending or estimate.errors))
        self.export.setEnabled(current is not None)
        self._offer_use()
        self._list_faults(estimate.errors or (current.warnings if current else ()))

    def lead_to(self, fault: Fault) -> bool:
        if found := super().lead_to(fault):
            self._stay()
        return found

    def _why_not(self) -> str:
        if self.estimate.errors:
            return "The panel is not ready for an estimate; see the list below."
        return "Estimating…" if self.estimate.pending else "The estimate was cancelled."

    def _offer_use(self) -> None:
        study, words, usable = self.document.study, list[str](), False
        if result := self.estimate.current:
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
                theme.icon("error" if self.estimate.errors else "warning"), in_words(phrased(fault)), self.faults
            )
        self.faults.setFixedHeight(min(len(faults) + 1, MOST_FAULT_ROWS) * (self.fontMetrics().lineSpacing() + 4))
        self.faults.setVisible(bool(faults))

    def _use(self) -> None:
        if result := self.estimate.current:
            self.document.edit("Use the peer correlations", partial(use_peer_correlations, result=result))

    def _export(self) -> None:
        if result := self.estimate.current:
            writer = "reports.peer_workbook.write_peer_report"
            self._files.export("peer panel", writer, replace(result, study=self.document.study))

    def _stay(self) -> None:
        self._fresh = False

    def _start_over(self) -> None:
        self._fresh = True
        self.tabs.setCurrentWidget(self.editors["peer_returns"])
