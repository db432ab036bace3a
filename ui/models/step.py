"""The hierarchy at one step of a path."""

from limitdesk.analyses.reallocation.steps import PathResult
from limitdesk.formats import amount_decimals, fixed
from limitdesk.reports.common.columns import amount_scale

from .. import theme
from ..document.document import Document
from .base import ROOT, Cell, Index
from .hierarchy import HierarchyModel

IN_FORCE = "What applying this step puts in force. A parent's limit covers what its books can reach."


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
        return 4

    def header(self, section: int) -> Cell:
        if section == 0:
            return super().header(0)
        if section == 1:
            return Cell("Limit", help=IN_FORCE, in_unit=True)
        if section == 2:
            return Cell("This step", help="The change since the step before.", in_unit=True)
        return Cell("From today", help="The change from the limit in force.", in_unit=True)

    def figure(self, name: str, column: int) -> Cell:
        if self._path is None or name not in self._path.steps[0].in_force:
            return Cell()
        result, steps, is_move = self._path.limits, self._path.steps, column > 1
        limit, scale = steps[self._number].in_force[name], amount_scale(result.risk)
        base = steps[max(0, self._number - 1) if column == 2 else 0].in_force[name] if is_move else 0.0
        if limit is None or base is None:
            return Cell()
        value = round(limit - base, amount_decimals(scale)) if is_move else limit
        if is_move and not value:
            return Cell()
        return Cell(
            fixed(value, amount_decimals(scale), signed=is_move),
            colour=(theme.GREEN if value > 0 else theme.RED) if is_move else None,
            outdated=result.study is not self.study,
            value=value,
            in_unit=True,
            rounded=(value, scale, is_move),
        )
