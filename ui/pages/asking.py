"""A page's own calculation in the worker, and the faults that only it knows of."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Generic, TypeVar

from PySide6.QtWidgets import QFrame

from limitdesk.faults import Fault

from ..figures import faults_of
from ..phrasing import phrased
from ..widgets import button, prose, row, styled, tip
from ..worker import Job
from .page import Page

Result = TypeVar("Result")
MOST_LINES = 3


class Asking(Generic[Result]):
    """Asks once for each state of the study. The result outlives an edit until a new one arrives."""

    def __init__(self, page: Page, kind: str, doing: str, changed: Callable[[], None]) -> None:
        self._worker, self._kind, self._doing, self._changed = page.worker, kind, doing, changed
        self.result: Result | None = None
        self.current: Result | None = None
        self.errors: tuple[Fault, ...] = ()
        self.cancelled = self._asked = False
        page.document.replaced.connect(self._forget)
        page.document.changed.connect(self.start_again)

    def ask(self, function: Callable[..., Result], *arguments: object) -> None:
        if not self._asked:
            self._asked = True
            dropped = partial(self._stop, (Fault(f"{self._doing} was cancelled."),), cancelled=True)
            self._worker.submit(Job(self._kind, self._doing, function, arguments, self._done, self._failed, dropped))

    def start_again(self) -> None:
        self._worker.withdraw(self._kind)
        self.current, self._asked = None, False
        self._stop(())

    def _done(self, result: Result) -> None:
        self.result = self.current = result
        self._changed()

    def _failed(self, error: Exception) -> None:
        self._stop(faults_of(error))

    def _stop(self, errors: tuple[Fault, ...], *, cancelled: bool = False) -> None:
        self.errors, self.cancelled = errors, cancelled
        self._changed()

    def _forget(self) -> None:
        self.result = self.current = None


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
