"""Under scenario VaR the proposal is never worse than limits of today that keep every bound."""

import pytest

from limitdesk import design_limits
from var_studies import VarBank


@pytest.mark.parametrize("rounding", [None, 1.0])
@pytest.mark.parametrize("guarantee", ["full_use", "any_use"])
@pytest.mark.parametrize(("seed", "objective"), [(0, "profit"), (1, "profit"), (0, "raroc"), (3, "raroc")])
def test_well_tuned_limits_are_not_given_up_for_worse(seed, objective, guarantee, rounding):
    bank = VarBank(seed, guarantee=guarantee, objective=objective, funded=objective == "raroc").tuned()
    limits = design_limits(bank.study(rounding=rounding)).book_limits
    assert bank.worst(limits) <= bank.settings["capital"] * (1 + 1e-9)
    assert bank.objective(limits, bank.worst) >= bank.objective(bank.today, bank.worst) * (1 - 1e-9)
    assert not rounding or (limits % rounding == 0).all()


def test_a_good_mix_counts_at_any_size():
    bank = VarBank(2).tuned()
    best, bank.today = bank.objective(bank.today), 3 * bank.today
    assert design_limits(bank.study()).objective >= best


def test_funding_that_todays_limits_place_is_not_refused():
    bank = VarBank(0, funded=True)
    assert bank.allows(design_limits(bank.study()).book_limits)
