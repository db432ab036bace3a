"""Draw the manual's pictures from the real window:  python docs/screenshots.py"""

import os
import tempfile
from pathlib import Path

from PySide6.QtCore import QEventLoop, QSettings, QTimer
from PySide6.QtWidgets import QApplication, QPushButton

from limitdesk.ui import theme
from limitdesk.ui.window import MainWindow

IMAGES = Path(__file__).parent / "images"


def capture(window: MainWindow, page: str, name: str) -> None:
    window.show_page(page)
    quiet = 0
    while quiet < 3:
        loop = QEventLoop()
        QTimer.singleShot(100, loop.quit)
        loop.exec()
        quiet = 0 if window.worker.busy or window.figures.pending else quiet + 1
    window.grab().save(str(IMAGES / f"{name}.png"))


def main() -> None:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QApplication([])
    theme.apply(application)
    with tempfile.TemporaryDirectory() as folder:
        window = MainWindow(QSettings(str(Path(folder) / "settings.ini"), QSettings.Format.IniFormat))
        window.resize(1320, 760)
        window.show()
        window.files.open_example()
        capture(window, "Hierarchy", "window")
        capture(window, "Iso-risk", "iso-risk")
        window.files.open_example("business-lines")
        window.show_page("Reallocation")
        window.pages["Reallocation"].findChild(QPushButton, "primary").click()
        capture(window, "Reallocation", "reallocation")
        window.close()


if __name__ == "__main__":
    main()
