"""The board's choice between safety and use of capital: pick a breach probability, get the limits."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import QLineEdit, QTabWidget, QWidget

from limitdesk.analyses.tradeoff.designs import with_design
from limitdesk.analyses.tradeoff.simulate import TOLERATED, Appetite, TradeOffResult, trade_off
from limitdesk.analyses.tradeoff.traders import TRADER_FIELDS, Traders
from limitdesk.faults import Fault, InputError
from limitdesk.reports.common.table import Table
from limitdesk.reports.excel.tradeoff import write_trade_off
from limitdesk.reports.tradeoff import designs_table, headline, limits_table, promise, remedies_table, scope
from limitdesk.study.fields import Field

from ..document.figures import Figures
from ..files.actions import Files, commit_typing
from ..models.base import input_text, parsed
from ..models.table import TableModel
from ..numerals import figure, in_words
from ..plots.tradeoff import TradeOffPlots
from ..spreadsheet.views import ResultView
from ..widgets import button, column, label, prose, row, tip
from .frame.page import MARGIN, Page
from .frame.page_job import PageJob

MOST_WARNINGS = 2


class _NotedTable(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.note, self.model = prose("", "hint"), TableModel(self)
        view = ResultView(self.model)
        self.setLayout(column(self.note, view, margin=6, grow=view))

    def fill(self, table: Table | None, *, outdated: bool) -> None:
        self.model.show(table, outdated=outdated)
        self.note.setText(table.note if table else "No design keeps the tolerance, so there is nothing to show here.")


class TradeOffPage(Page):
    """This page turns a tolerated breach probability into limits."""

    title = "Trade-off"

    def __init__(self, figures: Figures, files: Files) -> None:
        super().__init__(figures)
        self._files = files
        self.job: PageJob[TradeOffResult] = PageJob(figures, "tradeoff", "Simulating traders", self._refresh_if_shown)
        self.traders, self.tolerance = Traders(), Appetite().tolerance
        self.editors: dict[str, QLineEdit] = {}
        inputs = [part for field in TRADER_FIELDS.values() for part in self._input(field)]
        self.summary, self.caveat = prose(), prose("", "hint")
        self.retry, self.export = self.job.retry_button(), self.job.export_button(self._export)
        self.apply = button("Propose these limits", self._apply, "primary")
        self.apply.setToolTip(tip("Sets the design correlation, so that the proposal and its sheet hold these limits."))
        self.plots, self.tabs = TradeOffPlots(), QTabWidget()
        self.tables = {name: _NotedTable() for name in ("Designs", "Limits", "Remedies")}
        for name, view in {"Curves": self.plots, **self.tables}.items():
            self.tabs.addTab(view, name)
        top = row(*self._input(TOLERATED, bold=True), self.apply, None, self.retry, self.export)
        traders = row(label("Simulated traders:", "hint", wrap=False), *inputs, None)
        layout = column(top, traders, self.summary, self.caveat, self.tabs, margin=MARGIN, grow=self.tabs)
        layout.addStretch(0)  # keeps a hint without figures at the top
        self.setLayout(layout)

    @property
    def current(self) -> TradeOffResult | None:
        return self.job.current

    def refresh(self) -> None:
        if limits := self.figures.current_limits:
            self.job.ask(trade_off, limits, self.traders)
        found, current = self.job.result, self.current
        chosen = found.choice(self.tolerance) if found else None
        waiting = self.job.trouble or ("Simulating traders…" if limits else self.waiting_hint())
        self.summary.setText(headline(current, self.tolerance) if current else waiting)
        caveats = [promise(chosen)] if current and chosen else []
        if current:
            caveats += [] if current.changes_mix else [scope(current)]
            caveats += [f"Warning: {fault}." for fault in current.warnings[:MOST_WARNINGS]]
            caveats += ["The export lists further warnings."] * (len(current.warnings) > MOST_WARNINGS)
        self.caveat.setText(" ".join(caveats))
        proposed = bool(current and chosen and chosen.design == current.in_force)
        self.apply.setEnabled(bool(current and chosen) and not proposed)
        self.apply.setText("These limits are proposed" if proposed else "Propose these limits")
        self.tabs.setVisible(found is not None)
        if found:
            self.editors["mix"].setEnabled(found.changes_mix)
            self.editors["days"].setPlaceholderText("" if found.traders.days else figure(f"{found.days:,}"))
            self.plots.fill(found, self.tolerance, outdated=not current)
            self.tables["Designs"].fill(designs_table(found, self.tolerance), outdated=not current)
            self.tables["Limits"].fill(limits_table(found, chosen) if chosen else None, outdated=not current)
            self.tables["Remedies"].fill(remedies_table(found, chosen) if chosen else None, outdated=not current)

    def _input(self, field: Field, *, bold: bool = False) -> tuple[QWidget, QWidget]:
        self.editors[field.name] = line = QLineEdit(input_text(field, field.default))
        line.setToolTip(tip(in_words(field.help)))
        line.setFixedWidth(10 * self.fontMetrics().averageCharWidth())
        line.setAccessibleName(field.label)
        line.editingFinished.connect(partial(self._commit, field, line))
        return label(field.label, wrap=False, bold=bold), line

    def _commit(self, field: Field, line: QLineEdit) -> None:
        if not line.isModified():
            return
        try:
            typed = parsed(field, line.text(), "", "", "")
            value: Any = field.default if typed is None else typed
            if objection := field.objection(value):
                raise InputError([Fault(objection)])
        except InputError as error:
            self.document.refused.emit(f"{field.label}: {error.faults[0].message}")
        else:
            if field is TOLERATED:
                self.tolerance = value
                self.refresh()
            else:
                self.traders = replace(self.traders, **{field.name: value})
                self.job.start_again()
        line.setText(input_text(field, self.tolerance if field is TOLERATED else getattr(self.traders, field.name)))

    def _apply(self) -> None:
        commit_typing()
        if (risk := self.figures.current_risk) and self.current and (chosen := self.current.choice(self.tolerance)):
            self.document.edit("Choose design correlation", lambda _: with_design(risk, chosen.design))

    def _export(self, found: TradeOffResult) -> None:
        self._files.export("trade-off", write_trade_off, found, self.tolerance)
