"""Starting the application."""

import os
import sys
from pathlib import Path

from PySide6.QtCore import QSettings, QStandardPaths
from PySide6.QtWidgets import QApplication

from . import theme
from .error_log import ErrorLog
from .recovery import Recovery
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


def share_time_finely() -> None:
    """Each call from Qt waits for its turn while a thread saves or receives; by default that is 5 ms every time."""
    sys.setswitchinterval(0.0005)


def run_window(window: MainWindow, folder: Path, path: Path | None = None) -> int:
    """Autosave and the log start here and not in the window, so that a window made by a script writes nothing."""
    share_time_finely()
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
