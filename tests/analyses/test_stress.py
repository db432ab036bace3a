"""Stress, robust limits and two-factor hurdles, against brute force, a programme written out, and closed forms."""

from dataclasses import replace
from datetime import date, timedelta
from itertools import product

import cvxpy as cp
import numpy as np
import openpyxl
import pytest
from scipy.stats import norm

from limitdesk import (
    CorrelationCase,
    Grid,
    InputError,
    Loan,
    Portfolio,
    Settings,
    Study,
    allocate_capital,
    assess_risk,
    design_limits,
    example_study,
    read_study,
    write_limit_sheet,
    write_study,
)
from limitdesk.analyses.isorisk.curves import iso_risk
from limitdesk.analyses.stress import stress_limits
from limitdesk.reports.excel.stress import write_stress
from limitdesk.study.editing.edits import rename_portfolio
from support import flat_study

BOOKS, PROFITS, LIMITS = list("ABCD"), np.array([2.0, 1.0, 1.5, 0.7]), np.array([4.0, 3.0, 2.0, 1.0])
DAYS = [date(2025, 1, 1) + timedelta(day) for day in range(120)]
CORNERS = np.array(list(product([0, 1], repeat=4)))
RANDOM = np.random.default_rng(5)
GAINS = RANDOM.normal(size=(120, 4)) + RANDOM.normal(size=(120, 1)) * np.repeat([[0, 1, -1, 1], [2, 2, 1, -1]], 60, 0)
CRISIS = CorrelationCase("Crisis", first_date=DAYS[60])


def study_with(*cases, **settings):
    rows = [
        Portfolio(book, "Total", limit=limit, expected_profit=profit, elasticity=0.5, reference_risk=1.0)
        for book, limit, profit in zip(BOOKS, LIMITS.tolist(), PROFITS.tolist(), strict=True)
    ]
    return Study(
        settings=Settings(**{"capital": 8.0, **settings}),
        portfolios=(Portfolio("Total"), *rows),
        pnl=Grid([str(day) for day in DAYS], BOOKS, GAINS),
        correlation_cases=cases,
    )


def risks(limits, matrix, uses=CORNERS):
    return np.sqrt(np.einsum("ui,ij,uj->u", uses * limits, matrix, uses * limits))


def stressed(study, window=30):
    return stress_limits(study, window=window)


def test_the_worst_use_the_pairs_and_every_window_match_brute_force():
    found, matrix = stressed(study_with()), np.corrcoef(GAINS.T)
    top = found.portfolios["Total"]
    assert (top.full_use, top.worst.bound, top.sum) == pytest.approx(
        (risks(LIMITS, matrix)[-1], risks(LIMITS, matrix).max(), 10)
    )
    assert top.worst.use.tolist() == np.flatnonzero(CORNERS[risks(LIMITS, matrix).argmax()]).tolist()
    moved = matrix + 0.1 * np.array([[0, 1, 0, 0], [1, 0, 0, 0], [0] * 4, [0] * 4])
    assert (found.pairs[0].first, found.pairs[0].second) == ("A", "B")
    assert found.pairs[0].rise == pytest.approx(risks(LIMITS, moved)[-1] - top.full_use)
    assert [window.last_date for window in found.windows] == [str(day) for day in DAYS[29:]]
    for start, window in enumerate(found.windows):
        each = risks(LIMITS, np.corrcoef(GAINS[start : start + 30].T))
        assert (window.full_use, window.worst_use) == pytest.approx((each[-1], each.max()))


@pytest.mark.parametrize("model", ["normal", "historical"])
def test_full_use_equals_the_capital_at_the_break_even_stress(model):
    share = stressed(study_with(model=model, correlation_stress=0.1, capital=9.0)).break_even_stress
    assert stressed(study_with(model=model, correlation_stress=share)).portfolios["Total"].full_use == pytest.approx(9)
    assert [stressed(study_with(model=model, capital=each)).break_even_stress for each in (1.0, 11.0)] == [0, None]


@pytest.mark.parametrize("guarantee", ["full_use", "any_use"])
def test_robust_limits_are_the_optimum_under_all_matrices_at_once(guarantee):
    study = study_with(CRISIS, CorrelationCase("Pair", books="C; D", correlation=0.6), guarantee=guarantee)
    study = replace(study, stress_correlations=Grid(["B"], ["D"], [[0.2]]))
    own, pair, typed = (np.corrcoef(GAINS.T) for _ in range(3))
    pair[2, 3] = pair[3, 2] = 0.6
    typed[1, 3] = typed[3, 1] = 0.2
    limits, uses = cp.Variable(4, nonneg=True), CORNERS[1:] if guarantee == "any_use" else CORNERS[-1:]

    def best(*matrices):
        caps = [cp.norm(np.linalg.cholesky(m).T @ cp.multiply(use, limits)) <= 8 for m in matrices for use in uses]
        return cp.Problem(cp.Maximize(PROFITS @ cp.sqrt(limits)), caps).solve(solver=cp.CLARABEL)

    result, matrices = design_limits(study), (own, np.corrcoef(GAINS[60:].T), pair, typed)
    assert result.objective == pytest.approx(best(*matrices), rel=1e-6)
    found = stress_limits(result)
    assert found.robust_cost == pytest.approx(best(own) - best(*matrices), rel=1e-4)
    assert found.robust_cost > 0.1
    assert [each.full_use for each in found.cases.values()] == pytest.approx(
        [risks(result.book_limits, m)[-1] for m in matrices]
    )


def test_rounded_robust_limits_hold_and_the_plot_and_the_sheets_follow_them(tmp_path):
    result = design_limits(study_with(CRISIS, rounding=0.25))
    assert risks(result.book_limits, np.corrcoef(GAINS[60:].T)).max() <= 8
    plane = iso_risk(result, "A", "B").plane
    assert plane.point(*result.book_limits[:2]).risk == pytest.approx(result.top.any_use)
    write_limit_sheet(result, tmp_path / "limits.xlsx")
    write_stress(stress_limits(result), tmp_path / "stress.xlsx")
    assert any(
        "correlations of Crisis" in str(row[0])
        for row in openpyxl.load_workbook(tmp_path / "limits.xlsx")["Limits"].values
    )
    assert {"Stress", "Pairs", "Cases", "Rolling windows"} <= set(
        openpyxl.load_workbook(tmp_path / "stress.xlsx").sheetnames
    )


@pytest.mark.parametrize(
    ("case", "column"),
    [
        (CorrelationCase("X"), "correlation"),
        (CorrelationCase("X", correlation=-0.9), "correlation"),
        (CorrelationCase("X", correlation=0.5, books="Nobody"), "books"),
        (CorrelationCase("X", first_date=date(2030, 1, 1)), "first_date"),
    ],
)
def test_a_faulty_case_is_named(case, column):
    with pytest.raises(InputError) as refusal:
        design_limits(study_with(case))
    assert [(f.table, f.row, f.column) for f in refusal.value.faults] == [("correlation_cases", "X", column)]


@pytest.mark.parametrize("suffix", [".xlsx", ".limitdesk"])
def test_cases_are_saved_and_follow_a_renamed_book(tmp_path, suffix):
    study = rename_portfolio(study_with(CRISIS, CorrelationCase("Pair", books="C; D", correlation=0.6)), "C", "E")
    write_study(study, tmp_path / f"study{suffix}")
    assert read_study(tmp_path / f"study{suffix}").correlation_cases == study.correlation_cases
    assert study.correlation_cases[1].books == "E; D"


def test_two_factor_hurdles_are_equation_3_on_yearly_returns_on_capital():
    rule = {"hurdle_rule": "froot_stein", "market_premium": 0.06, "market_volatility": 0.2, "risk_aversion": 0.8}
    result = design_limits(study_with(**rule, capital_factor=30.0, market_index="D"))
    gains = np.column_stack([GAINS, GAINS.sum(axis=1)])
    returns = np.sqrt(250) * gains / (30 * norm.ppf(0.99) * gains.std(axis=0, ddof=1))
    market = 0.2 * GAINS[:, 3] / GAINS[:, 3].std(ddof=1)
    covariance = np.cov(np.column_stack([returns, market]).T)
    expected = 0.06 / 0.2**2 * covariance[:4, 5] + 0.8 * covariance[:4, 4]
    assert [result.portfolios[book].hurdle for book in BOOKS] == pytest.approx(expected)
    assert result.objective == pytest.approx(PROFITS @ np.sqrt(result.book_limits) - 30 * expected @ result.book_limits)


def test_a_parent_must_earn_what_its_books_must_and_a_negative_rate_gets_a_warning():
    study = study_with(hurdle_rule="froot_stein", market_index="D", capital_factor=30.0)
    due = {name: part.required["euler"] for name, part in allocate_capital(study).portfolios.items()}
    assert due["Total"] == pytest.approx(sum(due[book] for book in BOOKS))
    assert any("below 0" in fault.message for fault in design_limits(study).warnings)


def test_pairs_are_those_of_the_worst_case_and_cases_under_scenarios_get_a_warning():
    assert stressed(study_with(CorrelationCase("Tight", correlation=0.8))).pairs[0].correlation == 0.8
    assert "correlation_cases" in [fault.table for fault in stressed(study_with(CRISIS, model="historical")).warnings]


def test_a_typed_rate_stands_and_a_missing_market_correlation_is_named():
    books = [{"expected_profit": 9.0, "elasticity": 0.5, "hurdle_rate": 0.07}, {"expected_profit": 9.0}]
    with pytest.raises(InputError, match="row 'B', column 'index_correlation'"):
        design_limits(flat_study(0.2, books, capital=3.0, hurdle_rule="froot_stein"))
    books[1]["index_correlation"] = 0.0
    result = design_limits(flat_study(0.2, books, capital=3.0, hurdle_rule="froot_stein"))
    assert [result.portfolios[book].hurdle for book in "AB"] == [0.07, 0]


def test_a_book_without_a_profit_of_its_own_earns_that_of_its_loans():
    study = flat_study(0, [{"limit": 2.0}], capital=6.0)
    loans = tuple(Loan(name, "A", pd=0.01, ead=10.0, lgd=0.5, expected_profit=0.4) for name in "XY")
    assert design_limits(replace(study, loans=loans)).objective == pytest.approx(2.4)


@pytest.mark.parametrize("name", ["credit", "equal-bank", "unbalanced-bank"])
def test_the_simulated_examples_get_a_proposal(name):
    result = design_limits(example_study(name))
    assert 0 < result.top.limit <= result.study.settings.capital * (1 + 1e-9)


def test_stress_takes_a_plan_by_the_rules_of_the_plans_page():
    study = flat_study(0.0, [{"limit": 1.0}] * 2, capital=5.0)
    plans = Grid(["B", "A", "Gone"], ["Good", "Stray"], [[2, 2], [3, 3], [np.nan, 1]])
    risk = assess_risk(replace(study, plans=plans))
    assert [stress_limits(risk, plan="Good").portfolios[book].sum for book in "AB"] == [3, 2]
    with pytest.raises(InputError, match="Gone"):
        stress_limits(risk, plan="Stray")
