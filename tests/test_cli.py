import json
import os
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

import limitdesk
from limitdesk.cli import main
from support import flat_study

CASES = Path(__file__).parent / "cases"
TWO_BOOKS = str(CASES / "limits-two-books" / "study")


@pytest.fixture
def run(capsys):
    def run(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return run


def test_limits_print_a_readable_table_and_the_promise(run):
    status, out, err = run("limits", TWO_BOOKS)
    assert (status, err) == (0, "")
    alpha = next(line for line in out.splitlines() if line.startswith("  Alpha"))
    assert alpha.split()[:6] == ["Alpha", "1.0000", "1.0000", "100%", "10.0000", "+9.0000"]
    assert "every limit above it holds" in " ".join(out.split())


def test_the_example_goes_from_a_workbook_to_a_limit_sheet(run, tmp_path):
    assert run("example", tmp_path / "desk.xlsx")[0] == 0
    status, out, _ = run("limits", tmp_path / "desk.xlsx", "--json", "--xlsx", tmp_path / "Limite für 2027.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "Limite für 2027.xlsx").worksheets[0].values)
    assert status == 0
    for name, figures in json.loads(out)["portfolios"].items():
        assert any(name in row and figures["limit"] in row for row in rows), name


@pytest.mark.parametrize(
    ("assignment", "words"),
    [
        ("capitol=5", "did you mean capital"),
        ("capital", "write SETTING=VALUE"),
        ("capital=-1", "settings, row 'capital', column 'value': must be above 0"),
        ("confidence=99", "above 50% and below 100%"),
        ("guarantee=sure", "any_use or full_use"),
        ("horizon=ten", "row 'horizon'"),
    ],
)
def test_a_bad_setting_is_named(run, assignment, words):
    status, out, err = run("risk", TWO_BOOKS, "--set", assignment)
    assert (status, out) == (2, "")
    assert words in err


def test_the_input_is_never_overwritten(run, tmp_path):
    workbook = tmp_path / "desk.xlsx"
    run("export", TWO_BOOKS, workbook)
    before = workbook.read_bytes()
    for words in (["limits", workbook, "--xlsx"], ["export", workbook], ["template"], ["example"]):
        assert run(*words, tmp_path / "." / "desk.xlsx")[0] == 2
    assert workbook.read_bytes() == before


def test_a_missing_folder_is_an_error_and_not_a_traceback(run, tmp_path):
    status, out, err = run("risk", TWO_BOOKS, "--xlsx", tmp_path / "nowhere" / "risk.xlsx")
    assert (status, out) == (2, "")
    assert "nowhere" in err


def test_impossible_correlations_are_repaired_only_on_request(run, tmp_path):
    study = CASES / "limits-bad-impossible-correlations" / "study"
    status, _, err = run("limits", study)
    assert status == 2
    assert "limitdesk repair" in err
    status, out, _ = run("repair", study, "--json", "--xlsx", tmp_path / "valid.xlsx")
    changes = json.loads(out)["changes"]["book_correlations"]
    assert [abs(change["nearest"]) for change in changes] == pytest.approx([0.5] * 3)  # by symmetry
    assert run("limits", tmp_path / "valid.xlsx")[0] == 0


def test_iso_risk_points_lie_on_the_ellipse(run):
    status, out, _ = run("isorisk", TWO_BOOKS, "Alpha", "Beta", "--json", "--set", "guarantee=full_use")
    assert status == 0
    for curve in json.loads(out)["curves"]:
        for x, y in curve["points"]:
            assert x * x + y * y + 2 * curve["correlation"] * x * y == pytest.approx(100)
    assert run("isorisk", TWO_BOOKS, "Alpha", "Total")[0] == 2


def test_names_survive_a_console_that_is_not_utf8(tmp_path):
    study = flat_study(0.0, [{}, {}], currency="円")
    limitdesk.write_study(study, tmp_path / "s.limitdesk")
    command = [sys.executable, "-m", "limitdesk", "risk", str(tmp_path / "s.limitdesk")]
    done = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, check=True)
    assert "円" in done.stdout.decode("utf-8")


def test_every_public_name_exists():
    assert [name for name in limitdesk.__all__ if not hasattr(limitdesk, name)] == []


def test_a_report_never_replaces_another_study(run, tmp_path):
    run("export", TWO_BOOKS, tmp_path / "desk.xlsx")
    status, _, err = run("limits", TWO_BOOKS, "--xlsx", tmp_path / "desk.xlsx")
    assert (status, "holds a study" in err) == (2, True)
    assert [run("limits", TWO_BOOKS, "--xlsx", tmp_path / "sheet.xlsx")[0] for _ in range(2)] == [0, 0]
