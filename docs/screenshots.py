"""Draw the manual's pictures from the real window:  python docs/screenshots.py [NAME ...]"""

import os
import sys
import tempfile
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEventLoop, QLocale, QSettings, QTimer
from PySide6.QtWidgets import QApplication, QPushButton

from limitdesk.study import edits
from limitdesk.ui import theme
from limitdesk.ui.window import MainWindow

IMAGES = Path(__file__).parent / "images"


def capture(window: MainWindow, page: str, name: str) -> None:
    if sys.argv[1:] and name not in sys.argv[1:]:
        return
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
    theme.apply(application, "light")
    QLocale.setDefault(QLocale("en_US"))
    with tempfile.TemporaryDirectory() as folder:
        window = MainWindow(QSettings(str(Path(folder) / "settings.ini"), QSettings.Format.IniFormat))
        window.resize(1320, 760)
        window.show()
        window.files.open_example()
        capture(window, "Hierarchy", "window")
        capture(window, "Iso-risk", "iso-risk")
        window.document.edit("Historical", partial(edits.set_setting, name="model", value="historical"))
        window.document.edit("Confidence", partial(edits.set_setting, name="confidence", value=0.975))
        capture(window, "Risk", "risk")
        window.document.history.setClean()  # or opening the next example asks whether to save
        window.files.open_example("business-lines")
        window.show_page("Reallocation")
        window.pages["Reallocation"].findChild(QPushButton, "primary").click()
        capture(window, "Reallocation", "reallocation")
        window.files.open_example("xy-bank")
        window.pages["Capital"].tabs.setCurrentIndex(1)
        capture(window, "Capital", "capital")
        window.close()


if __name__ == "__main__":
    main()
