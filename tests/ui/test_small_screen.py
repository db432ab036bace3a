"""A laptop's screen of 1366 by 768 leaves 728 lines above the task bar, and 697 of them below the title bar."""

import json
import subprocess
import sys
from dataclasses import replace

import pytest
from peer_support import peer_study
from PySide6.QtCore import QRect, QSize
from PySide6.QtWidgets import QApplication, QLabel, QTabBar

from import_support import workbook_of
from limitdesk import example_study
from limitdesk.faults import Fault
from limitdesk.ui.pages.parts.views import Views
from window_support import PATIENCE_MS, settle

ROOM = QSize(1366, 697)
START = """
import json, sys
from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication
from limitdesk.ui.window import MainWindow
application = QApplication(["", "-platform", "offscreen:configfile=screen.json"])
window = MainWindow(QSettings("settings.ini", QSettings.Format.IniFormat))
window.show()
window.commands["Manual"].trigger()
application.processEvents()
print(json.dumps([window.geometry().getRect(), window.manual.size().toTuple()]))
window.setGeometry(*map(int, sys.argv[1:]))
application.processEvents()
window.close()
"""


def fits(size):
    return size.boundedTo(ROOM) == size


def test_the_window_starts_on_the_screen_also_after_a_larger_one(tmp_path):
    def start(width, height, left_at):
        screen = {"name": "only", "x": 0, "y": 0, "width": width, "height": height, "logicalDpi": 96, "dpr": 1}
        (tmp_path / "screen.json").write_text(json.dumps({"screens": [screen]}), encoding="utf-8")
        command = [sys.executable, "-c", START, *map(str, left_at)]
        window, manual = json.loads(subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout)
        return QRect(*window), QSize(*manual)

    large, small = (60, 100, 1500, 740), (40, 60, 1000, 600)
    window, manual = start(1366, 728, small)
    assert window.width() > 1300 and fits(window.size()) and fits(manual)
    assert start(1600, 860, large)[0] == QRect(*small)
    window, _ = start(1366, 728, small)
    assert window.width() > 1300 and fits(window.size()) and QRect(0, 0, 1366, 728).contains(window)


def every_view(window):
    for title in window.pages:
        window.show_page(title)
        page = window.pages[title]
        yield title, page
        for chooser in (*page.findChildren(QTabBar), *(views.choice for views in page.findChildren(Views))):
            for place in (*range(1, chooser.count()), 0):
                chooser.setCurrentIndex(place)
                yield f"{title} {place}", page


@pytest.mark.parametrize("build", [example_study, peer_study])
def test_every_view_fits_under_a_long_headline_a_notice_and_faults(window, qtbot, build):
    window.document.load(replace(build(), import_warnings=tuple(Fault(f"Note {number}") for number in range(6))))
    window.resize(ROOM)
    cramped, two_rows = [], set()
    for name, page in every_view(window):
        settle(qtbot, window)
        window.headline.text.setText("A headline\nof three\nlines")
        window.notice.say("A notice\nof two lines")
        for _ in range(3):  # a layout follows the one inside it an event later
            QApplication.processEvents()
        assert window.faults.isVisible()
        labels = [each for each in window.findChildren(QLabel) if each.isVisible() and each.text() and each.wordWrap()]
        cramped += [(name, each.text()) for each in labels if each.heightForWidth(each.width()) > each.height()]
        if window.size() != ROOM or page.minimumSizeHint().expandedTo(page.size()) != page.size():
            cramped.append((name, window.size(), page.minimumSizeHint()))
        if sum(bar.isVisible() for bar in window.findChildren(QTabBar)) > 1:
            two_rows.add(page.title)
    assert cramped == []
    window.notice.say("A line\n" * 40)
    qtbot.wait(50)
    assert fits(window.minimumSizeHint()) and window.size() == ROOM
    assert two_rows == set()


def test_the_dialogs_of_an_import_fit_however_many_books_there_are(window, qtbot, tmp_path):
    books = [f"A new book with a long name, number {number}" for number in range(60)]
    days = [[f"2026-03-{day:02}", *(day * (-1) ** day + place for place in range(60))] for day in range(1, 29)]
    importing, path = window.importing, workbook_of(tmp_path / "pnl.xlsx", {"Daily": [["Date", *books], *days]})
    window.files.new()
    importing.import_table(path)
    qtbot.waitUntil(lambda: importing.dialog is not None, timeout=PATIENCE_MS)
    assert fits(importing.dialog.size())
    importing.dialog.reject()
    importing.refresh(workbook_of(tmp_path / "next.xlsx", {"pnl": [["date", *books], *days]}))
    qtbot.waitUntil(lambda: importing.changes is not None, timeout=PATIENCE_MS)
    assert len(importing.changes.places) >= 60 and fits(importing.changes.size())
    importing.changes.reject()
