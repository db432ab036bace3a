"""The largest change, the study's elasticity and the rule of no increase, against closed forms."""

from dataclasses import replace

import numpy as np
import pytest

from limitdesk import Grid, NoSolutionError, design_limits, example_study, review_usage
from limitdesk.reports.common.labels import fault_text
from limitdesk.reports.limits.wording import remarks
from limitdesk.study.editing.edits import set_portfolio_cells, set_setting
from support import flat_study

STRONG, WEAK = {"limit": 10.0, "expected_profit": 9.0}, {"limit": 10.0, "expected_profit": 1.0}


def summed(*books, **settings):
    """Limits add up, so the capital goes to the books in the order of their profits."""
    return flat_study(1.0, books, **{"capital": 20.0, **settings})


def test_no_limit_moves_by_more_than_the_largest_change_whose_price_is_its_derivative():
    result = design_limits(summed(STRONG, WEAK, max_change=0.3))
    assert result.book_limits == pytest.approx([13, 7])
    assert result.bound_prices["settings", "max_change", "value"] == pytest.approx(9 - 1)


@pytest.mark.parametrize(
    ("own", "limit"),
    [({"min_limit": 15.0}, 15), ({"max_limit": 2.0}, 2), ({"pinned_limit": 1.0}, 1), ({"min_limit": 9.0}, 9)],
)
def test_a_books_own_bound_comes_first(own, limit):
    assert design_limits(summed(STRONG, WEAK | own, capital=22.0, max_change=0.3)).book_limits[1] == pytest.approx(
        limit
    )


def test_a_book_without_a_limit_today_is_free():
    study = set_portfolio_cells(example_study(), {"Euro swaps": {"limit": None}})
    assert design_limits(study).portfolios["Euro swaps"].limit > 1.3 * 1.1e6


def test_a_limit_too_small_for_a_rounding_step_stays():
    small = {"limit": 0.4, "expected_profit": 9.0}
    assert list(design_limits(summed(STRONG, WEAK, small, max_change=0.3, rounding=1.0)).book_limits) == [12, 7, 0.4]


def test_a_conflict_says_which_change_would_do():
    study = summed(STRONG, WEAK, capital=11.5, max_change=0.3)
    with pytest.raises(NoSolutionError, match=r"too low for max_change \(30%\)(?s:.*)max_change of 45% would do"):
        design_limits(study)
    assert design_limits(set_setting(study, "max_change", 0.45)).book_limits == pytest.approx([6, 5.5])


def test_the_studys_elasticity_serves_books_without_their_own():
    result = design_limits(summed(STRONG, WEAK | {"expected_profit": 3.0}, elasticity=0.5))
    assert result.book_limits == pytest.approx([18, 2])  # as the squares of the profits
    assert design_limits(summed(STRONG | {"elasticity": 1.0}, elasticity=0.5)).objective == pytest.approx(18)


def test_a_loss_grows_in_proportion_and_blocks_nothing():
    losing, blank = {"limit": 10.0, "expected_profit": -5.0, "elasticity": 0.5}, {"limit": 10.0}
    result = design_limits(summed(STRONG, losing, blank, capital=27.0, elasticity=0.5, max_change=0.3))
    assert result.book_limits == pytest.approx([13, 7, 7])
    assert result.portfolios["B"].profit == pytest.approx(-3.5)
    assert any((each.row, each.column) == ("B", "elasticity") for each in result.warnings)


@pytest.mark.parametrize(("peak", "limit"), [(7.4, 10), (7.5, 13), (np.nan, 13)])
def test_no_increase_for_a_book_that_never_came_near_its_limit(peak, limit):
    usage = Grid(["2026-01-05", "2026-01-06"], ["A", "B"], [[peak, 9], [np.nan, 6]])
    result = design_limits(
        replace(summed(STRONG, WEAK, capital=30.0, max_change=0.3, increase_needs_use=0.75), usage=usage)
    )
    assert result.book_limits == pytest.approx([limit, 13])
    assert any("are held by the largest change" in each for each in remarks(result))


def test_a_conflict_with_low_use_reads_as_a_sentence():
    study = summed(STRONG | {"exposure": 10.0}, funding=12.0, funding_rule="exactly", increase_needs_use=0.75)
    with pytest.raises(NoSolutionError) as refusal:
        design_limits(replace(study, usage=Grid(["2026-01-05"], ["A"], [[1.0]])))
    assert "too high for use needed for an increase (75%)" in fault_text(refusal.value.faults[0])


def test_days_above_are_those_that_the_review_would_count():
    result = design_limits(study := example_study())
    reviewed = review_usage(study).portfolios
    days = {name: row.days_above for name, row in result.portfolios.items()}
    assert days == {name: reviewed[name].days_above(row.limit) for name, row in result.portfolios.items()}
    assert 0 < max(days.values()) < 50
    assert result.portfolios["G10 spot"].change <= 0
