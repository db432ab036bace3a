"""How bad the losses can be, and who consumes the capital."""

import numpy as np
from PySide6.QtCore import QModelIndex
from PySide6.QtWidgets import QComboBox, QSplitter, QTabWidget

from limitdesk.analyses.allocation.allocate import AllocationResult, allocate_capital
from limitdesk.analyses.allocation.rules import RULES
from limitdesk.analyses.risk import DistributionResult, loss_distributions
from limitdesk.reports import allocation
from limitdesk.reports.common.labels import fault_text
from limitdesk.reports.common.table import Table
from limitdesk.reports.excel.risk import write_risk_report
from limitdesk.reports.risk import losses_in_words, portfolio_risk, worst_table

from .. import theme
from ..document.figures import Figures
from ..files.actions import Files
from ..models.risk import RiskTreeModel
from ..models.table import TableModel
from ..plots.plot import DASHED, SOLID, Plot, in_currency
from ..spreadsheet.views import ResultView, TreeView
from ..widgets import button, column, label, panel, prose, row, scrolling
from .frame.page import MARGIN, Page
from .frame.page_job import PageJob

PLOT_SHARE = 0.35  # of a tab's height that is left for the names of bars
NO_SCENARIOS = (
    "The normal model has no scenarios. For the worst dates, set the risk model to Historical under Settings."
)


class RiskPage(Page):
    """This page shows how bad the losses can be, and who consumes the capital."""

    title = "Risk"

    def __init__(self, figures: Figures, files: Files) -> None:
        super().__init__(figures)
        self._files = files
        self._sorting: PageJob[DistributionResult] = PageJob(
            figures, "distributions", "Sorting the scenarios", self._refresh_if_shown
        )
        self._dividing: PageJob[AllocationResult] = PageJob(
            figures, "allocation", "Dividing the capital", self._refresh_if_shown
        )
        self._fitted = False
        self._bars: list[str] = []  # the names beside the contribution bars
        self.tree = TreeView(RiskTreeModel(figures))
        self.tree.selectionModel().currentChanged.connect(self._refresh_if_shown)
        self.summary = prose()
        self.summary.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self.retry, self.export = button("Recalculate", self._retry), button("Export…", self.export_report)
        self.tabs = QTabWidget()
        self._add_tabs()
        self.tabs.currentChanged.connect(self._tab_changed)
        self._splitter = QSplitter(childrenCollapsible=False)
        self._splitter.addWidget(self.tree)
        self._splitter.addWidget(self.tabs)
        self._splitter.setStretchFactor(1, 1)
        self._splitter.setSizes([340, 800])
        top = row(self.summary, self.retry, self.export, grow=self.summary)
        self.setLayout(layout := column(top, self._splitter, margin=MARGIN, grow=self._splitter))
        layout.addStretch(0)  # keeps a sentence without figures at the top
        self.document.replaced.connect(self._forget)

    @property
    def distributions(self) -> DistributionResult | None:
        return self._sorting.result

    @property
    def allocation(self) -> AllocationResult | None:
        return self._dividing.result

    @property
    def portfolio(self) -> str:
        return self.tree.current_name() or next(iter(self.document.study.hierarchy.names), "")

    def refresh(self) -> None:
        study, risk, name = self.document.study, self.figures.current_risk, self.portfolio
        if risk:
            self._sorting.ask(loss_distributions, study)
            self._dividing.ask(allocate_capital, study)
        if self.distributions and not self._fitted:
            self._fitted = True
            self.measure.setCurrentIndex(self.measure.findData(self.distributions.study.settings.measure))
            self._fit_tree()
        divided, cancelled = self._dividing.current, self._sorting.cancelled or self._dividing.cancelled
        warnings = " ".join(map(fault_text, divided.warnings[len(divided.risk.warnings) :])) if divided else ""
        trouble = "The calculation was cancelled." if cancelled else self._sorting.trouble or self._dividing.trouble
        waiting = self.waiting_hint("today's risk")
        self.summary.setText(trouble or warnings or (portfolio_risk(risk, name) if risk else waiting))
        self.retry.setVisible(cancelled)
        self.export.setEnabled(bool(self._sorting.current and divided))
        self._splitter.setVisible(self.figures.risk is not None)
        for place in range(1, self.tabs.count() - 1):
            self.tabs.setTabEnabled(place, self.allocation is not None)
        if self.distributions is None:
            self._worst_view.hide()
            self._worst_note.clear()
        elif name in self.distributions.portfolios:
            self._show_distribution(self.distributions, name)
        if self.allocation and name in self.allocation.portfolios:
            self._show_allocation(self.allocation, name)

    def export_report(self) -> None:
        if found := self.distributions:
            self._files.export("risk report", write_risk_report, found, self.allocation, self.rule.currentData())

    def _add_tabs(self) -> None:
        self.histogram, self.contribution_bars, self.rule_bars = Plot(), Plot(legend=False), Plot()
        self.contribution_bars.on_bar_clicked(
            lambda place: self._drill(self._bars[place]) if place < len(self._bars) else None
        )
        self.worst, self.contributions, self.rules = TableModel(self), TableModel(self), TableModel(self)
        self.undercuts, self.pricing, terms = (TableModel(self) for _ in range(3))
        self.measure, self.rule = QComboBox(), QComboBox()
        for box, choices in ((self.measure, {"var": "VaR", "es": "ES"}), (self.rule, RULES)):
            for value, text in choices.items():
                box.addItem(text, value)
            box.activated.connect(self.refresh)
        self._worst_view, self._worst_note = ResultView(self.worst), prose("", "hint")
        contributions, rules, pricing = map(ResultView, (self.contributions, self.rules, self.pricing))
        for view in (contributions, rules, pricing):
            view.doubleClicked.connect(self._drill_to_row)
        self._notes = {model: prose("", "hint") for model in (self.rules, self.undercuts, self.pricing)}
        self.up = button(
            "Up", lambda: self.tree.reveal(self.document.study.hierarchy.parent.get(self.portfolio) or self.portfolio)
        )
        drill = label(
            "Components of the total. Click a bar, or press Enter on it, to look inside.",
            "hint",
        )
        glossary = ResultView(terms, whole=True)
        terms.show(allocation.terms_table())
        pages = {
            "Losses": column(self.histogram.widget, self._worst_note, self._worst_view, margin=6),
            "Contributions": column(
                row(self.measure, self.up, drill, grow=drill), self.contribution_bars.widget, contributions, margin=6
            ),
            "Capital by rule": column(self.rule_bars.widget, self._notes[self.rules], rules, margin=6),
            "Overcharged books": column(
                scrolling(column(self._notes[self.undercuts], ResultView(self.undercuts, whole=True), None, margin=6))
            ),
            "Pricing": column(
                row(self.rule, self._notes[self.pricing], grow=self._notes[self.pricing]), pricing, margin=6
            ),
        }
        for plot, table in (
            (self.histogram, self._worst_view),
            (self.contribution_bars, contributions),
            (self.rule_bars, rules),
        ):
            for layout in pages.values():
                layout.setStretchFactor(plot.widget, 3)
                layout.setStretchFactor(table, 2)
        for name, layout in pages.items():
            self.tabs.addTab(panel(layout), name)
        self.tabs.addTab(scrolling(column(glossary, None, margin=6)), "Terms")

    def _show_distribution(self, found: DistributionResult, name: str) -> None:
        bars, risk, plot = found.portfolios[name], found.risk.portfolios[name], self.histogram
        outdated = found.study is not self.document.study
        plot.reset(in_currency(found.study, "Loss"), "Probability (%)")
        plot.columns(
            bars.edges, 100 * bars.shares, [theme.ORANGE if edge > risk.var else theme.SKY for edge in bars.edges[:-1]]
        )
        for value, colour, term, style in ((risk.var, theme.RED, "VaR", SOLID), (risk.es, theme.PURPLE, "ES", DASHED)):
            plot.line(np.array([(value, 0), (value, 100 * bars.shares.max())]), colour, term, 2, style)
        plot.item.setOpacity(0.35 if outdated else 1)
        share = f"{bars.beyond:.2%}" if bars.beyond >= 1e-4 else "Under 0.01%"
        beyond = f" {share} of the losses lie to the right of the last bar." if bars.beyond else ""
        self._worst_note.setText(f"{losses_in_words(found.risk)}{beyond}" if bars.worst else NO_SCENARIOS)
        self._worst_view.setVisible(bool(bars.worst))
        self.worst.show(worst_table(found, [name]), outdated=outdated)
        self._worst_view.horizontalHeader().setStretchLastSection(not found.study.hierarchy.is_book(name))

    def _show_allocation(self, result: AllocationResult, name: str) -> None:
        rows, outdated = allocation.family(result, name), result.study is not self.document.study
        tables = {
            self.contributions: allocation.contributions_table(result, rows, self.measure.currentData()),
            self.rules: allocation.rules_table(result, rows),
            self.pricing: allocation.pricing_table(result, rows, self.rule.currentData()),
            self.undercuts: allocation.undercut_table(result, most_names=12),
        }
        for model, table in tables.items():
            model.show(table, outdated=outdated)
        for model, note in self._notes.items():
            note.setText(tables[model].note)
        self.up.setEnabled(result.portfolios[name].parent is not None)
        lines = max(5, int(self.tabs.height() * PLOT_SHARE) // self.fontMetrics().lineSpacing())
        self._bars, values = _largest(tables[self.contributions].only("name", "component"), lines)
        title = _of_largest(f"Component {self.measure.currentText()}", len(self._bars), len(rows) - 1)
        self.contribution_bars.reset(in_currency(result.study, title))
        self.contribution_bars.bars(self._bars, values[:, 0])
        names, values = _largest(tables[self.rules].only("name", *RULES), lines // 2)
        self.rule_bars.reset(in_currency(result.study, _of_largest("Capital", len(names), len(rows) - 1)))
        self.rule_bars.grouped_bars(names, values, list(RULES.values()))
        for plot in (self.contribution_bars, self.rule_bars):
            plot.item.setOpacity(0.35 if outdated else 1)

    def _tab_changed(self) -> None:
        if self.tree.isColumnHidden(1) != self._is_pricing():
            self._fit_tree()
        self._refresh_if_shown()

    def _is_pricing(self) -> bool:
        return self.tabs.tabText(self.tabs.currentIndex()) == "Pricing"

    def _fit_tree(self) -> None:
        """The pricing table needs the room of the tree's figures."""
        for place in (1, 2):
            self.tree.setColumnHidden(place, self._is_pricing())
        widths = [min(self.tree.widest(place), 250) for place in range(1 if self._is_pricing() else 3)]
        for place, width in enumerate(widths):
            self.tree.setColumnWidth(place, width)
        self._splitter.setSizes([sum(widths) + 22, self._splitter.width() - sum(widths) - 22])

    def _drill(self, name: str) -> None:
        if name in self.document.study.hierarchy.children[self.portfolio]:
            self.tree.reveal(name)

    def _drill_to_row(self, index: QModelIndex) -> None:
        self._drill(str(self.contributions.table.rows[index.row()][0]))

    def _retry(self) -> None:
        self._sorting.retry()
        self._dividing.retry()

    def _forget(self) -> None:
        self._fitted = False
        self.tabs.setCurrentIndex(0)
        self.histogram.reset()
        self.worst.show(None)
        self.tree.setCurrentIndex(QModelIndex())


def _of_largest(title: str, shown: int, count: int) -> str:
    return title if shown >= count else f"{title}, the largest {shown} of {count:,}"


def _largest(table: Table, most: int) -> tuple[list[str], np.typing.NDArray[np.float64]]:
    """The rows below the first, or that one if it is alone: the largest by their first figure, in falling order."""
    rows = table.rows[1:] or table.rows
    values = np.nan_to_num(np.array([figures for _, *figures in rows], dtype=float))
    kept = np.argsort(-np.abs(values[:, 0]), kind="stable")[:most]
    kept = kept[np.argsort(-values[kept, 0], kind="stable")]
    return [str(rows[place][0]) for place in kept], values[kept]
