"""Starting the application."""

import os
import sys
import traceback
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication

from . import theme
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

    def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        if sys.stderr:  # None under pythonw
            traceback.print_exception(kind, error, trace)
        window.notice.warn(f"Unexpected error: {kind.__name__}: {error}\nThe study is still open and can be saved.")

    sys.excepthook = report
    window.show()
    if path:
        window.files.open(path)
    return application.exec()
