"""The efficient frontier of the current proposal. It takes many solves, so it is traced only when a page asks."""

from limitdesk.analyses.frontier.curves import FrontierResult, efficient_frontier

from ...document.figures import Figures
from .page_job import PageJob


class Frontiers(PageJob[FrontierResult]):
    """This job traces the proposal's frontier, once for all the pages that draw it."""

    def __init__(self, figures: Figures) -> None:
        super().__init__(figures, "frontier", "Tracing the frontier")

    def trace(self) -> None:
        if limits := self._figures.current_limits:
            self.ask(efficient_frontier, limits)
