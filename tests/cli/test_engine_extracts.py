"""A risk engine's extracts, from the file to the study, with no role typed."""

import pytest

from engine_support import KINDS, saved
from import_support import folder_of, run
from limitdesk import read_study

TRADES = {
    ("T1", "Alpha"): [1, -2, 3, 4, -5, 6],
    ("T2", "Alpha"): [10, 20, -30, 40, 50, 60],
    ("T3", "Beta"): [7, 8, 9, -1, 2, 3],
}
SUMS = [[11, 7], [18, 8], [-27, 9], [44, -1], [45, 2], [66, 3]]
DAYS = [f"2024-01-{day}" for day in range(10, 16)]
FORMS = {
    "list": [["Trade", "Date", "Book", "Unit", "PnL"]]
    + [[t, day, b, "kEUR", gain] for (t, b), gains in TRADES.items() for day, gain in zip(DAYS, gains, strict=True)],
    "rows": [["Trade", "Book", "Unit", *DAYS], *([*trade, "kEUR", *gains] for trade, gains in TRADES.items())],
    "vectors": [["Trade ID", "BookId", "AsOfDate", "Vector (kEUR)"]]
    + [[*trade, DAYS[0], ";".join(map(str, gains))] for trade, gains in TRADES.items()],
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("form", FORMS)
def test_trades_are_recognised_summed_and_scaled_this_month_and_next(tmp_path, form, kind):
    study, data, mapping = folder_of(tmp_path / "study"), saved(tmp_path, FORMS[form], kind), tmp_path / "m.json"
    for command, option in (("import", "--save-mapping"), ("refresh", "--mapping")):
        pnl = read_study(run(command, study, data, option, mapping)[1]).pnl
        assert (pnl.columns, (pnl.values / 1000).tolist()) == (("Alpha", "Beta"), SUMS)


@pytest.mark.parametrize("kind", KINDS)
def test_another_unit_far_down_a_file_is_refused(tmp_path, kind, capsys):
    rows = [
        ["Trade", "Book", "Unit", *DAYS],
        *([f"T{n}", "Alpha", "kEUR" if n < 400 else "EUR", *range(6)] for n in range(401)),
    ]
    assert run("import", folder_of(tmp_path / "study"), saved(tmp_path, rows, kind), "--table", "pnl")[0] == 2
    assert "rows are in different units" in capsys.readouterr().err
