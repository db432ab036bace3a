"""The window's plots look alike: white, with grid, units and a legend, and amounts as people write them."""

import html
from collections.abc import Sequence
from typing import Any

import PySide6.QtCore  # before pyqtgraph, which picks the binding that is already loaded

# isort: split
import pyqtgraph as pg

from limitdesk.arrays import Floats
from limitdesk.formats import amount

from . import theme

PenStyle = PySide6.QtCore.Qt.PenStyle
SOLID, DASHED, DOTTED = PenStyle.SolidLine, PenStyle.DashLine, PenStyle.DotLine
UNITS = ((1e9, "bn"), (1e6, "m"), (1e3, "k"))


def short_amounts(values: Sequence[float], _scale: float, _spacing: float) -> list[str]:
    largest = max(map(abs, values), default=0)
    unit, suffix = next((pair for pair in UNITS if largest >= 2 * pair[0]), (1, ""))
    return [amount(value / unit) + suffix if abs(value) > 1e-9 * largest else "0" for value in values]


class Plot:
    def __init__(self, *, legend: bool = True) -> None:
        self.widget: Any = pg.PlotWidget(background="white")
        self.item: Any = self.widget.getPlotItem()
        self.item.setMenuEnabled(False)
        self.item.showGrid(x=True, y=True, alpha=0.12)
        self.item.layout.setContentsMargins(6, 10, 12, 4)
        self.widget.setAntialiasing(True)
        for side in ("left", "bottom"):
            axis = self.item.getAxis(side)
            axis.tickStrings = short_amounts
            axis.enableAutoSIPrefix(False)
            axis.setStyle(maxTickLevel=1)
            axis.setPen(theme.MUTED)
            axis.setTextPen(theme.TEXT)
        self.legend: Any = pg.LegendItem(labelTextColor=theme.TEXT) if legend else None
        if self.legend is not None:  # beside the curves, never on top of them
            self.item.layout.addItem(self.legend, 2, 3)
            self.item.layout.setAlignment(self.legend, PySide6.QtCore.Qt.AlignmentFlag.AlignTop)

    def reset(self, x_label: str = "", y_label: str = "") -> None:
        self.item.clear()
        if self.legend is not None:
            self.legend.clear()
        self.item.setLabel("bottom", html.escape(x_label))
        self.item.setLabel("left", html.escape(y_label))
        self.item.enableAutoRange()

    def line(self, points: Floats, colour: str, name: str = "", width: float = 1.5, style: PenStyle = SOLID) -> Any:
        """`points` is n by 2; NaN breaks the line."""
        pen = pg.mkPen(colour, width=width, style=style)
        return self._add(pg.PlotDataItem(points[:, 0], points[:, 1], pen=pen, connect="finite", antialias=True), name)

    def marker(self, x: float, y: float, colour: str, name: str = "", symbol: str = "o", size: int = 12) -> Any:
        item = pg.ScatterPlotItem([x], [y], symbol=symbol, size=size, brush=colour, pen="white")
        item.setZValue(11 if symbol == "o" else 10)
        return self._add(item, name)

    def handle(self, x: float, y: float) -> Any:
        """A point to drag."""
        item = pg.TargetItem((x, y), size=22, pen=pg.mkPen(theme.TEXT, width=1.5), brush=(0, 0, 0, 0))
        item.setZValue(20)
        return self._add(item, "")

    def _add(self, item: Any, name: str) -> Any:
        self.item.addItem(item)
        if name and self.legend is not None:
            self.legend.addItem(item, html.escape(name))
            self.legend.setMaximumHeight(24 * len(self.legend.items))
        return item
