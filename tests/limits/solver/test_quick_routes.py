"""Each quick route against the general one, cvxpy with Clarabel, on random problems."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

from limitdesk import Constraint, Grid, ProfitPoint, assess_risk, design_limits
from limitdesk.limits.paths import moves
from limitdesk.limits.paths.least_squares import least_excess
from limitdesk.limits.problem.gain.book_sum import Move
from limitdesk.limits.problem.statement import state_problem
from limitdesk.limits.solver import solve
from limitdesk.limits.solver.conic import Programme
from limitdesk.limits.solver.newton import Newton
from limitdesk.limits.solver.relaxation import Relaxation
from support import flat_study, random_study


def varied_study(seed, books, *, kinks=True, **settings):
    """With tables, pins, a cost of moving, funding, strategic constraints and either objective, each now and then."""
    random = np.random.default_rng(seed)
    settings = {"guarantee": str(random.choice(["any_use", "full_use"])), "hurdle_rate": 0.03, **settings}
    study = random_study(seed, books, unit=10.0 ** random.integers(-3, 9), **settings)
    rows, points, constraints, capital = [], [], [], study.settings.capital
    for row in study.portfolios:
        if row.limit and kinks and random.random() < 0.15:
            points += [ProfitPoint(row.name, row.limit * x, row.expected_profit * x**0.5) for x in (0.5, 1, 3)]
            row = replace(row, expected_profit=None, profit_curve=None)
        elif row.limit and random.random() < 0.1:
            row = replace(row, pinned_limit=capital * 0.2 / books, min_limit=None)
        rows.append(replace(row, exposure=row.limit and row.limit * random.uniform(5, 15)))
    settings = {"move_cost": 0.05 * (kinks and random.random() < 0.4)}
    if random.random() < 0.5:
        settings |= {"funding": 7 * capital, "funding_rule": "exactly"}
        settings |= {"objective": "raroc"} if kinks and random.random() < 0.5 else {}
    if random.random() < 0.4:
        constraints.append(Constraint("Share", rule="share", books="Desk 0", max=0.45))
    if kinks and random.random() < 0.3:
        constraints.append(Constraint("Calm", rule="turnover", size="limit", max=0.7 * sum(r.limit or 0 for r in rows)))
    if kinks and random.random() < 0.3:
        constraints.append(Constraint("Earn", rule="roe", books="Desk 1", min=0.01))
    settings = replace(study.settings, **settings)
    return replace(
        study, settings=settings, portfolios=tuple(rows), profit_points=tuple(points), constraints=tuple(constraints)
    )


def scenario_study(seed, books, scenarios):
    """Every third has the tied losses of a loan book."""
    study, random = varied_study(seed, books, guarantee="full_use"), np.random.default_rng(seed)
    names = study.book_correlations.rows
    losses = random.standard_t(4, (scenarios, 1)) * random.uniform(-0.3, 1, books) + random.normal(
        size=(scenarios, books)
    )
    losses = np.round(np.maximum(losses - 1, 0)) if seed % 3 == 0 else losses
    return replace(
        study,
        settings=replace(study.settings, model="historical", measure="es", confidence=0.953),
        book_correlations=Grid(),
        pnl=Grid([f"s{row}" for row in range(scenarios)], names, -losses * study.settings.capital / books),
    )


def by_both_routes(study, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Programme, "maximise", lambda *_, **__: pytest.fail("the quick route gave up"))
        quick = design_limits(study)
    with monkeypatch.context() as patch:
        patch.setattr(Newton, "maximise", lambda _: None)
        patch.setattr("limitdesk.limits.solver.solve.banded_point", lambda *_: None)
        return quick, design_limits(study)


@pytest.mark.parametrize("seed", range(20, 40))
def test_newton_steps_find_what_the_conic_solver_finds(seed, monkeypatch):
    quick, general = by_both_routes(varied_study(seed, seed - 14), monkeypatch)
    assert quick.objective == pytest.approx(general.objective, rel=1e-8)
    assert quick.book_limits == pytest.approx(general.book_limits, abs=1e-6 * general.book_limits.max())
    assert quick.bound_prices == pytest.approx(general.bound_prices, rel=1e-5)


def test_so_they_do_where_cones_are_multiplied_in_blocks(monkeypatch):
    monkeypatch.setattr("limitdesk.limits.solver.corners.batch.SPAN", 7)
    quick, general = by_both_routes(random_study(5, 30, guarantee="any_use"), monkeypatch)
    assert quick.book_limits == pytest.approx(general.book_limits, abs=1e-6 * general.book_limits.max())
    relaxation, limits = Relaxation(quick.problem), quick.today_sizes
    relaxation.learn(limits, np.zeros(len(quick.problem.caps)))
    risks, gradients = relaxation.batch.at(limits)
    assert risks == pytest.approx([corner.risk(limits) for corner in relaxation.corners])
    assert gradients == pytest.approx(np.array([corner.gradient(limits) for corner in relaxation.corners]))
    stepped = [[corner.risk(limits + step) for step in np.diag(limits / 3)] for corner in relaxation.corners]
    assert relaxation.batch.after_steps(limits, limits / 3) == pytest.approx(np.array(stepped))


@pytest.mark.parametrize("seed", range(8))
def test_a_band_of_scenarios_finds_what_cuts_find(seed, monkeypatch):
    quick, general = by_both_routes(scenario_study(seed, 6, 3000), monkeypatch)
    assert quick.objective == pytest.approx(general.objective, rel=2e-7)
    assert quick.shortfall == 0


@pytest.mark.parametrize("seed", range(8))
def test_a_step_from_a_guess_is_the_step_from_nothing(seed, monkeypatch):
    result = design_limits(varied_study(seed, 14, kinks=False))
    problem, relaxation, settled = result.problem, Relaxation(result.problem), []
    limits = moves.nearest_feasible(relaxation, problem, result.today_sizes)
    step = moves.distance(limits, result.book_limits) / 12
    stepper, quickly = moves.Stepper(relaxation, step), moves.warm_step
    monkeypatch.setattr(moves, "warm_step", lambda *given: settled.append(quickly(*given)) or settled[-1])
    for _ in range(7):
        moved = stepper.best(problem, limits)
        general = moves.best_step(Relaxation(problem), problem, limits, step).limits
        assert problem.gain(moved) - problem.gain(limits) == pytest.approx(
            problem.gain(general) - problem.gain(limits), rel=1e-6
        )
        assert not problem.broken(moved)
        assert moves.distance(moved, limits) <= step * (1 + 1e-8)
        limits = moved
    assert sum(warm is not None for warm in settled) >= 3


@pytest.mark.parametrize("seed", range(10))
def test_the_least_excess_is_no_larger_than_a_general_minimiser_finds(seed):
    random = np.random.default_rng(seed)
    figures, rows = random.normal(size=40), random.normal(size=(6, 40)) * (random.random((6, 40)) < 0.5)
    rows[5] = rows[4] * (seed % 2)  # a row repeats, or is empty
    weights, costs = random.choice([1.0, 1e3], 40), random.uniform(0, 1, 6) * (seed > 4)

    def total(x):
        return costs @ x + weights @ np.maximum(figures - x @ rows, 0) ** 2 / 2

    found = least_excess(figures, rows, weights, costs, random.random(6))
    assert found.min() >= 0
    assert total(found) <= minimize(total, np.ones(6), bounds=[(0, None)] * 6, tol=1e-14).fun * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_each_books_best_limit_beats_a_fine_grid(seed):
    """The proof that no limits gain more rests on this."""
    random, problem = np.random.default_rng(seed), state_problem(assess_risk(varied_study(seed, 25)))
    size = problem.capital / 5
    kinks = tuple(Move(random.uniform(0, size, 25), random.uniform(0, 0.2, 25)) for _ in range(seed % 3))
    gain = replace(problem.gain, linear=random.uniform(-1, 0.1, 25), moves=kinks)
    lower, upper = random.choice([0, 0.2 * size], 25), random.uniform(0.3, 3, 25) * size
    best = gain.best(lower, upper)
    assert np.all((lower <= best) & (best <= upper))
    assert np.all(gain.by_book(best) >= gain.by_book(np.linspace(lower, upper, 2001)).max(axis=0) - 1e-12 * size)


def test_an_answer_that_cannot_be_polished_keeps_the_prices_of_its_bounds(monkeypatch):
    monkeypatch.setattr(solve, "_polished", lambda *_: iter(()))
    books = [{"expected_profit": 3.0, "max_limit": 3.0}, {"expected_profit": 1.0}, {"expected_profit": -1.0}]
    result = design_limits(flat_study(0.0, books, capital=5.0))
    rows = [result.portfolios[name] for name in "AC"]
    assert [row.held_by for row in rows] == ["max_limit", "min_limit"]
    assert [row.dual_price for row in rows] == pytest.approx([3 - 3 / 4, -1], rel=1e-6)  # B is sqrt(25 - A^2)
