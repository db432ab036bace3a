import json
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from limitdesk import Grid, example_study, read_study, write_study
from limitdesk.cli import main


@pytest.fixture
def spoilt(tmp_path):
    """The example with its first instrument in cents from the hundredth date on, and a gap in the second."""
    study = example_study()
    values = study.prices.values.copy()
    values[100:, 0] *= 100
    values[[0, 50], 1] = np.nan
    write_study(replace(study, prices=Grid(study.prices.rows, study.prices.columns, values)), tmp_path / "s.limitdesk")
    return str(tmp_path / "s.limitdesk")


def test_findings_and_spans_are_printed_and_exported(spoilt, capsys, tmp_path):
    prices = example_study().prices
    assert main(["check", spoilt, "--json", "--xlsx", str(tmp_path / "check.xlsx")]) == 0
    found = json.loads(capsys.readouterr().out)
    (finding,) = found["findings"]
    assert (finding["kind"], finding["row"], finding["column"]) == ("unit", prices.rows[100], prices.columns[0])
    assert found["series"]["prices"][prices.columns[1]] == {
        "first": prices.rows[1],
        "last": prices.rows[-1],
        "figures": len(prices.rows) - 2,
        "gaps": 1,
        "findings": [],
    }
    workbook = openpyxl.load_workbook(tmp_path / "check.xlsx")
    assert workbook.sheetnames == ["Findings", "Series"]
    assert any("Change of unit" in row for row in workbook["Findings"].values)
    assert main(["risk", spoilt]) == 0
    assert finding["message"] in capsys.readouterr().err


def test_a_chosen_remedy_is_written_to_another_study(spoilt, capsys, tmp_path):
    mended = tmp_path / "mended.limitdesk"
    assert main(["check", spoilt, "--apply", "1b", "--write", str(mended)]) == 0
    assert "No finding is open" in capsys.readouterr().out
    np.testing.assert_allclose(read_study(mended).prices.values[:, 0], example_study().prices.values[:, 0])


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("--apply 1a", "go together"),
        ("--apply 2 --write out.xlsx", "no remedy '2'"),
        ("--apply 1a --apply 1b --write out.xlsx", "choose one remedy"),
        ("--apply 1a --write s.limitdesk", "never overwritten"),
    ],
)
def test_unclear_choices_are_refused(spoilt, capsys, monkeypatch, tmp_path, words, said):
    monkeypatch.chdir(tmp_path)
    assert main(["check", spoilt, *words.split()]) == 2
    assert said in capsys.readouterr().err
    assert not (tmp_path / "out.xlsx").exists()


@pytest.mark.parametrize(
    ("example", "table", "command"), [("trading", "usage", "review"), ("business-lines", "peer_returns", "factors")]
)
def test_the_review_and_the_peers_warn_of_their_own_tables(capsys, tmp_path, example, table, command):
    study = example_study(example)
    grid = study.grid(table)
    write_study(
        replace(study, **{table: grid.with_cells({(grid.rows[9], grid.columns[0]): -999})}), tmp_path / "s.limitdesk"
    )
    main([command, str(tmp_path / "s.limitdesk")])
    assert "-999 may be a code" in capsys.readouterr().err
