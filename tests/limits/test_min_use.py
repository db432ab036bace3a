"""`min_use`, against every corner written out and a programme that has them all."""

from dataclasses import replace
from itertools import product

import cvxpy as cp
import numpy as np
import pytest

from limitdesk import Grid, InputError, Portfolio, Settings, Study, design_limits
from limitdesk.limits.solver.corners.batch import CornerBatch
from limitdesk.limits.solver.corners.pieces import Cone
from limitdesk.risk.normal import NormalRisk
from limitdesk.risk.uses import Uses
from limitdesk.risk.worst_use import normal
from support import flat_study, random_correlation

LEAST = (-1.0, 0.6, 0.0, -0.5, 1.0, 0.0)


def corners(least):
    return np.array(list(product(*((low, 1.0) for low in least))))


def normal_risks(correlation, stress, sizes):
    variances = ((sizes @ correlation) * sizes).sum(axis=1)
    return np.sqrt((1 - stress) * variances + stress * np.abs(sizes).sum(axis=1) ** 2)


def skewed_study(seed, **settings):
    random = np.random.default_rng(seed)
    gains = random.normal(size=(200, 6)) @ np.linalg.cholesky(random_correlation(random, 6, hedges=0.4)).T
    gains -= 0.5 * random.exponential(size=(200, 6)) ** 2 - 1
    books = [Portfolio(name, "Total", limit=1, expected_profit=1, elasticity=0.5) for name in "ABCDEF"]
    return Study(
        settings=Settings(capital=10, **settings),
        portfolios=(Portfolio("Total"), *(replace(b, min_use=low) for b, low in zip(books, LEAST, strict=True))),
        pnl=Grid([f"S{day}" for day in range(200)], list("ABCDEF"), gains),
    )


def best_gain(risk_of, uses):
    limits = cp.Variable(6, nonneg=True)
    programme = cp.Problem(cp.Maximize(cp.sum(cp.sqrt(limits))), [risk_of(use, limits) <= 10 for use in uses])
    return programme.solve(solver=cp.CLARABEL)


@pytest.mark.parametrize(("seed", "stress"), [(0, 0), (1, 0.3), (2, 0.7)])
def test_normal_limits_are_the_best_that_keep_every_corner(seed, stress):
    study = skewed_study(seed, correlation_stress=stress)
    factor = np.linalg.cholesky(np.corrcoef(study.pnl.values.T)).T

    def risk(use, limits):
        together = cp.reshape(stress**0.5 * np.abs(use) @ limits, (1,), order="C")
        return cp.norm(cp.hstack([(1 - stress) ** 0.5 * (factor * use) @ limits, together]))

    assert design_limits(study).objective == pytest.approx(best_gain(risk, corners(LEAST)), rel=1e-6)


@pytest.mark.parametrize(("seed", "stress"), [(3, 0), (4, 0.4)])
def test_under_es_a_book_that_turns_round_is_sized_by_its_other_tail(seed, stress):
    study = skewed_study(seed, model="historical", measure="es", confidence=0.95, correlation_stress=stress)
    losses = -study.pnl.values
    long, short = (np.sort(sign * losses, axis=0)[-10:].mean(axis=0) for sign in (1, -1))

    def risk(use, limits):
        es = cp.sum_largest((losses * use / np.where(use < 0, short, long)) @ limits, 10) / 10
        return (1 - stress) * es + stress * np.abs(use) @ limits

    assert design_limits(study).objective == pytest.approx(best_gain(risk, corners(LEAST)), rel=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_the_proof_above_twenty_books_bounds_every_corner(seed, monkeypatch):
    monkeypatch.setattr(normal, "ENUMERATED_BOOKS", 3)
    monkeypatch.setattr(normal, "PROOF_EFFORT", 200_000 if seed % 2 else 1)
    random, stress = np.random.default_rng(seed), 0.2 * (seed % 3)
    correlation, limits = random_correlation(random, 12, hedges=0.4), random.uniform(0.2, 2, 12)
    least = random.choice(LEAST, 12)
    model = NormalRisk((1 - stress) * correlation + stress, uses=Uses(least), together=stress**0.5)
    worst, truth = (
        normal.worst_use(model, limits, np.arange(12)),
        normal_risks(correlation, stress, corners(least) * limits).max(),
    )
    assert worst.found == pytest.approx(truth)
    assert truth * (1 - 1e-12) <= worst.bound <= truth * 1.1


def test_a_batch_of_turned_and_stressed_corners_has_their_derivatives():
    result = design_limits(skewed_study(1, correlation_stress=0.3))
    limits = result.book_limits
    corners_known = [Cone(0, result.problem.model.at(use), 0) for use in corners(LEAST)[::5]]
    batch = CornerBatch(corners_known, 6)
    assert batch.at(limits)[1] == pytest.approx(np.array([corner.gradient(limits) for corner in corners_known]))
    stepped = [[corner.risk(limits + step) for step in np.diag(limits / 3)] for corner in corners_known]
    assert batch.after_steps(limits, limits / 3) == pytest.approx(np.array(stepped))
    weights, books = np.arange(1.0, len(corners_known) + 1), np.arange(6)
    summed = sum(weight * corner.model.among(books) for weight, corner in zip(weights, corners_known, strict=True))
    assert batch.matrices(weights, books[1:]) == pytest.approx(summed[1:, 1:])


def test_a_spot_desk_is_no_hedge_and_a_standing_hedge_is_one():
    def limit(min_use):
        books = [{"expected_profit": 1, "elasticity": 0.5, "min_use": use} for use in (min_use, 1.0)]
        return design_limits(flat_study(-0.5, books, capital=1)).portfolios["A"].limit

    assert limit(-1.0) == pytest.approx(3**-0.5)  # both point the same way: 1 + 1 + 2 * 0.5
    assert limit(1.0) == pytest.approx(1)  # 1 + 1 - 2 * 0.5


def test_a_desk_may_exceed_a_total_whose_hedge_is_always_in_place():
    books = [{"expected_profit": 1, "elasticity": 0.5, "min_use": 1.0}] * 2
    study = flat_study(-0.98, books, capital=1)
    rows = (
        study.portfolios[0],
        Portfolio("Desk", "Total"),
        replace(study.portfolios[1], parent="Desk"),
        study.portfolios[2],
    )
    assert design_limits(replace(study, portfolios=rows)).portfolios["Desk"].limit == pytest.approx(5)


def test_a_book_whose_opposite_never_loses_cannot_turn_round():
    study = skewed_study(0, model="historical")
    study = replace(study, pnl=Grid(study.pnl.rows, study.pnl.columns, -np.abs(study.pnl.values)))
    with pytest.raises(InputError, match="opposite position has no risk") as refused:
        design_limits(study)
    assert [(fault.row, fault.column) for fault in refused.value.faults] == [("A", "min_use"), ("D", "min_use")]
