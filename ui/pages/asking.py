"""A page's own calculation in the worker, and the faults that only it knows of."""

from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFrame

from limitdesk.faults import Fault
from limitdesk.study import Study

from ..figures import Figures, faults_of
from ..phrasing import phrased
from ..widgets import button, prose, row, styled, tip
from ..worker import Job
from .page import Page

Result = TypeVar("Result")
MOST_LINES = 3


class Asking(QObject, Generic[Result]):
    """Asks once for each state of the study. The result outlives an edit until a new one arrives."""

    answered = Signal(object)  # the result, before `changed`
    failed = Signal(object)  # the first fault, before `changed`
    changed = Signal()

    def __init__(self, figures: Figures, kind: str, doing: str, changed: Callable[[], None] | None = None) -> None:
        super().__init__(figures)
        self._figures, self._kind, self._doing = figures, kind, doing
        self.result: Result | None = None
        self._asked: Study | None = None
        self._errors: tuple[Fault, ...] = ()
        self._answered = self._cancelled = False
        figures.document.replaced.connect(self._forget)
        figures.shown.connect(self._follow)  # which also reaches a hidden page
        if changed:
            self.changed.connect(changed)

    @property
    def current(self) -> Result | None:
        return self.result if self._answered and self._holds else None

    @property
    def errors(self) -> tuple[Fault, ...]:
        return self._errors if self._holds else ()

    @property
    def cancelled(self) -> bool:
        return self._cancelled and self._holds

    @property
    def trouble(self) -> str:
        return phrased(self.errors[0]) if self.errors else ""

    @property
    def _holds(self) -> bool:
        return self._asked is self._figures.document.study

    def ask(self, function: Callable[..., Result], *arguments: object) -> None:
        if not self._holds:
            self._withdraw()
            self._asked = self._figures.document.study
            job = Job(self._kind, self._doing, function, arguments, self._done, self._fail, self._drop)
            self._figures.worker.submit(job)

    def start_again(self) -> None:
        self._withdraw()
        self.changed.emit()

    def retry(self) -> None:
        """After a cancel or a failure; an answer is kept."""
        if self.errors:
            self.start_again()

    def _follow(self) -> None:
        if self._asked is not None and not self._holds:
            self._withdraw()

    def _withdraw(self) -> None:
        self._figures.worker.withdraw(self._kind)
        self._asked, self._errors, self._answered, self._cancelled = None, (), False, False

    def _done(self, result: Result) -> None:
        self.result, self._answered = result, True
        self.answered.emit(result)
        self.changed.emit()

    def _fail(self, error: Exception) -> None:
        self._errors = faults_of(error)
        self.failed.emit(self._errors[0])
        self.changed.emit()

    def _drop(self) -> None:
        self._errors, self._cancelled = (Fault(f"{self._doing} was cancelled."),), True
        self.changed.emit()

    def _forget(self) -> None:
        self._withdraw()
        self.result = None


class FaultLines(QFrame):
    """Hidden while there are none. The button leads to the first one's cell."""

    def __init__(self, page: Page) -> None:
        super().__init__()
        self._faults: Sequence[Fault] = ()
        self.text = prose()
        self.lead = button("Show", lambda: getattr(page.window(), "lead_to", page.lead_to)(self._faults[0]))
        styled(self, "offer").setLayout(row(self.text, self.lead, margin=6, grow=self.text))

    def show_faults(self, faults: Sequence[Fault]) -> None:
        self._faults, lines = faults, list(map(phrased, faults))
        more = [f"{len(lines) - MOST_LINES} more; point here to read them."] * (len(lines) > MOST_LINES)
        self.text.setText("\n".join(lines[:MOST_LINES] + more))
        self.setToolTip("".join(map(tip, lines[:40])) if more else "")
        self.lead.setVisible(bool(faults and faults[0].table))
        self.setVisible(bool(faults))
