"""Paths in round figures, and near today's limits, recomputed without the engine."""

from dataclasses import replace

import numpy as np
import pytest

from limitdesk import PathPlan, apply_proposal, apply_step, design_limits, example_study, plan_path
from limitdesk.analyses.reallocation.signals import price_limits
from limitdesk.reports.reallocation.signals import signals_headline, signals_table
from limitdesk.reports.reallocation.steps import transfers_table
from limitdesk.study.editing.edits import set_setting
from support import corner_risks, flat_study, random_study

UNIT = 20_000.0
PLANS = [PathPlan("periods"), PathPlan("long", step=300_000.0), PathPlan("short", method="sequential", step=50_000.0)]


def limits_in(study):
    return {row.name: row.limit for row in study.portfolios}


def restrained_study(seed, room):
    """Its capital is `room` times what today's limits take."""
    study = random_study(seed, 6, rounding=UNIT, max_change=0.3)
    rows = tuple(replace(row, min_limit=None, max_limit=None) for row in study.portfolios)
    return set_setting(
        replace(study, portfolios=rows), "capital", room * corner_risks(study, limits_in(study), "Total").max()
    )


@pytest.mark.parametrize("plan", PLANS, ids=lambda plan: plan.name)
@pytest.mark.parametrize("room", [0.9, 1.05])
@pytest.mark.parametrize("seed", range(3))
def test_applying_any_step_puts_round_limits_in_force_that_hold(seed, room, plan):
    study = restrained_study(seed, room)
    result = design_limits(study)
    path, today, books = plan_path(result, plan), limits_in(study), study.hierarchy.books
    assert path.steps[0].in_force == today
    assert apply_step(path, len(path.steps) - 1) == apply_proposal(result)
    assert [step.feasible for step in path.steps] == sorted(step.feasible for step in path.steps)
    assert path.steps[0].feasible == (room > 1)
    for number, step in enumerate(path.steps[1:], 1):
        applied, before = limits_in(apply_step(path, number)), path.steps[number - 1].limits
        assert 0 < sum(abs(applied[book] - before[book]) for book in books) <= (plan.step or np.inf) * (1 + 1e-9)
        for book in books:
            assert applied[book] == step.limits[book]
            assert applied[book] % UNIT == 0 or applied[book] == today[book]
            assert abs(applied[book] / today[book] - 1) <= 0.3 + 1e-9 or not step.feasible
        for name in study.hierarchy.parents:
            assert corner_risks(study, applied, name).max() <= applied[name] * (1 + 1e-8)
        assert (applied["Total"] <= study.settings.capital * (1 + 1e-6)) == step.feasible


def test_a_step_below_the_rounding_is_kept_and_the_path_says_that_it_is_not_round():
    books = [{"expected_profit": profit, "elasticity": 0.5, "limit": 4.0} for profit in (1.0, 2.0)]
    path = plan_path(design_limits(flat_study(0.0, books, capital=6.0, rounding=1.0)), PathPlan("p", step=0.5))
    assert np.abs(np.diff([step.positions for step in path.steps], axis=0)).sum(axis=1).max() <= 0.5 + 1e-9
    assert "not rounded" in path.notes[-1]


@pytest.mark.parametrize("rounding", [None, UNIT])
def test_growing_risk_does_not_take_a_limit_beyond_the_largest_change(rounding):
    study = set_setting(restrained_study(1, 1.05), "rounding", rounding)
    result = design_limits(study)
    path = plan_path(result, PathPlan("p", risk_growth=0.5))
    changes = np.array([step.positions for step in path.steps]) / result.today_sizes - 1
    assert -0.301 < changes.min() < -0.25
    assert changes.max() <= 0.3


def test_the_example_mends_its_breach_without_a_cut_that_it_takes_back():
    result = design_limits(example_study())
    path = plan_path(result, PathPlan("p"))
    mended = next(step for step in path.steps if step.feasible)
    assert mended is not path.steps[0]
    assert ((mended.positions - result.today_sizes) * (result.book_limits - mended.positions) >= 0).all()
    sizes = [row[place] for row in transfers_table(path).rows for place in (2, 4) if row[place] is not None]
    assert all(size >= 10_000 and size % 10_000 == 0 for size in sizes)


def test_trivial_transfers_share_a_line():
    books = [{"expected_profit": 1.0, "limit": limit} for limit in (50.0, 2.0, 1.0, 3.0)]
    study = flat_study(1.0, [*books, {"expected_profit": 9.0, "limit": 4.0}], capital=60.0, rounding=1.0)
    study = replace(
        study, portfolios=tuple(replace(row, reference_risk=row.parent and 1.0) for row in study.portfolios)
    )
    rows = transfers_table(plan_path(design_limits(study), PathPlan("p", periods=1.0))).rows
    assert [row[:5] for row in rows] == [
        (1, "All together", 56, None, 56),
        (None, "A", 50, "E", 56),
        (None, "3 other books", 6, None, None),
    ]


def test_a_signal_against_the_proposal_says_why_and_is_never_the_headline():
    against = 0
    for seed in range(8):
        found = price_limits(design_limits(random_study(seed, 6, rounding=UNIT)))
        for book, signal, change, words in signals_table(found).only("portfolio", "signal", "change", "advice").rows:
            assert (f"the proposal {'cuts' if change < 0 else 'raises'} it" in words) == (signal * change < 0)
            assert f"{'to' if change < 0 else 'from'} {book}" not in signals_headline(found) or not change
            against += signal * change < 0
    assert against > 3


def test_with_the_capital_overdrawn_one_loss_maker_does_not_make_all_others_grow():
    book = {"expected_profit": 10.0, "elasticity": 0.5, "limit": 10.0}
    loser = {"expected_profit": -5.0, "limit": 1.0}
    result = design_limits(flat_study(1.0, [book, book, loser], capital=16.0))
    slope_today, slope_proposed = 0.5, 0.5 * (10 / 8) ** 0.5
    assert price_limits(result).signals.grow[:2] == pytest.approx(slope_today - slope_proposed, rel=1e-4)
