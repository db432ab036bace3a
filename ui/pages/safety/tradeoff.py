"""The board's choice between safety and use of capital: pick a breach probability, get the limits."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QLineEdit, QWidget

from limitdesk.analyses.tradeoff.simulate import TOLERATED, TradeOffResult, tolerance_of, trade_off
from limitdesk.reports.common.labels import fault_text
from limitdesk.reports.common.table import Table
from limitdesk.reports.excel.tradeoff import write_trade_off
from limitdesk.reports.tradeoff import designs_table, headline, limits_table, promise, remedies_table, scope
from limitdesk.risk.traders.trading import TRADER_FIELDS
from limitdesk.study import Study
from limitdesk.study.editing.edits import set_setting
from limitdesk.study.fields import Field
from limitdesk.study.settings import SETTINGS

from ...document.figures import Figures
from ...files.actions import Files, commit_typing
from ...models.base import input_text, parsed
from ...models.table import TableModel
from ...numerals import figure, in_words
from ...plots.tradeoff import TradeOffPlots
from ...spreadsheet.views import ResultView
from ...widgets import button, column, label, prose, row, tip
from ..frame.page import MARGIN, Page
from ..frame.page_job import PageJob
from ..parts.views import Views

MOST_WARNINGS = 2
TABLES = {"Designs": "All sets of limits tried", "Limits": "The chosen limits", "Remedies": "Ways to use more capital"}


class _NotedTable(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.note, self.model = prose("", "hint"), TableModel(self)
        view = ResultView(self.model)
        self.setLayout(column(self.note, view, grow=view))

    def fill(self, table: Table | None, *, outdated: bool) -> None:
        self.model.show(table, outdated=outdated)
        self.note.setText(
            table.note if table else "No set of limits keeps the tolerance, so there is nothing to show here."
        )


class _Simulation(PageJob[TradeOffResult]):
    def _still_holds(self, study: Study) -> bool:
        """The tolerance only chooses among the designs."""
        now = self._figures.document.study
        return study is now or set_setting(study, TOLERATED.name, now.settings.breach_tolerance) == now


class TradeOffTab(Page):
    """This tab turns a tolerated breach probability into limits."""

    title = "Tolerated breaches"

    def __init__(self, figures: Figures, files: Files) -> None:
        super().__init__(figures)
        self._files = files
        self.job = _Simulation(figures, "tradeoff", "Simulating traders", self._refresh_if_shown)
        self.editors: dict[str, QLineEdit] = {}
        inputs = [part for field in TRADER_FIELDS.values() for part in self._input(field)]
        self.summary, self.caveat = prose(), prose("", "hint")
        self.retry, self.export = self.job.retry_button(), self.job.export_button(self._export)
        self.apply = button("Propose these limits", self._apply, "primary")
        self.apply.setToolTip(tip("Makes these limits the proposal, and puts the tolerance in its headline."))
        self.plots, self.tables = TradeOffPlots(), {name: _NotedTable() for name in TABLES}
        self.views = Views(
            {
                "Chance of a breach": self.plots,
                **{TABLES[name]: view for name, view in self.tables.items()},
            }
        )
        top = row(
            *self._input(TOLERATED, bold=True),
            self.apply,
            None,
            label("Show", wrap=False),
            self.views.choice,
            self.retry,
            self.export,
        )
        traders = row(label("Simulated traders:", "hint", wrap=False), *inputs, None)
        layout = column(top, traders, self.summary, self.caveat, self.views, margin=MARGIN, grow=self.views)
        layout.addStretch(0)  # keeps a hint without figures at the top
        self.setLayout(layout)

    @property
    def current(self) -> TradeOffResult | None:
        return self.job.current

    @property
    def tolerance(self) -> float:
        return tolerance_of(self.document.study)

    def refresh(self) -> None:
        shown = vars(self.document.study.settings) | {TOLERATED.name: self.tolerance}
        for name, line in self.editors.items():
            if not line.isModified():
                line.setText(input_text(SETTINGS[name], shown[name]))
        if limits := self.figures.current_limits:
            self.job.ask(trade_off, limits)
        found, current = self.job.result, self.current
        chosen = found.choice(self.tolerance) if found else None
        waiting = self.job.trouble or ("Simulating traders…" if limits else self.waiting_hint())
        self.summary.setText(headline(current, self.tolerance) if current else waiting)
        caveats = [promise(current, chosen)] if current and chosen else []
        if current:
            caveats += [] if current.changes_mix else [scope(current)]
            caveats += [f"{fault_text(fault)}." for fault in current.warnings[:MOST_WARNINGS]]
            caveats += ["The export lists further warnings."] * (len(current.warnings) > MOST_WARNINGS)
        self.caveat.setText(" ".join(caveats))
        tolerated = self.document.study.settings.breach_tolerance is not None
        proposed = bool(current and chosen and chosen.design == current.in_force and tolerated)
        self.apply.setEnabled(bool(current and chosen) and not proposed)
        self.apply.setText("These limits are proposed" if proposed else "Propose these limits")
        self.views.setVisible(found is not None)
        if found:
            self.editors["trader_mix"].setEnabled(found.changes_mix)
            self.editors["trader_days"].setPlaceholderText("" if found.traders.days else figure(f"{found.days:,}"))
            self.plots.fill(found, self.tolerance, outdated=not current)
            self.tables["Designs"].fill(designs_table(found, self.tolerance), outdated=not current)
            self.tables["Limits"].fill(limits_table(found, chosen) if chosen else None, outdated=not current)
            self.tables["Remedies"].fill(remedies_table(found, chosen) if chosen else None, outdated=not current)

    def _input(self, field: Field, *, bold: bool = False) -> tuple[QWidget, QWidget]:
        self.editors[field.name] = line = QLineEdit()
        line.setToolTip(tip(in_words(field.help)))
        line.setFixedWidth(10 * self.fontMetrics().averageCharWidth())
        line.setAccessibleName(field.label)
        line.editingFinished.connect(partial(self._commit, field, line))
        return label(field.label, wrap=False, bold=bold), line

    def _commit(self, field: Field, line: QLineEdit) -> None:
        def changed(study: Study) -> Study:
            return set_setting(study, field.name, parsed(field, line.text(), "settings", field.name, "value"))

        if line.isModified():
            line.setModified(False)
            self.document.edit(f"Set {field.label.lower()}", changed)
            self.refresh()

    def _apply(self) -> None:
        commit_typing()
        if found := self.current:
            self.document.edit("Propose these limits", partial(found.with_choice, tolerance=self.tolerance))

    def _export(self, found: TradeOffResult) -> None:
        found = replace(found, risk=replace(found.risk, study=self.document.study))  # with today's tolerance
        self._files.export("trade-off", write_trade_off, found, self.tolerance)
