"""What the analyses say where the restraints on change hold the limits, against books that can be worked by hand."""

from dataclasses import replace

import numpy as np
import pytest

from limitdesk import (
    CorrelationCase,
    Traders,
    assess_performance,
    compare_plans,
    design_limits,
    efficient_frontier,
    example_study,
    stress_limits,
    trade_off,
)
from limitdesk.analyses.tradeoff.designs import with_design
from limitdesk.reports import performance, plans, stress, tradeoff
from limitdesk.reports.frontier import frontier_headline
from limitdesk.study.editing.plan_edits import save_plan
from support import flat_study

LARGEST = "the largest change (20%)"


def two_books(**settings):
    """Independent, and at 30 and 40 they take just the capital. A earns three times as much per unit."""
    books = [{"limit": 30.0, "expected_profit": 90.0}, {"limit": 40.0, "expected_profit": 40.0}]
    return flat_study(np.eye(2), books, **{"capital": 50.0, "max_change": 0.2, **settings})


def test_the_frontier_says_that_the_largest_change_ends_it():
    found = efficient_frontier(design_limits(two_books()))
    assert (found.points[0].risk, found.points[-1].risk) == pytest.approx((40, 60), rel=1e-3)
    assert frontier_headline(found).endswith(f"lowest risk, and from rising further at its highest risk, by {LARGEST}.")
    assert "largest change" not in frontier_headline(efficient_frontier(design_limits(two_books(max_change=None))))


def test_the_optimum_names_the_books_that_the_largest_change_holds():
    found = assess_performance(design_limits(two_books()))
    assert [found.optimum.portfolios[book].held_by for book in "AB"] == ["the largest change", None]
    assert f"1 of 2 books is held by {LARGEST}." in performance.optimum_table(found).note


def test_a_plan_that_earns_more_by_moving_further_is_not_passed_over_in_silence():
    found = compare_plans(design_limits(save_plan(two_books(), "Bold", {"Total": 50.0, "A": 40.0, "B": 30.0})))
    assert "Proposal earns most" in plans.headline(found)
    assert plans.headline(found).endswith(f"Bold does better, but does not keep {LARGEST}.")
    assert [words for plan, words in plans.findings_table(found).rows if plan == "Bold"] == [
        f"It does not keep {LARGEST}.",
        "It moves A and B further from today's limits than the study allows.",
    ]


def test_the_cost_of_a_case_is_said_to_lie_within_the_largest_change():
    study = replace(two_books(), correlation_cases=(CorrelationCase("Closer", correlation=0.05),))
    found = stress_limits(design_limits(study))
    with_case = max(np.roots([1, 2 * 0.05 * 36, 36**2 - 50**2]))  # B's limit, with A held at 36
    assert found.robust_cost == pytest.approx(np.sqrt(50**2 - 36**2) - with_case, rel=1e-4)
    assert stress.cases_table(found).note.endswith(f"the limits keep {LARGEST}.")


def test_the_trade_off_leaves_out_designs_that_need_deeper_cuts_and_says_so():
    found = trade_off(design_limits(two_books()), Traders(days=200))
    tried = (1.0, 0.8, 0.6, 0.4, 0.3, 0.2, 0.1)
    assert list(found.out_of_reach) == [s for s in tried if 24**2 + 32**2 + 2 * s * 24 * 32 > 50**2] == [1.0, 0.8, 0.6]
    assert f"3 designs are left out for needing more than {LARGEST}." in tradeoff.headline(found, 0.5)
    assert not found.warnings


def test_the_trade_off_gives_up_no_more_of_the_guarantee_than_buys_the_books_anything():
    study = example_study()
    found = trade_off(design_limits(study), Traders(days=200))
    last = found.designs[-1]
    assert -1 < last.design < 0
    assert found.choice(1.0) is last
    boldest = design_limits(with_design(found.risk, -1.0))
    assert [last.limits[book] for book in study.hierarchy.books] == pytest.approx(boldest.book_limits)
    assert "Bolder designs give the books no more, because of the largest change (30%)" in tradeoff.headline(
        found, 0.01
    )
