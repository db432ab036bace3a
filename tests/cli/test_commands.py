import json
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

import limitdesk
from limitdesk.cli import main
from support import flat_study

CASES = Path(__file__).parents[1] / "cases"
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
    assert "every limit above the books holds" in " ".join(out.split())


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


def test_a_code_page_that_the_file_leaves_open_needs_the_option(run, tmp_path):
    (tmp_path / "portfolios.csv").write_bytes("portfolio\nKovač\n".encode("cp1250"))
    status, _, err = run("export", tmp_path, tmp_path / "a.limitdesk")
    assert (status, "--encoding" in err) == (2, True)
    assert run("export", tmp_path, tmp_path / "a.limitdesk", "--encoding", "1250")[0] == 0
    assert limitdesk.read_study(tmp_path / "a.limitdesk").portfolios[0].name == "Kovač"


@pytest.fixture
def may(tmp_path):
    (tmp_path / "may.csv").write_text("Export\nCOB;Unit;Clean;Dirty\n31.05.2027;Alpha;1.234;7\n", encoding="utf-8")
    return tmp_path / "may.csv"


def test_a_saved_mapping_imports_and_refreshes_later_files(run, tmp_path, may):
    june, mapping, first, second = (tmp_path / name for name in ("june.csv", "m.json", "a.limitdesk", "b.xlsx"))
    june.write_text("Dirty;Clean;Unit;COB\n7;2.500;alpha;30.06.2027\n", encoding="utf-8")
    columns = [word for role in ("cob=date", "Unit=Portfolio", "Clean=amount") for word in ("--column", role)]
    options = ["--table", "P&L", "--decimal-mark", "comma", "--save-mapping", mapping]
    status, out, _ = run("import", TWO_BOOKS, may, first, *columns, *options)
    assert (status, "'Clean' as amount; 'Dirty' left out" in out) == (0, True)
    study = limitdesk.read_study(TWO_BOOKS)
    assert limitdesk.read_study(first) == replace(study, pnl=limitdesk.Grid(["2027-05-31"], ["Alpha"], [[1234]]))
    for command in ("refresh", "import"):
        assert run(command, first, june, second, "--mapping", mapping)[0] == 0
        assert limitdesk.read_study(second) == replace(study, pnl=limitdesk.Grid(["2027-06-30"], ["Alpha"], [[2500]]))
        second.unlink()
    assert run("refresh", first, june, first, "--mapping", mapping)[0] == 2


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ([], "--table: must be one of portfolios, pnl"),
        (["--table", "pnl", "--column", "Desk=portfolio"], "column 'Desk': is not a heading"),
        (["--table", "pnl", "--column", "Unit=desk"], "vector or trade, not 'desk'"),
        (["--table", "pnl", "--column", "Unit"], "HEADING=ROLE"),
        (["--table", "pnl", "--header-row", "9"], "from 1 to 3"),
        (["--sheet", "june"], "has no sheet 'june'"),
        (["--mapping", Path(TWO_BOOKS).parent / "expect.json"], "not a file of LimitDesk mappings"),
    ],
)
def test_an_import_that_is_not_clear_writes_nothing(run, tmp_path, may, options, words):
    status, _, err = run("import", TWO_BOOKS, may, tmp_path / "a.limitdesk", *options)
    assert (status, list(tmp_path.iterdir())) == (2, [may])
    assert words in err


def test_a_sheet_is_traced_to_its_study(run, tmp_path):
    sheet = tmp_path / "sheet.xlsx"
    run("export", TWO_BOOKS, tmp_path / "other.limitdesk")
    run("export", TWO_BOOKS, tmp_path / "source.xlsx", "--set", "capital=7")
    run("limits", TWO_BOOKS, "--set", "capital=7", "--xlsx", sheet)
    status, out, _ = run("trace", sheet, tmp_path, TWO_BOOKS, "--json")
    assert (status, json.loads(out)["studies"]) == (0, [str(tmp_path / "source.xlsx")])
    assert json.loads(out)["fingerprint"] == run("fingerprint", tmp_path / "source.xlsx")[1].strip()
    status, _, err = run("trace", sheet, TWO_BOOKS)
    assert (status, run("fingerprint", TWO_BOOKS)[1].strip() in err) == (2, True)
    assert run("trace", sheet, TWO_BOOKS, "--set", "capital=7")[0] == 0
    assert "is a report, not a study" in run("risk", sheet)[2]
    run("template", tmp_path / "empty.xlsx")
    assert "no study fingerprint" in run("trace", tmp_path / "empty.xlsx")[2]


def test_the_fingerprints_json_is_one_line(tmp_path, capsys):
    study = str(tmp_path / "study.limitdesk")
    assert main(["example", study]) == main(["fingerprint", study, "--json"]) == 0
    (line,) = capsys.readouterr().out.splitlines()
    assert list(json.loads(line)) == ["fingerprint"]
