"""The check of the data: the findings with their remedies, above every series with its span and gaps."""

from functools import partial

from PySide6.QtCore import QItemSelection, Qt
from PySide6.QtWidgets import QFrame, QSplitter

from limitdesk.analyses.data_check import DataCheck, check_data
from limitdesk.faults import Fault
from limitdesk.reports import data_check
from limitdesk.reports.common.labels import fault_text
from limitdesk.reports.excel.data_check import write_data_check
from limitdesk.risk.data_check.finding import Finding

from ...document.figures import Figures
from ...files.actions import Files
from ...models.table import TableModel
from ...spreadsheet.views import ResultView
from ...widgets import button, caption, column, panel, prose, row, say_when_empty, styled
from ..frame.page import MARGIN, Page
from ..frame.page_job import PageJob

MOST_REMEDIES = 2


class CheckTab(Page):
    """This tab lists the findings and the series, and applies the remedy that the user picks."""

    title = "Data check"

    def __init__(self, figures: Figures, files: Files) -> None:
        super().__init__(figures)
        self.job: PageJob[DataCheck] = PageJob(figures, "data_check", "Checking the data", self._refresh_if_shown)
        self._shown: DataCheck | None = None
        self._wanted: Fault | None = None
        self.summary, self.detail = prose(), prose()
        self.export = self.job.export_button(lambda check: files.export("data check", write_data_check, check))
        self.findings, self.series = TableModel(self), TableModel(self)
        self.findings_view, self.series_view = ResultView(self.findings), ResultView(self.series)
        say_when_empty(
            self.series_view, "Each series of prices, returns or P&L is listed here, with its span and gaps."
        )
        self.findings_view.selectionModel().currentChanged.connect(self._describe)
        self.findings_view.doubleClicked.connect(self._lead)
        # Not currentChanged, which a mere passing of the focus sends too.
        self.series_view.selectionModel().selectionChanged.connect(self._select_finding_of)
        self.lead = button("Show the cell", self._lead)
        self.remedies = [button("", partial(self._apply, place)) for place in range(MOST_REMEDIES)]
        offer = styled(QFrame(), "offer")
        offer.setLayout(column(self.detail, row(*self.remedies, self.lead, None), margin=8))
        self._upper = panel(column(self.findings_view, offer, grow=self.findings_view))
        both = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        both.addWidget(self._upper)
        both.addWidget(self.series_view)
        both.setSizes([260, 180])
        self._upper.hide()
        top = row(self.summary, self.job.retry_button(), self.export, grow=self.summary)
        self.setLayout(column(top, both, margin=MARGIN, grow=both))

    @property
    def chosen(self) -> Finding | None:
        place = self.findings_view.currentIndex().row()
        return self._shown.findings[place] if self._shown and 0 <= place < len(self._shown.findings) else None

    def refresh(self) -> None:
        job = self.job
        job.ask(check_data, self.document.study)
        if (check := job.result) is not self._shown:
            self._shown, place = check, self.findings_view.currentIndex().row()
            shown = ("number", "table", "series", "date", "kind", "remedies")
            self.findings.show(data_check.findings_table(check).only(*shown) if check else None)
            self.series.show(data_check.series_table(check) if check else None)
            self.findings_view.stretch(len(shown) - 1)
            self.series_view.horizontalHeader().setStretchLastSection(True)
            self._select(min(max(place, 0), self.findings.rowCount() - 1))
        if self._wanted:
            self.lead_to(self._wanted)
        for model in (self.findings, self.series):
            model.show(model.table, outdated=not job.current)
        self._upper.setVisible(bool(check and check.findings))
        self.summary.setText(data_check.headline(job.current) if job.current else job.trouble or "Checking…")
        self._describe()

    def lead_to(self, finding: Fault) -> bool:
        """Select the finding: now, or once the check has ended."""
        self._wanted = None if self.job.current else finding
        if self._shown and finding in self._shown.findings:
            self._select(self._shown.findings.index(finding))
        return True

    def _select(self, place: int) -> None:
        self.findings_view.setCurrentIndex(self.findings.index(place, 0))

    def _select_finding_of(self, selected: QItemSelection) -> None:
        if self._shown and not selected.isEmpty():
            table, name = list(self._shown.series)[selected.first().top()]
            for place, each in enumerate(self._shown.findings):
                if each.table == table and name in (each.series or [name]):
                    self._select(place)
                    return

    def _describe(self) -> None:
        finding = self.chosen
        self.detail.setText(fault_text(finding) if finding else "")
        offers = finding.remedies if finding else ()
        for place, each in enumerate(self.remedies):
            each.setText(caption(offers[place].label) if place < len(offers) else "")
            each.setVisible(place < len(offers))
            each.setEnabled(self.job.current is not None)  # a remedy fits only the study that it was found in

    def _apply(self, place: int) -> None:
        if self.job.current and (finding := self.chosen):
            self.document.edit(finding.remedies[place].label, finding.remedies[place].edit)

    def _lead(self) -> None:
        """As a plain fault, since a finding would lead back to this list."""
        if each := self.chosen:
            self.go_to(Fault("", each.table, each.row, each.column))
