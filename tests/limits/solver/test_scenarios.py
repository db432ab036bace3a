"""Limits under scenario ES and VaR, against the full programme of Rockafellar and Uryasev and brute force."""

from dataclasses import replace
from itertools import product

import cvxpy as cp
import numpy as np
import openpyxl
import pytest

from limitdesk import Grid, Portfolio, Settings, Study, design_limits, stress_limits, write_limit_sheet
from limitdesk.risk.tails import Tail

BOOKS = ["A", "B", "C", "D", "E"]
DESKS = {"Total": [0, 1, 2, 3, 4], "Left": [0, 1, 2], "Right": [3, 4]}
SCENARIOS, TAIL = 400, 20


def es(losses):
    return np.sort(losses)[-TAIL:].mean()


def var(losses):
    return np.sort(losses)[-TAIL - 1]


def scenario_study(seed, **settings):
    """Fat tails, a hedge and a cap on one desk. Returns the study and its losses, scenarios by books."""
    random = np.random.default_rng(seed)
    losses = random.standard_t(4, (SCENARIOS, 1)) * [1, 0.8, -0.7, 0.5, 0.2] + random.standard_t(3, (SCENARIOS, 5))
    losses -= losses.mean(axis=0)
    rows = [Portfolio("Total"), Portfolio("Left", "Total", max_limit=7.0), Portfolio("Right", "Total")]
    rows += [
        Portfolio(book, "Left" if place < 3 else "Right", expected_profit=random.uniform(0.5, 2), elasticity=0.5)
        for place, book in enumerate(BOOKS)
    ]
    settings = {"model": "historical", "measure": "es", "confidence": 0.95, "capital": 12.0, **settings}
    pnl = Grid([str(day) for day in range(SCENARIOS)], BOOKS, -losses)
    return Study(settings=Settings(**settings), portfolios=tuple(rows), pnl=pnl), losses


def uses_of(books, guarantee):
    corners = product([0, 1], repeat=len(books)) if guarantee == "any_use" else [[1] * len(books)]
    return [np.array(books)[np.array(corner) > 0] for corner in corners if any(corner)]


def full_programme(study, losses):
    """Every scenario and every corner handed to the solver. Returns the gain, the sizes and the price of capital."""
    sizes, caps = cp.Variable(5, nonneg=True), []
    for name, cap in (("Total", study.settings.capital), ("Left", 7.0)):
        for use in uses_of(DESKS[name], study.settings.guarantee):
            level = cp.Variable()
            caps.append((name, level + cp.sum(cp.pos(losses[:, use] @ sizes[use] - level)) / TAIL <= cap))
    profits = np.array([row.expected_profit for row in study.portfolios[3:]])
    problem = cp.Problem(cp.Maximize(profits @ cp.sqrt(sizes)), [cap for _, cap in caps])
    problem.solve(solver=cp.CLARABEL)
    return problem.value, sizes.value, sum(cap.dual_value for name, cap in caps if name == "Total")


@pytest.mark.parametrize(("seed", "guarantee"), [(0, "full_use"), (1, "full_use"), (2, "full_use"), (3, "any_use")])
def test_cuts_find_the_optimum_of_the_full_programme(seed, guarantee):
    study, losses = scenario_study(seed, guarantee=guarantee)
    result, (gain, sizes, price) = design_limits(study), full_programme(study, losses)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(gain, rel=1e-5)
    assert result.book_limits == pytest.approx(sizes * [es(column) for column in losses.T], rel=5e-3)
    assert result.bound_prices["settings", "capital", "value"] == pytest.approx(price, rel=5e-3)


@pytest.mark.parametrize("measure", ["es", "var"])
@pytest.mark.parametrize("guarantee", ["full_use", "any_use"])
@pytest.mark.parametrize("seed", [4, 5])
def test_every_limit_holds_at_the_true_tail_of_every_corner(seed, measure, guarantee):
    study, losses = scenario_study(seed, measure=measure, guarantee=guarantee, rounding=0.01)
    result, risk = design_limits(study), {"es": es, "var": var}[measure]
    sizes = result.book_limits / [risk(column) for column in losses.T]
    for name, books in DESKS.items():
        worst = max(risk(losses[:, use] @ sizes[use]) for use in uses_of(books, guarantee))
        assert worst <= result.portfolios[name].limit * (1 + 1e-6)
    assert result.top.limit <= 12 * (1 + 1e-9)
    assert result.portfolios["Left"].limit <= 7 * (1 + 1e-9)


@pytest.mark.parametrize("seed", [6, 7])
def test_var_limits_are_called_feasible_and_earn_no_less_than_the_es_solution(seed):
    study, losses = scenario_study(seed, guarantee="full_use")
    result = design_limits(replace(study, settings=replace(study.settings, measure="var")))
    assert result.status == "feasible"
    assert result.es_gain == pytest.approx(full_programme(study, losses)[0], rel=1e-4)
    assert result.objective > result.es_gain


def test_the_limit_sheet_of_a_scenario_study_has_targets_and_says_why_it_has_no_formulas(tmp_path):
    write_limit_sheet(design_limits(scenario_study(0)[0]), tmp_path / "limits.xlsx")
    workbook = openpyxl.load_workbook(tmp_path / "limits.xlsx")
    assert "Targets" in workbook.sheetnames
    assert any("comes from scenarios" in str(row[0]) for row in workbook["Checks"].values)


@pytest.mark.parametrize("quantile", ["lower", "upper", "interpolated"])
def test_no_partial_use_breaks_a_var_proposal_which_takes_up_the_capital(quantile):
    study, losses = scenario_study(8, measure="var", quantile=quantile)
    result, tail = design_limits(study), Tail(0.95, quantile)
    losses = losses.T * (result.book_limits / tail.var(losses.T))[:, None]
    assert tail.var(np.array(list(product(np.linspace(0, 1, 6), repeat=5))) @ losses).max() <= 12 * (1 + 1e-9)
    assert tail.var(result.problem.top.reached(result.book_limits).shares @ losses) == pytest.approx(12)


def lumpy_study(stress, guarantee="any_use"):
    """Each book's defaults lie beyond its own VaR, but not beyond that of both."""
    losses = np.random.default_rng(0).normal(size=(SCENARIOS, 2))
    losses[:15, 0] = losses[15:30, 1] = 30
    losses -= losses.mean(axis=0)
    rows = [Portfolio(book, "Total", limit=0.4, expected_profit=1.0, elasticity=0.5) for book in "AB"]
    settings = Settings(model="historical", confidence=0.95, capital=1, correlation_stress=stress, guarantee=guarantee)
    pnl = Grid([str(day) for day in range(SCENARIOS)], ["A", "B"], -losses)
    study = Study(settings=settings, portfolios=(Portfolio("Total"), *rows), pnl=pnl)
    return study, losses / [var(book) for book in losses.T]


@pytest.mark.parametrize("guarantee", ["full_use", "any_use"])
@pytest.mark.parametrize("stress", [0.0, 0.5, 1.0])
def test_stress_does_not_lower_a_var_that_exceeds_the_sum(stress, guarantee):
    study, losses = lumpy_study(stress, guarantee)
    result = design_limits(study)
    limits = result.book_limits
    assert max(var(losses @ limits), limits.sum() * stress) <= 1 + 1e-9
    today, unstressed = stress_limits(study), var(losses @ [0.4, 0.4])
    assert unstressed > 1
    assert today.portfolios["Total"].full_use == pytest.approx(unstressed)
    assert today.portfolios["Total"].any_use >= unstressed * (1 - 1e-9)
    assert today.break_even_stress == 0
    surface = result.problem.model.surface(np.eye(3, 2), np.array([[0.4, 0.4], [0.4, 0]]))
    assert surface(np.array([[0.4, 0.4], [0.4, 0]])) == pytest.approx([unstressed, 0.4])
