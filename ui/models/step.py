"""The hierarchy at one step of a path."""

from limitdesk.analyses.reallocation.steps import PathResult
from limitdesk.formats import amount_decimals, fixed
from limitdesk.reports.common.columns import amount_scale

from .. import theme
from ..document.document import Document
from .base import ROOT, Cell, Index
from .hierarchy import HierarchyModel


class StepModel(HierarchyModel):
    """This model shows the hierarchy's limits at one step of a path."""

    def __init__(self, document: Document) -> None:
        self._path: PathResult | None = None
        self._number = 0
        super().__init__(document)

    def show(self, path: PathResult | None, number: int) -> None:
        self._path, self._number = path, number
        self.redraw()

    def columnCount(self, parent: Index = ROOT) -> int:
        return 3

    def header(self, section: int) -> Cell:
        if section == 0:
            return super().header(0)
        if section == 1:
            return Cell(f"Limit at step {self._number}", in_unit=True)
        return Cell("Last move", help="Since the step before.", in_unit=True)

    def figure(self, name: str, column: int) -> Cell:
        if self._path is None or name not in self._path.steps[0].limits:
            return Cell()
        result, steps = self._path.limits, self._path.steps
        limit, decimals = steps[self._number].limits[name], amount_decimals(amount_scale(result.risk))
        move = round(limit - steps[max(0, self._number - 1)].limits[name], decimals)
        text = fixed(limit, decimals) if column == 1 else fixed(move, decimals, signed=True) if move else ""
        colour = None if column == 1 else theme.GREEN if move > 0 else theme.RED
        rounded = (limit if column == 1 else move, amount_scale(result.risk), column != 1) if text else None
        value, outdated = rounded[0] if rounded else None, result.study is not self.study
        return Cell(text, colour=colour, outdated=outdated, value=value, in_unit=True, rounded=rounded)
