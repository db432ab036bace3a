"""Starts the window as its launcher does, solves the example, exports its limit sheet, and reports what it saw."""

import ctypes
import json
import os
import sys
import time
import traceback
from importlib import import_module
from pathlib import Path
from typing import Any
from unittest.mock import patch

assert sys.platform == "win32"

PATIENCE_SECONDS = 300


def describe_process(progress: object = None) -> dict[str, int]:
    return {"process": os.getpid(), "console": bool(ctypes.windll.kernel32.GetConsoleCP() or sys.stdout)}


class User:
    def __init__(self, application: Any, pictures: Path) -> None:
        self.application, self.pictures = application, pictures
        self.window = next(each for each in application.topLevelWidgets() if type(each).__name__ == "MainWindow")

    def work(self, sheet: Path, *, tour: bool) -> dict[str, object]:
        window = self.window
        seen = {
            "platform": self.application.platformName(),
            "icon": not window.windowIcon().pixmap(32).isNull(),
            "window": describe_process(),
        }
        self.solve("trading")
        self.picture("window")

        def keep(answer: object) -> None:
            seen["worker"] = answer

        window.worker.submit(
            import_module("limitdesk.ui.document.worker").Job("test", "Test", describe_process, (), keep, keep)
        )
        with patch("PySide6.QtWidgets.QFileDialog.getSaveFileName", return_value=(str(sheet), "")):
            window.files.export_limit_sheet()
        self.settle()
        for example in import_module("limitdesk.examples.catalogue").EXAMPLES if tour else ():
            self.solve(example)
            for title in window.pages:
                window.show_page(title)
                self.picture(f"{example} - {title}")
        return seen

    def solve(self, example: str) -> None:
        self.window.files.open_example(example)
        self.settle()
        if self.window.figures.current_limits is None:
            raise RuntimeError(f"{example} was not solved: {self.window.figures.errors}")

    def picture(self, name: str) -> None:
        self.settle()
        if not self.window.grab().save(str(self.pictures / f"{name}.png")):
            raise OSError(f"{name}.png was not written")

    def settle(self) -> None:
        """Until nothing has happened for a moment, since pages ask for their figures after a delay."""
        start = last_busy = time.monotonic()
        while (now := time.monotonic()) < last_busy + 0.4:
            if now > start + PATIENCE_SECONDS:
                raise TimeoutError("the worker is still busy")
            self.application.processEvents()
            if self.window.worker.busy or self.window.figures.pending:
                last_busy = time.monotonic()
            time.sleep(0.01)


def main() -> None:
    report, sheet, pictures, tour = sys.argv[1:]
    del sys.argv[1:]
    seen: dict[str, object] = {}
    try:
        application = import_module("PySide6.QtWidgets").QApplication

        def use_and_close() -> int:
            user = User(application, Path(pictures))
            seen.update(user.work(Path(sheet), tour=tour == "True"))
            user.window.close()
            return 0

        with patch.object(application, "exec", use_and_close):
            import_module("limitdesk_windows.start").forget_foreign(os.environ)
            import_module("limitdesk.ui.app").run()
    except Exception:
        seen["error"] = traceback.format_exc()
    Path(report).write_text(json.dumps(seen, default=str), encoding="utf-8")


if __name__ == "__main__":
    main()
