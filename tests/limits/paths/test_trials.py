"""Where inputs move, a path stays at today only if no transfer between two books pays."""

from itertools import permutations

import numpy as np
import pytest

from limitdesk import PathPlan, design_limits, plan_path
from support import flat_study, random_correlation


@pytest.mark.parametrize(("growth", "decay", "ratio"), [(10.0, 0.0, True), (4.0, 0.0, False), (0.0, 0.3, False)])
@pytest.mark.parametrize("seed", range(6))
def test_a_path_moves_if_a_transfer_pays(seed, growth, decay, ratio):
    random = np.random.default_rng(seed)
    correlation, profits = random_correlation(random, 4, hedges=0.3), random.uniform(1, 5, 4)
    today = np.full(4, 10.0)
    capital = 1.1 * np.sqrt(today @ correlation @ today)

    def worth(positions):
        limits = positions * (1 + growth * np.abs(positions - today) / 40)
        gain = profits @ (positions / (10 + decay * positions * (positions > 10 + 1e-8)))
        risk = np.sqrt(limits @ correlation @ limits)
        return gain / risk if ratio else gain, risk <= capital

    books = [{"limit": 10.0, "exposure": 10.0, "expected_profit": profit} for profit in profits]
    settings = {"funding": 40.0, "funding_rule": "exactly", "objective": "raroc" if ratio else "profit"}
    result = design_limits(flat_study(correlation, books, capital=capital, guarantee="full_use", **settings))
    path = plan_path(result, PathPlan("p", step=1.0, risk_growth=growth or None, return_decay=decay or None))
    moves = [size * (up - down) for up, down in permutations(np.eye(4), 2) for size in (0.05, 0.3, 1, 3, 10)]
    pays = any(value > worth(today)[0] and fits for value, fits in (worth(today + move) for move in moves))
    if len(path.steps) == 1:
        assert not pays
        assert "none of the moves tried pays" in path.notes[0]
    else:
        assert worth(path.steps[-1].positions)[0] > worth(today)[0]
        assert [step.positions.sum() for step in path.steps] == pytest.approx([40] * len(path.steps))
