"""What each form of the command runs."""

import ast
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[2] / "installer" / "start.py"


@pytest.mark.parametrize("variable", ["DISPLAY", "WAYLAND_DISPLAY"])
def test_a_display_gets_the_window(computer, monkeypatch, variable):
    monkeypatch.setenv(variable, "0")
    assert computer.start() == 0
    assert computer.commands[-1] == [str(computer.checkout / ".venv/bin/python"), "-P", "-m", "limitdesk"]


def test_windows_opens_a_study_named_from_the_users_folder(computer, monkeypatch, tmp_path):
    computer.system = "Windows"
    monkeypatch.chdir(tmp_path)
    Path("my desk.xlsx").touch()
    assert computer.start("my desk.xlsx") == 0
    python, *_, study = computer.commands[-1]
    assert Path(python) == computer.checkout / ".venv" / "Scripts" / "python.exe"
    assert Path(study).samefile(tmp_path / "my desk.xlsx")
    assert not computer.ran("limits")


@pytest.mark.parametrize("variables", [{}, {"DISPLAY": ""}, {"DISPLAY": ":0", "QT_QPA_PLATFORM": "offscreen"}])
def test_with_no_display_the_example_is_solved(computer, monkeypatch, capsys, variables):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    assert computer.start() == 0
    example, limits = computer.ran("limitdesk")
    sheet = computer.checkout / "build" / "example-limits.xlsx"
    assert limits[-4:] == ["limits", example[-1], "--xlsx", str(sheet)]
    assert sheet.parent.is_dir()
    assert str(sheet) in capsys.readouterr().err


def test_with_no_display_a_study_without_a_solution_claims_no_sheet(computer, tmp_path, capsys):
    study = tmp_path / "desk.limitdesk"
    study.touch()
    computer.outcomes = {"limits": 3}
    assert computer.start(str(study)) == 3
    assert computer.ran(str(computer.checkout / "build" / "desk-limits.xlsx"))
    assert "limit sheet" not in capsys.readouterr().err


def test_pytest_runs_offscreen_with_the_arguments_and_gives_the_status(computer, monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    computer.outcomes = {"pytest": 5}
    assert computer.start("test", "-k", "a or b", "--help") == 5
    assert computer.commands[-1][1:5] == ["-m", "pytest", "-n", "auto"]
    assert computer.commands[-1][-3:] == ["-k", "a or b", "--help"]  # last, so that they can override the others
    assert computer.options["env"]["QT_QPA_PLATFORM"] == "offscreen"
    assert computer.options["cwd"] == computer.checkout


@pytest.mark.parametrize(
    ("words", "message"), [(["lost.xlsx"], "lost.xlsx does not exist"), (["a", "b"], "usage"), (["--x"], "usage")]
)
def test_bad_arguments_are_refused_before_any_install(computer, capsys, words, message):
    assert computer.start(*words) == 2
    assert message in capsys.readouterr().err
    assert not computer.commands


def test_the_script_needs_only_the_standard_library_in_any_folder(tmp_path):
    assert subprocess.check_output([sys.executable, "-I", "-S", SCRIPT, "--help"], cwd=tmp_path).startswith(b"usage")


def test_an_old_python_gets_a_plain_message(monkeypatch):
    ast.parse(SCRIPT.read_text(encoding="utf-8"), feature_version=(3, 4))
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match=r"needs Python 3\.11 or later"):
        patch.setattr(sys, "version_info", (3, 10, 13))
        runpy.run_path(str(SCRIPT), run_name="__main__")
