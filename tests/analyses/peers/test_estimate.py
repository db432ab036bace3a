import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from peer_support import LINES, PLANTED, bank, peer_study, with_values

from limitdesk import Grid, InputError, Study, design_limits, read_study
from limitdesk.analyses.peers import fit
from limitdesk.analyses.peers.estimate import effects_of_use, estimate_peer_correlations, use_peer_correlations
from limitdesk.cli import main
from limitdesk.examples.peer_simulation import simulate_panel
from limitdesk.study.editing.edits import rename_portfolio, set_cells
from support import random_correlation
from workbook_support import table_cells

CASE = Path(__file__).parents[2] / "cases" / "paths-peer-panel"
PAIRS = np.triu_indices(3, 1)


def refusal(study):
    with pytest.raises(InputError) as caught:
        estimate_peer_correlations(study)
    return caught.value.faults


def test_the_command_gives_the_figures_computed_elsewhere_and_writes_both_files(tmp_path, capsys):
    command = ["factors", str(CASE / "study")]
    assert (
        main([*command, "--json", "--use", str(tmp_path / "used.xlsx"), "--xlsx", str(tmp_path / "report.xlsx")]) == 0
    )
    printed, warnings = capsys.readouterr()
    payload = json.loads(printed)
    for path, expected in json.loads((CASE / "expect.json").read_text())[0]["values"].items():
        section, name, *other = path.split("/")
        assert (payload[section][name][other[0]] if other else payload[section][name]) == pytest.approx(expected, 1e-4)
    assert not warnings
    assert main(command) == 0
    assert "4 lines from 24 banks" in capsys.readouterr().out
    assert read_study(tmp_path / "used.xlsx").book_correlations.cell("Line 1", "Line 2") == pytest.approx(0.6533, 1e-3)
    book = openpyxl.load_workbook(tmp_path / "report.xlsx")
    assert table_cells(book["Correlations"], "Line")["Line 3"]["Line 2"].value == pytest.approx(0.3317, 1e-3)
    assert sum(row["Banks"].value for row in table_cells(book["Histogram"], "Explained share").values()) == 24
    assert [sheet.title for sheet in book if sheet._charts] == ["Histogram", "Component chart"]


@pytest.mark.parametrize("mix_changes", [0, 5])
def test_planted_correlations_are_recovered_at_the_size_of_the_paper(mix_changes):
    planted = random_correlation(np.random.default_rng(2), 16)
    returns, mix = simulate_panel([f"Line {n}" for n in range(16)], planted, 173, 1400, 2, mix_changes=mix_changes)
    result, pairs = estimate_peer_correlations(Study(peer_returns=returns, peer_mix=mix)), np.triu_indices(16, 1)
    misses = np.abs(result.correlation - planted)[pairs] / result.standard_errors[pairs]
    assert not result.warnings
    assert result.standard_errors.max() < 0.04
    assert (misses < 2).mean() > 0.9
    assert misses.max() < 4


@pytest.mark.parametrize("fat_tails", [False, True])
def test_standard_errors_match_the_spread_of_repeated_panels(fat_tails):
    study, random, estimates, errors = peer_study(10, 500), np.random.RandomState(3), [], []
    for _ in range(150):
        returns = random.multivariate_normal(np.zeros(3), PLANTED, 500) @ study.peer_mix.values.T
        returns += 0.5 * random.standard_normal(returns.shape)
        if fat_tails:  # one date in ten is three times as wild; normal theory would be 40% too low
            returns *= np.where(random.rand(500, 1) < 0.1, 3, 1)
        returns[:200, :3] = np.nan
        result = estimate_peer_correlations(with_values(study, "peer_returns", returns / 100))
        estimates.append(result.correlation[PAIRS])
        errors.append(result.standard_errors[PAIRS])
    assert np.mean(errors, axis=0) == pytest.approx(np.std(estimates, axis=0), rel=0.17)
    assert np.mean(estimates, axis=0) == pytest.approx(PLANTED[PAIRS], abs=0.025)


def test_components_rebuild_the_correlations_and_order_does_not_matter():
    study = peer_study(mix_changes=2)
    result = estimate_peer_correlations(study)
    assert (result.loadings.T * 3 * result.component_shares) @ result.loadings == pytest.approx(result.correlation)
    assert list(result.component_shares) == sorted(result.component_shares, reverse=True)
    turned = (Grid(g.rows[::-1], g.columns[::-1], g.values[::-1, ::-1]) for g in (study.peer_returns, study.peer_mix))
    other = estimate_peer_correlations(Study(peer_returns=next(turned), peer_mix=next(turned)))
    assert other.correlation[::-1, ::-1] == pytest.approx(result.correlation, abs=1e-3)


def test_a_line_that_the_mix_cannot_identify_is_named():
    study = peer_study()
    a, b, c = study.peer_mix.values.T
    alone = np.eye(12)[4] * 0.5
    for shares, lines, words in (
        ([a + c, b, 0 * c], ["C"], "no bank"),
        ([a, ((b + c) / 3).round(3), ((b + c) * 2 / 3).round(3)], ["B", "C"], "follows from"),
        ([(a + b) * (1 - alone), alone, c * (1 - alone)], ["B"], f"own risk of {bank(5)};"),
    ):
        faults = refusal(with_values(study, "peer_mix", np.transpose(shares)))
        assert [(fault.table, fault.column) for fault in faults] == [("peer_mix", line) for line in lines]
        assert words in faults[0].message


def test_lines_whose_banks_share_no_date_are_refused():
    study = with_values(peer_study(), "peer_mix", np.repeat(np.eye(3), 4, axis=0))
    returns = study.peer_returns.values.copy()
    returns[:100, :4] = returns[100:, 8:] = np.nan
    (fault,) = refusal(with_values(study, "peer_returns", returns))
    assert (fault.column, fault.message[-12:]) == ("C", "link it to A")


@pytest.mark.parametrize(
    ("study", "place", "words"),
    [
        (Study(), ("peer_returns", "", ""), "is empty"),
        (peer_study(banks=3), ("peer_returns", "", ""), "at least 4 banks"),
        (peer_study(days=5), ("peer_returns", "", ""), "and there are 0"),
        (set_cells(peer_study(), "peer_mix", {(bank(2), "B"): -0.1}), ("peer_mix", bank(2), "B"), "negative"),
        (with_values(peer_study(), "peer_mix", np.tile([20, 30, 50], (12, 1))), ("peer_mix", bank(1), ""), "10000%"),
        (with_values(peer_study(), "peer_returns", np.full((200, 12), 42)), ("peer_returns", "", bank(1)), "prices"),
    ],
)
def test_faulty_tables_are_refused_with_their_place(study, place, words):
    faults = refusal(study)
    assert (faults[0].table, faults[0].row, faults[0].column) == place
    assert words in faults[0].message
    assert len(faults) < 10


def test_what_cannot_be_used_is_left_out_with_a_warning_and_gaps_stay_gaps():
    study = peer_study()
    returns = study.peer_returns.values.copy()
    returns[:, 0], returns[:50, 1] = 0.001, np.nan
    start = study.peer_returns.rows[80]
    mix = study.peer_mix.renamed({bank(3): "Misspelt", bank(4): f"{bank(4)} from {start}"}, {})
    mix = mix.with_cells({(bank(5), "A"): mix.cell(bank(5), "A") + 0.01})
    result = estimate_peer_correlations(replace(with_values(study, "peer_returns", returns), peer_mix=mix))
    assert [(w.table, w.row or w.column) for w in result.warnings] == [
        ("peer_returns", bank(3)),
        ("peer_mix", "Misspelt"),
        ("peer_mix", f"{bank(4)} from {start}"),
        ("peer_returns", bank(1)),
        ("peer_mix", bank(5)),
    ]
    assert [each.returns for each in result.banks.values()] == [150, 120, *[200] * 8]


def test_doubtful_fits_say_so(monkeypatch):
    def warnings(study):
        return " ".join(warning.message for warning in estimate_peer_correlations(study).warnings)

    study = peer_study()
    returns, shares = study.peer_returns.values.copy(), study.peer_mix.values.copy()
    returns[:, 1], shares[1] = returns[:, 0], shares[0]
    twins = warnings(with_values(with_values(study, "peer_returns", returns), "peer_mix", shares))
    assert "repeats the returns" in twins
    assert "no own risk" in twins
    assert "says little" in warnings(peer_study(4, 20))
    monkeypatch.setattr(fit, "ROUNDS", 0)
    assert "stopped short" in warnings(study)


def test_using_the_correlations_guesses_nothing_for_other_books():
    study = peer_study(books=4)
    result = estimate_peer_correlations(study)
    used = use_peer_correlations(study, result)
    assert used.book_correlations.take(LINES, LINES) == pytest.approx(result.correlation)
    assert used.book_correlations.take(["D"], LINES).tolist() == [[0, 0, 0]]
    assert "keep their typed correlations: D" in effects_of_use(study, result)[1]
    assert design_limits(used).portfolios["B"].limit < design_limits(study).portfolios["B"].limit
    assert "repair" in effects_of_use(set_cells(study, "book_correlations", {("A", "D"): 0.99}), result)[-1]

    bare = replace(study, book_correlations=Grid())
    assert "D will have blank correlations" in effects_of_use(bare, result)[1]
    with pytest.raises(InputError, match="column 'D': is blank"):
        design_limits(use_peer_correlations(bare, result))
    with pytest.raises(InputError, match="named like the lines"):
        use_peer_correlations(rename_portfolio(rename_portfolio(study, "A", "X"), "B", "Y"), result)
    with pytest.raises(InputError, match="estimate again"):
        use_peer_correlations(peer_study(seed=2), result)
