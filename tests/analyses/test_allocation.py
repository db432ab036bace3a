"""The allocation rules, against their definitions worked out the slow way."""

import json
from dataclasses import replace
from itertools import combinations, permutations

import numpy as np
import openpyxl
import pytest
from scipy.optimize import linprog

from limitdesk import Grid, Portfolio, Settings, Study, allocate_capital, assess_risk, example_study, write_study
from limitdesk.cli import main
from limitdesk.risk import coalitions, division
from limitdesk.risk.rules import RULES
from limitdesk.study import edits
from support import flat_study

BOOKS = "ABCD"


def from_losses(losses, **settings):
    """`losses` is scenarios by books."""
    books = BOOKS[: losses.shape[1]]
    return Study(
        settings=Settings(**{"model": "historical", "measure": "es", "confidence": 0.95, **settings}),
        portfolios=(Portfolio("Total"), *(Portfolio(book, "Total") for book in books)),
        pnl=Grid([str(number) for number in range(len(losses))], books, -losses),
    )


def skewed(seed, count=200):
    random = np.random.default_rng(seed)
    return random.lognormal(size=(count, 4)) * [1, 2, 0.5, 3] + random.normal(size=(count, 1)) * [2, 1, -1, 0]


def es(losses):
    return np.sort(losses)[-len(losses) // 20 :].mean()


def capital(result, rule):
    return np.array([result.portfolios[book].capital[rule] for book in result.study.hierarchy.books])


def test_euler_equals_the_aumann_shapley_integral():
    losses = skewed(0)
    nudges = 1e-7 * np.eye(4)
    along_the_ray = [
        [(es(losses @ (level + nudge)) - es(losses @ (level - nudge))) / 2e-7 for nudge in nudges]
        for level in (np.arange(20) + 0.5) / 20
    ]
    assert capital(allocate_capital(from_losses(losses)), "euler") == pytest.approx(
        np.mean(along_the_ray, axis=0), rel=1e-5
    )


def test_shapley_is_the_average_over_all_orders():
    losses, added = skewed(1), np.zeros(4)
    for order in permutations(range(4)):
        added[list(order)] += np.diff([0, *(es(losses[:, order[: size + 1]].sum(axis=1)) for size in range(4))])
    result = allocate_capital(from_losses(losses))
    assert capital(result, "shapley") == pytest.approx(added / 24)
    assert result.portfolios["A"].shapley_error == 0


def test_the_published_shapley_values():
    correlation = np.full((5, 5), 0.3)
    correlation[1, :] = correlation[:, 1] = -0.3
    np.fill_diagonal(correlation, 1)
    shares = capital(allocate_capital(flat_study(correlation, [{"limit": 2.3263478740408408}] * 5)), "shapley")
    assert shares == pytest.approx([1.371110, 0.308119, 1.371110, 1.371110, 1.371110], abs=1e-6)
    assert shares.sum() == pytest.approx(5.7926, abs=1e-4)


@pytest.mark.parametrize("model", ["normal", "historical"])
def test_sampled_shapley_lies_within_its_error_bars(model, monkeypatch):
    study = edits.delete_portfolios(edits.set_setting(example_study(), "model", model), ["Rates", "Equities"])
    exact = allocate_capital(study, orders=4)
    monkeypatch.setattr(coalitions, "MOST_EXACT", 0)
    sampled = allocate_capital(study, orders=200)
    misses = [
        (part.capital["shapley"] - exact.portfolios[name].capital["shapley"]) / part.shapley_error
        for name, part in list(sampled.portfolios.items())[1:]
    ]
    assert 0.3 < np.std(misses) < 1.6
    assert np.abs(misses).max() < 3.5


def test_the_residual_rule_minimises_the_expected_shortfall_of_each_book():
    losses = skewed(2, 60)
    shares = capital(allocate_capital(from_losses(losses)), "residual")
    least = linprog(
        np.r_[np.zeros(4), np.ones(240)],
        np.hstack([-np.tile(np.eye(4), (60, 1)), -np.eye(240)]),
        -losses.ravel(),
        [np.r_[np.ones(4), np.zeros(240)]],
        [es(losses.sum(axis=1))],
        [(None, None)] * 4 + [(0, None)] * 240,
    )
    assert shares.sum() == pytest.approx(es(losses.sum(axis=1)))
    assert np.maximum(losses - shares, 0).sum() == pytest.approx(least.fun)


@pytest.mark.parametrize("model", ["normal", "historical"])
def test_incremental_is_what_closing_saves_and_marginal_what_one_more_unit_adds(model):
    study = replace(example_study(), settings=Settings(model=model, measure="es", horizon=10.0, mean="include"))
    result, total = allocate_capital(study, orders=4), assess_risk(study).portfolios["Trading"]
    closed = assess_risk(edits.delete_portfolios(study, ["Credit"])).portfolios["Trading"]
    credit = result.portfolios["Credit"]
    assert (credit.var.incremental, credit.es.incremental) == pytest.approx(
        (total.var - closed.var, total.es - closed.es)
    )
    short = next(part for part in result.positions["Index hedge"] if part.name == "S&P future")
    more = {("S&P future", "Index hedge"): study.positions.cell("S&P future", "Index hedge") + 1 / 6050}
    assert short.es.marginal == pytest.approx(
        assess_risk(edits.set_cells(study, "positions", more)).portfolios["Trading"].es - total.es, rel=1e-4
    )


@pytest.mark.parametrize(("model", "measure"), [("normal", "var"), ("historical", "var"), ("historical", "es")])
def test_every_rule_adds_up_at_every_level(model, measure):
    result = allocate_capital(replace(example_study(), settings=Settings(model=model, measure=measure)), orders=6)
    for rule in RULES:
        assert result.portfolios["Trading"].capital[rule] == pytest.approx(result.risk.portfolios["Trading"].risk)
        for name, part in result.portfolios.items():
            assert sum(child.capital[rule] for child in result.children(name)) == pytest.approx(part.capital[rule])


def test_positions_get_owens_value():
    returns = skewed(3)[:, :3] / 100
    study = replace(
        from_losses(returns[:, :2]),
        pnl=Grid(),
        positions=Grid("xyz", "AB", [[1, 0], [1, 0], [0, 1]]),
        returns=Grid([str(number) for number in range(200)], "xyz", -returns),
    )
    added = np.zeros(3)
    for order in ([0, 1, 2], [1, 0, 2], [2, 0, 1], [2, 1, 0]):  # x and y always join together
        added[order] += np.diff([0, *(es(returns[:, order[: size + 1]].sum(axis=1)) for size in range(3))]) / 4
    for part, expected in zip(allocate_capital(study, orders=400).positions["A"], added, strict=False):
        assert part.capital["shapley"] == pytest.approx(expected, abs=3 * part.shapley_error)
        assert part.shapley_error < 0.02 * expected


@pytest.mark.parametrize("searched", [False, True])
def test_the_no_undercut_check_names_the_most_overcharged_books(searched, monkeypatch):
    monkeypatch.setattr(coalitions, "MOST_EXACT", 0 if searched else 18)
    losses = skewed(4)
    losses[:, 2] -= 0.9 * losses[:, 3]  # a hedge, which most rules overcharge
    result = allocate_capital(from_losses(losses))
    groups = [list(group) for size in range(1, 5) for group in combinations(range(4), size)]
    named = 0
    for rule, found in result.undercuts.items():
        excess = [capital(result, rule)[group].sum() - es(losses[:, group].sum(axis=1)) for group in groups]
        if max(excess) > 1e-9:
            named += 1
            assert found.books == tuple(BOOKS[book] for book in groups[np.argmax(excess)])
            assert found.capital - found.risk == pytest.approx(max(excess))
        else:
            assert (found.books, found.proven) == ((), not searched or rule == "euler")
    assert named >= 2


def test_a_rule_without_an_answer_says_so(tmp_path, capsys):
    losses = np.zeros((1000, 2))
    losses[:8, 0] = losses[-8:, 1] = 1000
    study = from_losses(losses, measure="var", confidence=0.99)
    assert allocate_capital(study).portfolios["A"].capital["proportional"] is None
    write_study(study, tmp_path / "options.limitdesk")
    assert main(["allocate", str(tmp_path / "options.limitdesk"), "--method", "proportional"]) == 3
    assert "add up to 0" in capsys.readouterr().err


def test_raroc_and_the_margin_follow_from_the_capital():
    study = example_study()
    result = allocate_capital(study, orders=4)
    energy, brent = result.portfolios["Energy"], result.positions["Energy"][0]
    assert energy.profit == pytest.approx(4.1e6 * (result.risk.portfolios["Energy"].var / 7e5) ** 0.6)
    assert energy.raroc["residual"] == pytest.approx(energy.profit / (10 * energy.capital["residual"]))
    assert result.portfolios["Index hedge"].raroc["euler"] is None  # it frees capital
    assert brent.exposure == pytest.approx(study.positions.cell("Brent", "Energy") * 71.5)
    assert brent.required["euler"] == pytest.approx(0.12 * 10 * brent.capital["euler"])


def test_too_many_positions_leave_the_books_their_answer(monkeypatch):
    monkeypatch.setattr(division, "MOST_CELLS", 100)
    result = allocate_capital(example_study(), orders=4)
    assert not any(result.positions.values())
    assert "too much memory" in result.warnings[-1].message


def test_the_command_prints_and_exports_every_position(tmp_path, capsys):
    write_study(edits.set_setting(example_study(), "model", "historical"), file := str(tmp_path / "desk.limitdesk"))
    assert (
        main(
            ["allocate", file, "--method", "shapley", "--orders", "10", "--json", "--xlsx", str(tmp_path / "risk.xlsx")]
        )
        == 0
    )
    gold = json.loads(capsys.readouterr().out)["positions"]["Metals"]["Gold"]
    workbook = openpyxl.load_workbook(tmp_path / "risk.xlsx")
    assert pytest.approx(gold["capital"]) in next(row for row in workbook["Capital by rule"].values if row[0] == "Gold")
    assert pytest.approx(gold["margin"]) in next(row for row in workbook["Pricing"].values if row[0] == "Gold")
    assert {"Distribution", "Worst scenarios", "ES contributions", "No undercut", "RAROC by rule"} < set(
        workbook.sheetnames
    )
    assert main(["allocate", file, "--orders", "10", "--positions"]) == 0
    assert "      Gold" in capsys.readouterr().out
