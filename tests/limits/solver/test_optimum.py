"""The optimum and its dual prices, against closed forms, another solver and solving again."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

from limitdesk import NoSolutionError, ProfitPoint, design_limits
from limitdesk.limits.solver.conic import Programme
from limitdesk.limits.solver.newton import Newton
from limitdesk.reports.limits.wording import remarks
from limitdesk.study.editing import edits
from support import books_under, corner_risks, flat_study, gain_of, limits_of, random_study

ROOT = {"expected_profit": 1.0, "elasticity": 0.5}


@pytest.mark.parametrize("correlation", [-0.3, 0.0, 0.6, 1.0])
def test_twin_books_get_the_papers_closed_form_to_the_last_digit(correlation):
    result = design_limits(flat_study(correlation, [ROOT, ROOT], capital=10.0, guarantee="full_use"))
    twin = 10 / (2 + 2 * correlation) ** 0.5
    assert limits_of(result) == pytest.approx({"Total": 10, "A": twin, "B": twin}, rel=1e-12)
    assert result.top.dual_price == pytest.approx(twin**0.5 / 10, rel=1e-10)


def test_linear_profits_give_markowitz_weights():
    correlation, profits = np.array([[1, 0.2, 0.4], [0.2, 1, 0.1], [0.4, 0.1, 1]]), np.array([1.0, 0.8, 0.9])
    result = design_limits(flat_study(correlation, [{"expected_profit": p} for p in profits], capital=7.0))
    weights = np.linalg.solve(correlation, profits)
    assert result.book_limits == pytest.approx(7 * weights / (weights @ profits) ** 0.5, rel=1e-10)


def test_the_hurdle_is_charged_on_the_capital_behind_the_limit():
    books = [ROOT, {**ROOT, "hurdle_rate": 0.025}, {**ROOT, "profit_curve": "quadratic"}]
    result = design_limits(flat_study(0.0, books, capital=100.0, hurdle_rate=0.05, capital_factor=5.0))
    assert result.book_limits == pytest.approx([4, 16, 1.25], rel=1e-10)  # where marginal profit meets the charge
    assert result.portfolios["A"].rapm == pytest.approx((2 - 0.25 * 4) / (5 * 4))
    assert result.top.dual_price == 0
    assert "stays unused: more limit would earn less than its hurdle" in remarks(result)[0]
    assert result.demands[3].met is False


@pytest.mark.parametrize(("capital", "expected"), [(1.0, [1, 0]), (5.0, [2, 3]), (9.0, [4, 5]), (30.0, [6, 5])])
def test_tables_are_filled_best_slope_first_and_no_further_than_they_earn(capital, expected):
    points = [("A", 2, 6), ("A", 6, 10), ("B", 5, 10)]
    study = replace(flat_study(1.0, [{}, {}], capital=capital), profit_points=tuple(ProfitPoint(*p) for p in points))
    assert design_limits(study).book_limits == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("guarantee", ["any_use", "full_use"])
@pytest.mark.parametrize("seed", range(8))
def test_another_solver_given_every_corner_finds_the_same(seed, guarantee):
    study = random_study(seed, 6, unit=1.0, guarantee=guarantee)
    rows, books = {row.name: row for row in study.portfolios}, books_under(study, "Total")
    caps = {name: row.max_limit for name, row in rows.items() if row.max_limit and name not in books}

    def room(sizes):
        limits = dict(zip(books, sizes, strict=True))
        return np.concatenate(
            [
                cap - corner_risks(study, limits, name, any_use=guarantee == "any_use")
                for name, cap in {**caps, "Total": study.settings.capital}.items()
            ]
        )

    peer = minimize(
        lambda sizes: -gain_of(study, dict(zip(books, sizes, strict=True))),
        np.full(6, 0.5),
        bounds=[(rows[book].min_limit or 1e-12, rows[book].max_limit) for book in books],
        constraints={"type": "ineq", "fun": room},
        method="SLSQP",
        options={"ftol": 1e-13, "maxiter": 500},
    )
    result = design_limits(study)
    assert result.objective == pytest.approx(-peer.fun, rel=1e-6)
    assert result.objective == pytest.approx(gain_of(study, limits_of(result)), rel=1e-12)
    assert result.shortfall == 0


@pytest.mark.parametrize("seed", range(6))
def test_every_dual_price_lies_between_the_slopes_of_solving_again(seed):
    study = edits.set_portfolio(random_study(seed), "Book 1", "pinned_limit", 7e5)
    result, step = design_limits(study), 100.0
    bounds = [("Total", "capital", study.settings.capital)]
    for row in study.portfolios:
        columns = ["pinned_limit"] if row.pinned_limit else ["min_limit", "max_limit"]
        bounds += [(row.name, column, getattr(row, column)) for column in columns if getattr(row, column)]
    for name, column, value in bounds:
        moved = (
            edits.set_setting(study, column, v) if column == "capital" else edits.set_portfolio(study, name, column, v)
            for v in (value - step, value + step)
        )
        below, above = (design_limits(each).objective for each in moved)
        row = result.portfolios[name]
        price = row.dual_price if row.held_by == column else 0
        assert (above - result.objective) / step - 1e-7 <= price <= (result.objective - below) / step + 1e-7


@pytest.mark.parametrize("unit", [1e-6, 1e12])
def test_the_unit_does_not_matter(unit):
    plain, scaled = (design_limits(random_study(3, 9, unit=size)) for size in (1.0, unit))
    assert scaled.book_limits / unit == pytest.approx(plain.book_limits, rel=1e-8, abs=1e-12)
    assert scaled.top.dual_price == pytest.approx(plain.top.dual_price, rel=1e-8)


def test_capital_far_above_any_need_costs_no_digits():
    result = design_limits(flat_study(0.3, [ROOT, ROOT], capital=1e9, hurdle_rate=0.25))
    assert result.book_limits == pytest.approx([4, 4], rel=1e-9)


def test_a_book_that_earns_nothing_gets_more_limit_only_as_a_needed_hedge():
    def limit_of_b(guarantee):
        return design_limits(flat_study(-0.6, [ROOT, {}], capital=8.0, guarantee=guarantee)).portfolios["B"].limit

    assert limit_of_b("any_use") == 1  # today's, which costs nothing
    assert limit_of_b("full_use") == pytest.approx(6)  # 0.6 of A's 10


def test_a_solvers_wrong_claim_is_never_shown(monkeypatch):
    solve, quick = Programme.maximise, Newton.maximise
    monkeypatch.setattr("limitdesk.limits.solver.solve.polish", lambda _, point: point)
    monkeypatch.setattr(Programme, "maximise", lambda self, **options: scaled(solve(self, **options)))
    monkeypatch.setattr(Newton, "maximise", lambda self: scaled(quick(self)))

    def scaled(point):
        return replace(point, limits=point.limits * factor)

    study = flat_study(0.2, [ROOT, ROOT], capital=10.0)
    factor = 1.01
    with pytest.raises(NoSolutionError, match="recheck"):
        design_limits(study)
    factor = 0.9
    result = design_limits(study)
    assert result.shortfall == pytest.approx(result.objective * (0.9**-0.5 - 1), rel=1e-3)
    assert "others might earn" in remarks(result)[-1]
