"""Breach probability and size against use of capital or profit, with error bars."""

import numpy as np
from PySide6.QtWidgets import QComboBox, QWidget

from limitdesk.analyses.tradeoff.designs import design_in_force
from limitdesk.analyses.tradeoff.simulate import TradeOffResult

from .. import theme
from ..widgets import column, label, row
from .plot import DASHED, Plot, in_currency

UP = {"breach": "Breach probability (% of days)", "excess": "Breach size (% of capital)"}
HINT = "Each point is a set of limits, designed for other correlations; the bars are 95% intervals."


class TradeOffPlots(QWidget):
    """These plots set breach probability and size against use of capital or profit."""

    def __init__(self) -> None:
        super().__init__()
        self._shown: tuple[TradeOffResult, float] | None = None
        self.plots = {"breach": Plot(), "excess": Plot(legend=False)}
        self.across, self.hint = QComboBox(), label(HINT, "hint")
        self.across.addItem("Against use of capital", "use")
        self.across.addItem("Against profit", "profit")
        self.across.currentIndexChanged.connect(lambda: self._draw())
        both = row(*(plot.widget for plot in self.plots.values()))
        both.setStretch(0, 3)
        both.setStretch(1, 2)
        self.setLayout(column(row(self.across, self.hint, grow=self.hint), both, margin=6, grow=both))

    def fill(self, found: TradeOffResult, tolerance: float, *, outdated: bool) -> None:
        if self._shown != (found, tolerance):
            self._shown = found, tolerance
            self._draw()
        for plot in self.plots.values():
            plot.item.setOpacity(0.35 if outdated else 1)

    def _draw(self) -> None:
        if self._shown is None:
            return
        found, tolerance = self._shown
        name, chosen, in_force = self.across.currentData(), found.choice(tolerance), design_in_force(found.risk)
        unit, title = (100, "Average use of capital (%)") if name == "use" else (1, in_currency(found.study, "Profit"))
        for key, plot in self.plots.items():
            plot.reset(title, UP[key])
            points = [point for point in found.designs if getattr(point.outcome, key)]
            plot.widget.setVisible(bool(points))
            curve, bars, scale = [], [], np.array([unit, 100])
            for point in points:
                x, y = getattr(point.outcome, name), getattr(point.outcome, key)
                curve.append((x.value, y.value))
                gap = np.nan, np.nan
                bars += [(x.value, y.low), (x.value, y.high), gap, (x.low, y.value), (x.high, y.value), gap]
                if point is chosen:
                    plot.marker(unit * x.value, 100 * y.value, theme.GREEN, "Chosen")
                if point.design == in_force:
                    plot.marker(unit * x.value, 100 * y.value, theme.ORANGE, "In force", "d", 19)
            if points:
                plot.line(scale * bars, theme.MUTED, width=1)
                plot.line(scale * curve, theme.BLUE, "Designs", dots=True)
            if key == "breach":
                ends = [(pick([x for x, _ in bars]), tolerance) for pick in (np.nanmin, np.nanmax)]
                plot.line(scale * ends, theme.RED, "Tolerated", style=DASHED)
        sized = any(point.outcome.excess for point in found.designs)
        self.hint.setText(HINT if sized else f"{HINT} Breaches are too rare to show their size.")
