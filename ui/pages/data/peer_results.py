"""The views that show a peer panel's estimate."""

import numpy as np
from PySide6.QtWidgets import QWidget

from limitdesk.analyses.peers.estimate import BINS, PeerResult
from limitdesk.reports import peers
from limitdesk.study import Grid

from ... import theme
from ...models.peers import LineModel
from ...plots.plot import Plot
from ...spreadsheet.views import ResultView
from ...widgets import column, prose, row


class PeerView(QWidget):
    """This view shows one side of a peer panel's estimate."""

    title = ""

    def __init__(self) -> None:
        super().__init__()
        self.model = LineModel(self)
        self.view, self.note = ResultView(self.model), prose("", "hint")

    def present(self, result: PeerResult, *, outdated: bool) -> None:
        raise NotImplementedError


class CorrelationView(PeerView):
    """This view shows the estimated correlations with their standard errors."""

    title = "Estimated correlations"

    def __init__(self) -> None:
        super().__init__()
        self.setLayout(column(self.note, self.view, grow=self.view))

    def present(self, result: PeerResult, *, outdated: bool) -> None:
        self.model.errors = Grid(result.lines, result.lines, result.standard_errors)
        self.model.show(peers.correlation_table(result), outdated=outdated)
        self.note.setText(f"Each correlation ± its standard error. {peers.error_table(result).note}")


class ExplainedView(PeerView):
    """This view shows how much of each bank's variance its lines explain."""

    title = "How well the lines explain each bank"

    def __init__(self) -> None:
        super().__init__()
        self.plot = Plot(legend=False)
        self.note.setText("How much of each bank's variance comes from its business lines; the rest is its own.")
        body = row(self.view, self.plot.widget)
        body.setStretch(0, 4)
        body.setStretch(1, 5)
        self.setLayout(column(self.note, body, grow=body))

    def present(self, result: PeerResult, *, outdated: bool) -> None:
        self.model.show(peers.explained_table(result), outdated=outdated)
        self.view.stretch(0)
        edges = np.linspace(0, 100, BINS + 1)
        self.plot.reset("Explained share (%)", "Banks")
        counts = result.histogram
        self.plot.columns(edges, np.array(counts, dtype=float), [theme.BLUE] * len(counts))
        _ticks(self.plot, "left", {n: str(n) for n in range(0, max(counts) + 1, _spacing(max(counts)))})
        self.plot.item.setOpacity(0.35 if outdated else 1)


class ComponentView(PeerView):
    """This view shows the principal components of the estimated correlations."""

    title = "Common drivers of the lines"

    def __init__(self) -> None:
        super().__init__()
        self.plot = Plot()
        self.plot.widget.setMinimumHeight(150)
        self.setLayout(layout := column(self.note, self.view, self.plot.widget))
        layout.setStretch(1, 6)
        layout.setStretch(2, 5)

    def present(self, result: PeerResult, *, outdated: bool) -> None:
        self.model.show(table := peers.component_table(result), outdated=outdated)
        self.note.setText(table.note)
        numbers, shares = np.arange(1.0, len(result.lines) + 1), 100 * result.component_shares
        self.plot.reset("Component", "Variance (%)")
        self.plot.columns(np.r_[0, numbers] + 0.5, shares, [theme.BLUE] * len(shares), "Share", numbered=True)
        self.plot.line(np.column_stack([numbers, shares.cumsum()]), theme.ORANGE, "Cumulative", 2.5)
        _ticks(self.plot, "bottom", {number: f"{number:.0f}" for number in numbers})
        _ticks(self.plot, "left", {share: str(share) for share in range(0, 101, 25)})
        self.plot.item.setYRange(0, 100, padding=0.08)
        self.plot.item.setOpacity(0.35 if outdated else 1)


def _ticks(plot: Plot, side: str, labels: dict[float, str]) -> None:
    plot.item.getAxis(side).setTicks([list(labels.items())])


def _spacing(most: int) -> int:
    return next((step for step in (1, 2, 5, 10, 20, 50) if most <= 10 * step), 100)
