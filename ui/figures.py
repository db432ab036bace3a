"""The latest results for the document, kept up to date by the worker."""

from PySide6.QtCore import QObject, QTimer, Signal

from limitdesk.analyses.limits import design_limits
from limitdesk.analyses.risk import assess_risk
from limitdesk.faults import Fault, NoSolutionError, StudyError
from limitdesk.results import LimitResult, RiskResult

from .document import Document
from .worker import Job, Worker

SETTLE_MS = 30  # a burst of edits, such as a held undo key, is solved once


class Figures(QObject):
    """Results outlive an edit, marked as outdated, until new ones arrive."""

    changed = Signal()
    shown = Signal()  # follows `changed`, when the models have taken the figures

    def __init__(self, document: Document, worker: Worker) -> None:
        super().__init__(document)
        self.document, self.worker = document, worker
        self.risk: RiskResult | None = None
        self.limits: LimitResult | None = None
        self.errors: tuple[Fault, ...] = ()
        self.no_solution = False
        self.pending = False
        self._settle = QTimer(self, singleShot=True, interval=SETTLE_MS)
        self._settle.timeout.connect(self._measure)
        document.replaced.connect(self._forget)
        document.changed.connect(self.recalculate)
        worker.cancelled.connect(self._stop)

    @property
    def current_risk(self) -> RiskResult | None:
        return self.risk if self.risk and self.risk.study is self.document.study else None

    @property
    def current_limits(self) -> LimitResult | None:
        return self.limits if self.limits and self.limits.study is self.document.study else None

    @property
    def warnings(self) -> tuple[Fault, ...]:
        latest = self.current_limits or self.current_risk or (self.pending and (self.limits or self.risk))
        return latest.warnings if latest else self.document.study.import_warnings

    def recalculate(self) -> None:
        self.worker.withdraw("figures")
        if limits := self.current_limits:  # an undo has brought back the study that they belong to
            self._settle.stop()
            self._solved(limits)
        else:
            self.pending = True
            self._settle.start()
            self._announce()

    def _measure(self) -> None:
        study = self.document.study
        self.worker.submit(Job("figures", "Measuring risk", assess_risk, (study,), self._measured, self._failed))

    def _measured(self, risk: RiskResult) -> None:
        self.risk = risk
        self.worker.submit(Job("figures", "Solving", design_limits, (risk.study,), self._solved, self._failed))
        self._announce()

    def _solved(self, limits: LimitResult) -> None:
        self.risk, self.limits = limits.risk, limits
        self._finish(())

    def _failed(self, error: Exception) -> None:
        self._finish(faults_of(error), no_solution=isinstance(error, NoSolutionError))

    def _stop(self) -> None:
        self._settle.stop()
        if self.pending:
            self._finish(())

    def _finish(self, errors: tuple[Fault, ...], *, no_solution: bool = False) -> None:
        self.errors, self.no_solution, self.pending = errors, no_solution, False
        self._announce()

    def _announce(self) -> None:
        self.changed.emit()
        self.shown.emit()

    def _forget(self) -> None:
        self.risk = self.limits = None
        self.errors = ()


def faults_of(error: Exception) -> tuple[Fault, ...]:
    if isinstance(error, StudyError):
        return error.faults
    if isinstance(error, OSError):
        return (Fault(error.strerror or str(error)),)
    return (Fault(f"Unexpected error: {str(error).strip().splitlines()[-1]}"),)
