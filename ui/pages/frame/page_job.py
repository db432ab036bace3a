"""A page's own calculation in the worker, and the faults that only it knows of."""

from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFrame, QPushButton

from limitdesk.faults import Fault
from limitdesk.reports.common.labels import fault_text
from limitdesk.study import Study

from ...document.figures import Figures, faults_of
from ...document.worker import Job
from ...files.actions import commit_typing
from ...widgets import button, prose, row, styled, tip
from .page import Page

Result = TypeVar("Result")
MOST_LINES = 3


class PageJob(QObject, Generic[Result]):
    """A page job asks the worker once for each state of the study. Its result outlives an edit until the next."""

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
    def pending(self) -> bool:
        return self._holds and not (self._answered or self._errors)

    @property
    def trouble(self) -> str:
        return fault_text(self.errors[0]) if self.errors else ""

    @property
    def _holds(self) -> bool:
        return self._asked is not None and self._still_holds(self._asked)

    def _still_holds(self, study: Study) -> bool:
        """Whether an answer about that study is also one about the document's."""
        return study is self._figures.document.study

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

    def retry_button(self, text: str = "Recalculate") -> QPushButton:
        """A button that asks again, and shows only after a cancel."""
        retry = button(text, self.retry)
        if not self.cancelled:  # a shared job may have been cancelled already
            retry.hide()
        self._whenever(lambda: retry.setVisible(self.cancelled))
        return retry

    def export_button(self, export: Callable[[Result], None]) -> QPushButton:
        """A button that exports the result, and works only while that is current."""

        def clicked() -> None:
            commit_typing()
            if self.current is not None:
                export(self.current)

        exporting = button("Export…", clicked)
        exporting.setEnabled(self.current is not None)  # a shared job may have answered already
        self._whenever(lambda: exporting.setEnabled(self.current is not None))
        return exporting

    def _whenever(self, update: Callable[[], None]) -> None:
        self.changed.connect(update)
        self._figures.shown.connect(update)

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
    """These lines show a page's own faults, if it has any. The button leads to the first one's cell."""

    def __init__(self, page: Page) -> None:
        super().__init__()
        self._faults: Sequence[Fault] = ()
        self.text = prose()
        self.lead = button("Show", lambda: page.go_to(self._faults[0]))
        styled(self, "offer").setLayout(row(self.text, self.lead, margin=6, grow=self.text))

    def show_faults(self, faults: Sequence[Fault]) -> None:
        self._faults, lines = faults, list(map(fault_text, faults))
        more = [f"{len(lines) - MOST_LINES} more; point here to read them."] * (len(lines) > MOST_LINES)
        self.text.setText("\n".join(lines[:MOST_LINES] + more))
        self.setToolTip("".join(map(tip, lines[:40])) if more else "")
        self.lead.setVisible(bool(faults and faults[0].table))
        self.setVisible(bool(faults))
