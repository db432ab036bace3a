"""What more or less capital would earn: the efficient frontier, with and without regulation."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from PySide6.QtWidgets import QSplitter

from limitdesk.analyses.frontier.curves import FrontierResult
from limitdesk.analyses.frontier.tracer import FrontierPoint
from limitdesk.arrays import Floats
from limitdesk.reports.common.phrases import measure_name
from limitdesk.reports.excel.frontier import write_frontier
from limitdesk.reports.frontier import curve, frontier_headline, point_table

from ... import theme
from ...document.figures import Figures
from ...files.actions import Files
from ...models.table import TableModel
from ...plots.plot import DASHED, DOTTED, SOLID, Plot, in_currency, series_look
from ...spreadsheet.views import ResultView
from ...widgets import button, column, heading, label, panel, prose, row
from ..frame.page import MARGIN, Page
from ..frame.shared_jobs import SharedJobs
from ..parts.views import Views

WITHOUT = "Without regulation"


class FrontierTab(Page):
    """This tab plots the best profit for each amount of risk, and lists the limits at a chosen point."""

    title = "More or less capital"

    def __init__(self, figures: Figures, files: Files, jobs: SharedJobs) -> None:
        super().__init__(figures)
        self._frontiers = frontiers = jobs.frontiers
        self._drawn: FrontierResult | None = None
        self._ring: Any = None
        self.summary, self.point_words = prose(), prose("", "hint")
        self.summary.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self.retry = button("Recalculate", frontiers.retry)
        self.export = frontiers.export_button(lambda found: files.export("frontier", write_frontier, found))
        self.point = TableModel(self)
        self.plane, self.ratios, self.books = Plot(), Plot(), Plot()
        for plot in (self.plane, self.ratios, self.books):
            plot.on_clicked(lambda x, y, plot=plot: self._choose_near(x, y if plot is self.plane else None))  # type: ignore[misc]
        self.views = Views(
            {"Profit": self.plane.widget, "RAROC": self.ratios.widget, "Size of each book": self.books.widget}
        )
        limits = ResultView(self.point)
        self._body = frontier = QSplitter(childrenCollapsible=False)
        frontier.addWidget(
            panel(column(row(label("Show", wrap=False), self.views.choice, None), self.views, grow=self.views))
        )
        frontier.addWidget(
            panel(column(heading("Limits at the ringed point"), self.point_words, limits, margin=6, grow=limits))
        )
        frontier.setStretchFactor(0, 1)
        frontier.setSizes([800, 380])
        top = row(self.summary, self.retry, self.export, grow=self.summary)
        self.setLayout(layout := column(top, frontier, margin=MARGIN, grow=frontier))
        layout.addStretch(0)  # keeps a sentence without figures at the top
        frontiers.changed.connect(self._refresh_if_shown)

    def refresh(self) -> None:
        frontiers = self._frontiers
        frontiers.trace()
        self._body.setVisible(frontiers.result is not None)
        if frontiers.result is not self._drawn:
            self._draw(frontiers.result)
        for plot in (self.plane, self.ratios, self.books):
            plot.item.setOpacity(1 if frontiers.current else 0.35)
        self.point.show(self.point.table, outdated=not frontiers.current)
        traced = frontier_headline(frontiers.current) if frontiers.current else frontiers.trouble or "Calculating…"
        self.summary.setText(traced if self.figures.current_limits else self.waiting_hint())
        self.retry.setVisible(bool(frontiers.trouble))

    def _draw(self, found: FrontierResult | None) -> None:
        self._drawn = found
        if found is None:
            for plot in (self.plane, self.ratios, self.books):
                plot.reset()
            self.point.show(None)
            return
        result, study = found.limits, found.limits.study
        across = in_currency(study, f"Total {measure_name(study)}")
        self.plane.reset(across, in_currency(study, "Yearly profit after hurdle"))
        self.ratios.reset(across, "RAROC (%)")
        self.books.reset(across, in_currency(study, "Exposure" if result.problem.exposure.any() else "Limit"))
        for points, name, colour, style in (
            (found.points, "Best limits for this risk", theme.BLUE, SOLID),
            (found.unregulated, WITHOUT, theme.PURPLE, DOTTED),
        ):
            if points:
                self.plane.line(curve(points), colour, name, 2, style, dots=True).setZValue(style == SOLID)
                self.ratios.line(_ratios(points), colour, name, 2, style, dots=True).setZValue(style == SOLID)
        sizes = np.array([found.sizes(point) for point in found.points]).reshape(-1, len(result.book_limits))
        largest = np.argsort(-sizes.max(axis=0, initial=0), kind="stable")[: len(theme.SERIES)]
        for place, book in enumerate(sorted(largest.tolist())):
            (colour, style), name = series_look(place), result.problem.books[book]
            within, without = (
                np.array([(point.risk, found.sizes(point)[book]) for point in points]).reshape(-1, 2)
                for points in (found.points, found.unregulated)
            )
            self.books.line(within, colour, name, 2, style)
            self.books.line(without, colour, f"{name}, {WITHOUT.lower()}", style=DOTTED, listed=False)
        if found.unregulated:
            self.books.line(np.empty((0, 2)), theme.MUTED, WITHOUT, style=DOTTED)
        for plot in (self.plane, self.ratios, self.books):
            if found.both_bind:
                plot.band(
                    found.both_bind[0], found.both_bind[1] or found.points[-1].risk, theme.ORANGE, "Both capitals bind"
                )
            plot.upright(result.problem.capital, theme.RED, "Capital", DASHED)
        marks = (
            (found.tangent, theme.TEXT, "Best RAROC", "d"),
            (found.today, theme.ORANGE, "Today", "s"),
            (found.proposal, theme.GREEN, "Proposal", "o"),
        )
        for point, colour, name, symbol in marks:
            if point:
                self.plane.marker(point.risk, point.gain, colour, name, symbol)
                self.ratios.marker(point.risk, _ratios([point])[0, 1], colour, name, symbol)
        self._ring = self.plane.ring()
        self._choose(found, found.proposal)

    def _choose_near(self, risk: float, gain: float | None) -> None:
        if found := self._drawn:
            points = [*found.points, *(found.unregulated if gain is not None else ()), found.proposal]
            spots = curve(points)
            apart = (spots - [risk, gain or 0]) / np.maximum(np.ptp(spots, axis=0), 1e-300) * [1, gain is not None]
            self._choose(found, points[int(np.hypot(*apart.T).argmin())])

    def _choose(self, found: FrontierResult, point: FrontierPoint) -> None:
        self._ring.setData([point.risk], [point.gain])
        self.point.show(point_table(found, point))
        self.point_words.setText(
            f"{self.point.table.note} For another, click the curve, or use the arrow keys and Enter."
        )


def _ratios(points: Sequence[FrontierPoint]) -> Floats:
    """Rows of risk and RAROC in percent."""
    return np.array([(point.risk, point.raroc and 100 * point.raroc) for point in points], dtype=float)
