"""The efficient frontier of the current proposal. It takes many solves, so it is traced only when a page asks."""

from limitdesk.analyses.frontier import FrontierResult, efficient_frontier

from .figures import Figures
from .pages.asking import Asking


class Frontiers(Asking[FrontierResult]):
    def __init__(self, figures: Figures) -> None:
        super().__init__(figures, "frontier", "Tracing the frontier")

    def trace(self) -> None:
        if limits := self._figures.current_limits:
            self.ask(efficient_frontier, limits)
