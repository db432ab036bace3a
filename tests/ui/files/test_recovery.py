import subprocess
import sys
import threading
from pathlib import Path

import pytest

import limitdesk
from limitdesk.study.editing.edits import new_study, set_setting
from limitdesk.ui.bars import Notice
from limitdesk.ui.document.document import Document
from limitdesk.ui.files import drafts, recovery
from limitdesk.ui.files.recovery import Recovery
from window_support import PATIENCE_MS


class Copy:
    """As much of a running application as autosave needs."""

    def __init__(self, folder):
        self.document, self.notice = Document(), Notice()
        self.recovery = Recovery(self.notice, self.document, self.notice, folder)
        self.document.load(new_study())

    def type(self, currency):
        self.document.edit("Currency", lambda study: set_setting(study, "currency", currency))


@pytest.fixture
def start(qapp, tmp_path, monkeypatch):
    monkeypatch.setattr(recovery, "AUTOSAVE_MS", 0)
    return lambda: Copy(tmp_path / "recovery")


def until_autosaved(qtbot, folder, *currencies):
    def found():
        try:
            return sorted(limitdesk.read_study(p).settings.currency for p in folder.glob("recovery/*.limitdesk"))
        except limitdesk.InputError:  # removed meanwhile
            return None

    qtbot.waitUntil(lambda: found() == list(currencies), timeout=PATIENCE_MS)


def test_a_kill_in_a_save_costs_neither_the_file_nor_the_work(window, answers, tmp_path):
    path = tmp_path / "plan.limitdesk"
    limitdesk.write_study(new_study(), path)
    old = path.read_bytes()
    ours = Recovery(window, window.document, window.notice, tmp_path / "recovery")
    script = Path(__file__).with_name("stuck_in_a_save.py")
    try:
        with subprocess.Popen([sys.executable, script, tmp_path], stdout=subprocess.PIPE, encoding="utf-8") as child:
            try:
                assert child.stdout.readline() == "saving\n"
                assert not ours.offer()  # it is still running
            finally:
                child.kill()
        assert path.read_bytes() == old
        answers.append("Recover")
        assert ours.offer()
        assert window.isWindowModified()
        assert window.files.save()
    finally:
        ours.close(keep=True)
    assert limitdesk.read_study(path) == set_setting(new_study(), "currency", "CHF")
    assert list((tmp_path / "recovery").iterdir()) == []


def test_two_copies_keep_their_own_work_until_it_is_saved_or_dropped(start, qtbot, answers, tmp_path):
    first, second = start(), start()
    first.type("CHF")
    until_autosaved(qtbot, tmp_path, "CHF")
    assert not second.recovery.offer()
    second.type("EUR")
    until_autosaved(qtbot, tmp_path, "CHF", "EUR")
    first.document.history.undo()
    until_autosaved(qtbot, tmp_path, "EUR")
    for copy in (first, second):
        copy.recovery.close(keep=False)
    assert list((tmp_path / "recovery").iterdir()) == []


def test_work_is_offered_until_it_is_discarded(start, qtbot, answers, tmp_path):
    first = start()
    first.type("CHF")
    first.recovery.close(keep=True)
    for answer, left in ((None, ["CHF"]), ("Recover", ["CHF"]), ("Discard", [])):
        answers.append(answer)
        copy = start()
        assert copy.recovery.offer() == (answer == "Recover")
        copy.recovery.close(keep=True)
        until_autosaved(qtbot, tmp_path, *left)


def test_a_damaged_draft_goes_only_when_the_user_says(start, answers, tmp_path):
    (tmp_path / "recovery").mkdir()
    (damaged := tmp_path / "recovery" / "a.limitdesk").write_bytes(b"PK")
    copy = start()
    for answer in ("Keep", "Discard"):
        answers.append(answer)
        assert not copy.recovery.offer()
        assert damaged.exists() == (answer == "Keep")
    copy.recovery.close(keep=False)


def test_a_stuck_disk_holds_up_no_edit(start, qtbot, tmp_path, monkeypatch):
    entered, freed, write = threading.Event(), threading.Event(), drafts.write_atomically
    monkeypatch.setattr(drafts, "write_atomically", lambda *what: (entered.set(), freed.wait(60), write(*what)))
    copy = start()
    copy.type("CHF")
    qtbot.waitUntil(entered.is_set, timeout=PATIENCE_MS)
    copy.type("EUR")
    assert not any(tmp_path.glob("recovery/*.limitdesk"))
    freed.set()
    until_autosaved(qtbot, tmp_path, "EUR")
    copy.recovery.close(keep=False)


def test_the_user_hears_when_autosave_fails(start, qtbot, tmp_path):
    (tmp_path / "recovery").touch()
    copy = start()
    copy.type("CHF")
    qtbot.waitUntil(lambda: "Autosave does not work" in copy.notice.text.text(), timeout=PATIENCE_MS)
    copy.recovery.close(keep=False)
