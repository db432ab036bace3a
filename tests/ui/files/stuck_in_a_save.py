"""The application, for a test to kill: it edits FOLDER/plan.limitdesk and hangs in the middle of saving it."""

import os
import sys
import time
from pathlib import Path


def main(folder):
    from PySide6.QtCore import QSettings, QTimer
    from PySide6.QtWidgets import QApplication

    import limitdesk
    from limitdesk.study.editing.edits import set_setting
    from limitdesk.ui import app
    from limitdesk.ui.files import recovery
    from limitdesk.ui.window import MainWindow

    def edit():
        window.document.load(limitdesk.read_study(path), path=path)
        window.document.edit("Currency", lambda study: set_setting(study, "currency", "CHF"))
        save_once_autosaved()

    def save_once_autosaved():
        if not any(folder.glob("recovery/*.limitdesk")):
            QTimer.singleShot(10, save_once_autosaved)
        else:
            os.fsync = hang
            window.files.save()

    def hang(_):
        print("saving", flush=True)
        time.sleep(120)

    application, path = QApplication([]), folder / "plan.limitdesk"
    recovery.AUTOSAVE_MS = 0
    window = MainWindow(QSettings(str(folder / "settings.ini"), QSettings.Format.IniFormat))
    window.worker.close()  # nothing is solved, so that no process outlives the kill
    window.document.changed.disconnect(window.figures.recalculate)
    QTimer.singleShot(0, edit)
    QTimer.singleShot(90_000, application.exit)
    app.run_window(window, folder)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
