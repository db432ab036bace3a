"""For any two portfolios: where capital is used up, where profit is equal, and where the two curves touch."""

import math
from typing import Any

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QSlider

from limitdesk.analyses.isorisk.curves import IsoRiskResult, can_pair, iso_risk, telling_pair
from limitdesk.analyses.reallocation.steps import PathResult
from limitdesk.formats import fixed
from limitdesk.reports.excel.isorisk import write_iso_risk
from limitdesk.reports.isorisk import iso_risk_point, today_in_words
from limitdesk.study.hierarchy import Hierarchy

from .. import theme
from ..document.figures import Figures
from ..files.actions import Files
from ..plots.isorisk import draw_iso_risk
from ..plots.plot import Plot
from ..widgets import column, label, prose, row
from .frame.page import MARGIN, Page
from .frame.page_job import PageJob


class IsoRiskPage(Page):
    """This page plots how two portfolios can share the capital."""

    title = "Iso-risk"

    def __init__(self, figures: Figures, files: Files, *, embedded: bool = False) -> None:
        super().__init__(figures)
        self.job: PageJob[IsoRiskResult] = PageJob(
            figures, f"isorisk {embedded}", "Tracing iso-risk curves", self._refresh_if_shown
        )
        self.job.answered.connect(self._draw)
        self._overlay: tuple[PathResult | None, int] = None, 0
        self._way: Any = None
        self._ring: Any = None
        self._pair: tuple[str | None, str | None] = None, None
        self._followed: str | None = None  # the selection in the tree of limits that the pair was chosen for
        self.first, self.second = QComboBox(minimumContentsLength=16), QComboBox(minimumContentsLength=16)
        for box in (self.first, self.second):
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.activated.connect(self.refresh)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setMinimumWidth(160)
        self.slider.valueChanged.connect(self._slide)
        self.slider.sliderReleased.connect(self._slide)
        self._correlation = prose(wrap=False)
        self._correlation.setMinimumWidth(self.fontMetrics().horizontalAdvance("-0.000"))
        self.export = self.job.export_button(lambda found: files.export("iso-risk", write_iso_risk, found))
        self.plot, self.verdict, self.readout = Plot(legend=False), prose(), prose("", "hint")
        self.readout.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self.point: Any = None
        self._what_if: Any = None
        across, up, between = (label(text, wrap=False) for text in ("Across", "Up", "Their correlation"))
        tools = row(across, self.first, up, self.second, between, self.slider, self._correlation, None, self.export)
        self._slider_parts = between, self.slider, self._correlation
        for widget in (*self._slider_parts, self.export, self.readout) if embedded else ():
            widget.hide()
        self._embedded = embedded
        self.setLayout(
            column(tools, self.verdict, self.plot.widget, self.readout, margin=MARGIN, grow=self.plot.widget)
        )
        self.document.replaced.connect(self._forget)

    @property
    def result(self) -> IsoRiskResult | None:
        return self.job.result

    def refresh(self) -> None:
        hierarchy, limits = self.document.study.hierarchy, self.figures.current_limits
        wanted = None
        if limits and self._followed != self.document.selected:
            self._followed, wanted = self.document.selected, telling_pair(limits, self.document.selected)
        self._offer(hierarchy, wanted)
        first, second = self.first.currentData(), self.second.currentData()
        if (first, second) != self._pair:
            self._pair = first, second
            self.job.start_again()
        if limits is None:
            self._suspend(self.waiting_hint())
        elif second is None:
            self._suspend("The plot needs two portfolios that share no book.")
        elif not self.job.current:
            self.job.ask(iso_risk, limits, first, second)
            again = " F9 starts it again." * self.job.cancelled
            self._suspend(self.job.trouble + again or "Calculating…")

    def overlay(self, path: PathResult | None, number: int) -> None:
        """Lay a path over the curves, with a ring round this step."""
        self._overlay = path, number
        if self.result and self._way is not None:
            names = [axis.portfolio for axis in self.result.plane.axes]
            steps = path.steps if path and path.limits.study is self.result.limits.study else ()
            way = np.array([[step.limits[name] for name in names] for step in steps]).reshape(-1, 2)
            self._way.setData(*way.T)
            self._ring.setData(*way[number : number + 1].T)

    def _offer(self, hierarchy: Hierarchy, wanted: tuple[str, str] | None) -> None:
        """List the portfolios that can be paired, and keep the user's choice unless another pair is wanted."""
        first, second = wanted or (self.first.currentData(), self.second.currentData())
        firsts = [name for name in hierarchy.names if len(hierarchy.members[name]) < len(hierarchy.books)]
        _list(self.first, hierarchy, firsts, first)
        first = self.first.currentData()
        seconds = [name for name in firsts if can_pair(hierarchy, first, name)]
        if second not in seconds and seconds and (limits := self.figures.current_limits):
            _, second = telling_pair(limits, first) or (first, None)
        _list(self.second, hierarchy, seconds, second)

    def _suspend(self, why: str) -> None:
        self.verdict.setText(f"{why} The curves shown are outdated." if self.result else why)
        self.readout.clear()
        self._enable(False)

    def _enable(self, current: bool) -> None:
        for widget in (self.plot.widget, self.slider):
            widget.setEnabled(current)
        self.plot.item.setOpacity(1 if current else 0.35)

    def _forget(self) -> None:
        self._followed = None
        self.first.clear()
        self.second.clear()
        self.plot.reset()

    def _draw(self, result: IsoRiskResult) -> None:
        plane, plot = result.plane, self.plot
        for widget in self._slider_parts:
            widget.setVisible(plane.correlation is not None and not self._embedded)
        draw_iso_risk(plot, result, plain=self._embedded)
        self.verdict.setText(today_in_words(result))
        self._what_if = plot.line(np.empty((0, 2)), theme.PURPLE, "Capital at the slider's correlation", 2.5)
        if self._embedded:
            self._way, self._ring = plot.line(np.empty((0, 2)), theme.PURPLE, "Path", 2, dots=True), plot.ring()
            self.overlay(*self._overlay)
        else:
            self.point = plot.handle(*result.optimum)
            self.point.sigPositionChanged.connect(self._read_point)
        low, high = plane.correlation_range
        design_mark = round(100 * (plane.correlation or 0))
        self.slider.setRange(
            min(math.ceil(100 * low - 1e-6), design_mark), max(math.floor(100 * high + 1e-6), design_mark)
        )
        self.slider.setValue(design_mark)
        self._enable(True)
        self._slide()

    def _slider_correlation(self) -> float | None:
        """None while the slider stands on the correlation of the design."""
        at_design = self.result and self.slider.value() == round(100 * (self.result.plane.correlation or 0))
        return None if at_design else self.slider.value() / 100

    def _slide(self) -> None:
        if self.result and not self._embedded:
            correlation = self._slider_correlation()
            self._correlation.setText(fixed(self.slider.value() / 100, 2))
            curve = (
                np.empty((0, 2))
                if correlation is None
                else self.result.plane.iso_risk(correlation, quick=self.slider.isSliderDown())
            )
            self._what_if.setData(curve[:, 0], curve[:, 1])
            self.plot.labels.along(curve, f"Capital at correlation {self._correlation.text()}", theme.PURPLE, "slider")
            self._read_point()

    def _read_point(self) -> None:
        if self.result:
            x, y = (max(0.0, part) for part in self.point.pos())
            words = iso_risk_point(self.result, self.result.plane.point(x, y, self._slider_correlation()))
            self.readout.setText(f"{words} Drag the crosshair or use the arrow keys.")


def _list(box: QComboBox, hierarchy: Hierarchy, names: list[str], chosen: str | None) -> None:
    if names != [box.itemData(place) for place in range(box.count())]:
        box.clear()
        for name in names:
            box.addItem("  " * (hierarchy.depth[name] - 1) + name, name)
    box.setCurrentIndex(max(0, box.findData(chosen)))
