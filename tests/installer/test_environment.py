"""When the private environment is made, updated or left alone."""

import shutil
import sys

import pytest

from installer.environment import PROBE
from installer.lock import locked


def test_a_user_gets_the_run_pins_and_an_editable_project_only(computer):
    assert computer.start() == 0
    assert computer.installed() == ["run.txt", computer.checkout.name]
    assert computer.ran("--editable", str(computer.checkout))
    assert computer.ran("pip", "--no-deps") == computer.ran("pip")


def test_test_tools_are_added_once_and_later_starts_install_nothing(computer):
    computer.start()
    computer.start("test")
    assert computer.installed() == ["test.txt"]
    for words in ([], ["test"]):
        assert computer.start(*words) == 0
        assert not computer.ran("pip") + computer.ran("venv")


@pytest.mark.parametrize(
    ("changed", "installed"),
    [
        ("installer/pins/run.txt", ["run.txt"]),
        ("installer/pins/test.txt", []),
        ("pyproject.toml", ["Zoë's checkout"]),
    ],
)
def test_a_changed_file_repeats_its_own_step(computer, changed, installed):
    computer.start("test")
    (computer.checkout / changed).write_text("# changed", encoding="utf-8")
    computer.start()
    assert computer.installed() == installed
    assert not computer.ran("venv")


def move(computer):
    computer.checkout = shutil.move(computer.checkout, computer.checkout.with_name("moved"))


def interrupt(computer):
    computer.outcomes = {"pip": KeyboardInterrupt()}
    assert computer.start("test") == 130
    computer.outcomes = {}


def kill_pip(computer):
    computer.outcomes = {"pip": -9}
    assert computer.start("test") == 1
    computer.outcomes = {}


def remove_python(computer):
    (computer.checkout / ".venv/bin/python").unlink()


def replace_python(computer):
    computer.outcomes = {PROBE: 1}


def cut_record(computer):
    (computer.checkout / ".venv/installed.json").write_text('{"check', encoding="utf-8")


@pytest.mark.parametrize("mishap", [move, interrupt, kill_pip, remove_python, replace_python, cut_record])
def test_an_environment_that_cannot_be_trusted_is_made_anew(computer, mishap):
    computer.start()
    (computer.checkout / ".venv/leftover").touch()
    mishap(computer)
    assert computer.start() == 0
    assert computer.ran("venv")
    assert computer.installed() == ["run.txt", computer.checkout.name]
    assert not (computer.checkout / ".venv/leftover").exists()


def test_a_failed_download_is_retried_and_spoils_nothing(computer, capsys):
    computer.start()
    computer.outcomes = {"pip": 1}
    assert computer.start("test") == 1
    assert "pip could not install the test pins" in capsys.readouterr().err
    assert not computer.ran("pytest")
    assert computer.start() == 0
    computer.outcomes = {}
    assert computer.start("test") == 0
    assert computer.installed() == ["test.txt"]


def test_an_environment_that_the_user_made_is_filled(computer):
    computer.call(["python", "-m", "venv", computer.checkout / ".venv"])
    assert computer.start() == 0
    assert computer.ran("pip")
    assert not computer.ran("venv")


def test_the_running_python_is_never_deleted(computer, monkeypatch, capsys):
    computer.start()
    interrupt(computer)
    monkeypatch.setattr(sys, "prefix", str(computer.checkout / ".venv"))
    assert computer.start() == 1
    assert "Deactivate" in capsys.readouterr().err
    assert (computer.checkout / ".venv/bin/python").exists()


def test_a_start_leaves_another_one_to_finish_installing(computer, capsys):
    (computer.checkout / ".venv").mkdir()
    with locked(computer.checkout / ".venv/install.lock"):
        assert computer.start() == 1
    assert "Another start" in capsys.readouterr().err
    assert not computer.commands
    assert computer.start() == 0


@pytest.mark.parametrize("module", ["venv", "ensurepip"])
def test_a_missing_venv_module_is_named(computer, monkeypatch, capsys, module):
    monkeypatch.setitem(sys.modules, module, None)
    assert computer.start() == 1
    assert f"sudo apt-get install python3.{sys.version_info.minor}-venv" in capsys.readouterr().err
