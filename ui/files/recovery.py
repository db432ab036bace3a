"""Autosaving the open study, and offering it back after a crash."""

from concurrent.futures import Future, ThreadPoolExecutor
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from limitdesk.faults import StudyError
from limitdesk.files.atomic import remove_leftovers

from .. import widgets
from ..bars import Notice
from ..document.document import Document
from .drafts import Draft, DraftFile

AUTOSAVE_MS = 2000  # from the first edit that is not yet on disk; later edits do not put it off


class Recovery(QObject):
    """This object autosaves the open study, and offers it back after a crash."""

    _finished = Signal(object)

    def __init__(self, window: QWidget, document: Document, notice: Notice, folder: Path) -> None:
        super().__init__(window)
        self._window, self._document, self._notice, self._folder = window, document, notice, folder
        self._file = DraftFile.unused(folder)
        self._disk = ThreadPoolExecutor(1)  # a study is frozen, so a thread may write it while the user edits on
        self._task: Future[None] = self._disk.submit(remove_leftovers, folder)
        self._warned = False
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._autosave)
        self._finished.connect(self._check)
        document.changed.connect(self._schedule)
        document.history.cleanChanged.connect(self._schedule)

    def offer(self) -> bool:
        """Ask about the work that crashed copies left, until one study is recovered. Call it before any edit."""
        for file in DraftFile.all_in(self._folder):
            if file.claim() and self._recover(file):
                self._file.release()
                self._file = file
                return True
            file.release()
        return False

    def close(self, *, keep: bool) -> None:
        """`keep` is for an end at which the user was not asked about unsaved work."""
        self._document.changed.disconnect(self._schedule)
        self._document.history.cleanChanged.disconnect(self._schedule)
        self._timer.stop()
        self._store(keep and not self._document.history.isClean())
        self._disk.shutdown()
        self._file.release()

    def _recover(self, file: DraftFile) -> bool:
        try:
            draft, time = file.read(), datetime.fromtimestamp(file.path.stat().st_mtime)
        except FileNotFoundError:  # another copy was quicker
            return False
        except (OSError, StudyError) as error:
            question = f"The autosaved study {file.path} cannot be read:\n{error}\n\nKeep it?"
            if widgets.ask(self._window, question, ["Keep", "Discard"]) == "Discard":
                file.remove()
            return False
        question = (
            f"LimitDesk ended without saving the changes to {draft.name}. "
            f"Recover them as they stood on {time:%Y-%m-%d} at {time:%H:%M}?\n\nCancel keeps them for the next start."
        )
        answer = widgets.ask(self._window, question, ["Recover", "Discard"])
        if answer == "Discard":
            file.remove()
        elif answer == "Recover":
            self._document.load(draft.study, path=draft.path, source=draft.source)
            self._document.saved_fingerprint = draft.saved_fingerprint
            self._document.history.resetClean()
            self._notice.say(f"The changes to {draft.name} are recovered. Save the study to keep them.")
        return answer == "Recover"

    def _schedule(self) -> None:
        if self._document.history.isClean():
            self._timer.start(0)
        elif not self._timer.isActive():
            self._timer.start(AUTOSAVE_MS)

    def _autosave(self) -> None:
        unsaved = not self._document.history.isClean()
        if unsaved and not self._task.done():  # a slow disk gets no queue
            self._timer.start(AUTOSAVE_MS)
        else:
            self._store(unsaved).add_done_callback(self._finished.emit)

    def _store(self, unsaved: bool) -> Future[None]:
        document = self._document
        draft = Draft(document.study, document.name, document.path, document.source, document.saved_fingerprint)
        self._task = self._disk.submit(self._file.write, draft) if unsaved else self._disk.submit(self._file.remove)
        return self._task

    def _check(self, task: Future[None]) -> None:
        try:
            task.result()
        except OSError as error:
            if not self._warned:
                self._notice.warn(f"Autosave does not work, so save the study often.\n{error}")
            self._warned = True
        else:
            self._warned = False
