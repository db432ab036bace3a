import pytest

from limitdesk import Portfolio, Settings, Study, apply_proposal, design_limits, example_study
from limitdesk.reports import tables, wording
from limitdesk.study import edits
from support import limits_of

EXAMPLE = example_study()


def test_the_example_is_what_it_says():
    result = design_limits(EXAMPLE)
    assert (len(EXAMPLE.hierarchy.books), len(EXAMPLE.instrument_names)) == (25, 60)
    assert "synthetic" in EXAMPLE.settings.title
    assert result.risk.portfolios["Index hedge"].component < 0
    assert result.warnings == ()
    assert result.objective > result.today_objective
    assert [demand.met for demand in result.demands] == [True] * 4


def test_applying_a_proposal_does_not_move_the_profit_curves():
    result = design_limits(EXAMPLE)
    again = design_limits(apply_proposal(result))
    assert limits_of(again) == limits_of(result)
    assert again.today_objective == pytest.approx(result.objective, rel=1e-12)
    assert [demand.met for demand in again.demands_today] == [True] * 4
    assert "earns the same as today" in wording.headline(again)


@pytest.mark.parametrize(("pin", "held"), [(3e6, True), (8e6, False)])
def test_a_pinned_parent_keeps_its_figure_and_bounds_its_books(pin, held):
    rates = design_limits(edits.set_portfolio(EXAMPLE, "Rates", "pinned_limit", pin)).portfolios["Rates"]
    assert rates.limit == pin >= rates.any_use
    assert (rates.held_by == "pinned_limit") == held


def test_a_cap_of_zero_closes_a_desk():
    result = design_limits(edits.set_portfolio(EXAMPLE, "Currencies", "max_limit", 0.0))
    assert [result.portfolios[name].limit for name in EXAMPLE.hierarchy.subtree("Currencies")] == [0] * 4
    assert result.portfolios["Currencies"].dual_price is None
    assert ("Currencies", "Cap", 0) in [row[:3] for row in tables.dual_price_table(result).rows]


def test_a_single_book_gets_the_capital():
    study = Study(settings=Settings(capital=9.0), portfolios=(Portfolio("Solo", limit=1.0, expected_profit=2.0),))
    assert (design_limits(study).top.limit, design_limits(study).top.dual_price) == pytest.approx((9, 2))
