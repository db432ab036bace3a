"""Paths under scenario VaR, every step recomputed without the engine."""

import numpy as np
import pytest

from limitdesk import PathPlan, design_limits, plan_path
from var_studies import VarBank


@pytest.mark.parametrize(
    "settings", [{}, {"guarantee": "any_use"}, {"floor": 20.0}, {"objective": "raroc", "funded": True}]
)
@pytest.mark.parametrize(("seed", "method"), [(0, "dual_prices"), (2, "sequential")])
def test_a_path_reaches_the_proposal_by_feasible_steps_and_owns_up_to_a_dip(seed, method, settings):
    bank = VarBank(seed, **settings)
    result = design_limits(bank.study())
    path = plan_path(result, PathPlan("p", method=method, step=6.0))
    course = np.array([step.positions for step in path.steps])
    assert course[[0, -1]] == pytest.approx(np.array([bank.today, result.book_limits]))
    assert np.abs(np.diff(course, axis=0)).sum(axis=1).max() <= 6 * (1 + 1e-6)
    assert all(map(bank.allows, course))
    falls = np.flatnonzero(np.diff([bank.objective(limits) for limits in course]) < -1e-8) + 1
    assert len(path.notes) == bool(falls.size)
    assert not falls.size or f" {falls[0]}" in path.notes[0]


def test_a_gap_wider_than_the_step_is_named_and_periods_leap_it():
    result = design_limits(VarBank(4, funded=True).study())
    assert "ends short of the proposal" in plan_path(result, PathPlan("p", step=6.0)).notes[0]
    assert plan_path(result, PathPlan("p", periods=3.0)).steps[-1].positions == pytest.approx(result.book_limits)
