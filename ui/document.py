"""The open study, its file and its undo history."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from limitdesk.faults import InputError
from limitdesk.files.fingerprint import fingerprint
from limitdesk.study import Study

from .phrasing import phrased

UNDO_STEPS = 500


class Document(QObject):
    changed = Signal()
    replaced = Signal()  # by another study altogether; comes before `changed`
    refused = Signal(str)  # why an edit was not made

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.study = Study()
        self.is_open = False
        self.path: Path | None = None  # its .limitdesk file
        self.source: Path | None = None  # the workbook or folder it was imported from
        self.saved_fingerprint = ""  # of what `path` held when it was last read or written
        self.history = QUndoStack(self)
        self.history.setUndoLimit(UNDO_STEPS)

    @property
    def name(self) -> str:
        origin = self.path or self.source
        return origin.stem if origin else self.study.settings.title or "New study"

    def load(self, study: Study, *, path: Path | None = None, source: Path | None = None) -> None:
        self.study, self.is_open, self.path, self.source = study, True, path, source
        self.saved_fingerprint = fingerprint(study) if path else ""
        self.history.clear()
        self.replaced.emit()
        self.changed.emit()

    def mark_saved(self, path: Path) -> None:
        self.path, self.saved_fingerprint = path, fingerprint(self.study)
        self.history.setClean()

    def edit(self, label: str, change: Callable[[Study], Study]) -> bool:
        """Make one undoable step, or say why not."""
        try:
            after = change(self.study)
        except InputError as error:
            self.refused.emit("\n".join(map(phrased, error.faults)))
            return False
        if after != self.study:
            self.history.push(_Edit(label, self._show, self.study, after))
        return True

    def _show(self, study: Study) -> None:
        self.study = study
        self.changed.emit()


class _Edit(QUndoCommand):
    def __init__(self, label: str, show: Callable[[Study], None], before: Study, after: Study) -> None:
        super().__init__(label)
        self._show, self._before, self._after = show, before, after

    def redo(self) -> None:
        self._show(self._after)

    def undo(self) -> None:
        self._show(self._before)
