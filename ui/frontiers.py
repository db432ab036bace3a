"""The efficient frontier of the current proposal. It takes many solves, so it is traced only when a page asks."""

from PySide6.QtCore import QObject, Signal

from limitdesk.analyses.frontier import FrontierResult, efficient_frontier

from .figures import Figures, faults_of
from .phrasing import phrased
from .worker import Job


class Frontiers(QObject):
    changed = Signal()

    def __init__(self, figures: Figures) -> None:
        super().__init__(figures)
        self._figures = figures
        self._asked = False
        self.result: FrontierResult | None = None
        self.trouble = ""
        figures.document.replaced.connect(lambda: self._finish(None, ""))
        figures.document.changed.connect(self._withdraw)

    @property
    def current(self) -> FrontierResult | None:
        return self.result if self.result and self.result.limits.study is self._figures.document.study else None

    def ask(self) -> None:
        if (limits := self._figures.current_limits) and not (self._asked or self.current):
            self._asked = True
            job = Job(
                "frontier",
                "Tracing the frontier",
                efficient_frontier,
                (limits,),
                lambda found: self._finish(found, ""),
                lambda error: self._finish(self.result, phrased(faults_of(error)[0])),
                lambda: self._finish(self.result, "Tracing the frontier was cancelled."),
            )
            self._figures.worker.submit(job)

    def retry(self) -> None:
        self._withdraw()
        self.changed.emit()

    def _withdraw(self) -> None:
        self._asked, self.trouble = False, ""
        self._figures.worker.withdraw("frontier")

    def _finish(self, result: FrontierResult | None, trouble: str) -> None:
        self.result, self.trouble = result, trouble
        self.changed.emit()
