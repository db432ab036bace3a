"""Starting the application."""

import gc
import os
import sys
from pathlib import Path

from PySide6.QtCore import QSettings, QStandardPaths
from PySide6.QtWidgets import QApplication

from . import theme
from .error_log import ErrorLog
from .files.recovery import Recovery
from .window import MainWindow


def run(path: Path | None = None) -> int:
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        print("error: there is no display for the window; 'limitdesk --help' lists the commands", file=sys.stderr)
        return 2
    application = QApplication(sys.argv[:1])
    application.setOrganizationName("LimitDesk")
    application.setApplicationName("LimitDesk")
    theme.apply(application)
    window = MainWindow(QSettings())
    folder = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppLocalDataLocation))
    return run_window(window, folder, path)


def shorten_pauses() -> None:
    sys.setswitchinterval(0.0005)  # while a thread saves, each call from Qt waits this long; by default 5 ms
    gc.freeze()  # the collector need not go through the libraries again


def run_window(window: MainWindow, folder: Path, path: Path | None = None) -> int:
    """Autosave and the log start here and not in the window, so that a window made by a script writes nothing."""
    shorten_pauses()
    log = ErrorLog(folder / "errors.log", window.notice)
    log.catch_all()
    window.worker.crashed.connect(log.report)
    recovery = Recovery(window, window.document, window.notice, folder / "recovery")
    window.show()
    recovered = recovery.offer()
    if path and not (recovered and path.absolute() in (window.document.path, window.document.source)):
        window.files.open(path)
    status = QApplication.exec()
    recovery.close(keep=window.isVisible())  # still open if the system ended the session
    return status
