"""The reasons, the profit to keep, a pin's cost and the ranges, each against closed forms or solving again."""

from dataclasses import replace

import numpy as np
import pytest

from limitdesk import Constraint, design_limits, example_study
from limitdesk.analyses.limits.explanation import explain_proposal
from limitdesk.reports.limits.changes import doubts, gain_rests_on, material_changes
from limitdesk.reports.limits.reasons import short_reason, why
from limitdesk.study.editing.edits import set_portfolio, set_portfolio_cells, set_setting
from support import flat_study, random_study


def rooted(*profits, **settings):
    """Limits add up and profits are square roots, so limits go as the squares of the profits."""
    books = [{"limit": 100.0, "expected_profit": profit} for profit in profits]
    return flat_study(1.0, books, **{"capital": 100.0 * len(books), "elasticity": 0.5, **settings})


def said(study, name):
    explanation = explain_proposal(result := design_limits(study), [name])
    return " ".join(why(result, name, explanation, explanation.ranges))


def test_a_cut_in_plain_sentences():
    # The limits are 40 and 160, where a unit earns 0.79; at 100, A's earns 0.5. With B at 100, one earns 1.
    assert said(rooted(100.0, 200.0), "A") == (
        "Its limit falls from 100 to 40 (-60%). At today's limit, its last 10 earns 5 a year. It takes capital that "
        "would earn 7.91 in other books. To keep today's limit it would need an expected profit of 200 a year instead "
        "of 100. By correlation it moves with B (1.00)."
    )


@pytest.mark.parametrize(
    ("cells", "settings", "words"),
    [
        ({}, {"max_change": 0.2}, "It may move only 20%."),
        ({"min_limit": 70.0}, {}, "It stops at its floor."),
        ({"min_limit": 120.0}, {}, "It must go to its floor."),
        ({"limit": 0.0, "reference_risk": 100.0}, {"max_change": 0.2}, "It may move only 20%."),
        ({"pinned_limit": 90.0}, {}, "It is pinned."),
        ({"expected_profit": -10.0}, {}, "Its last 10 loses 1 a year"),
        ({"expected_profit": 205.0}, {"rounding": 20.0}, "Rounded, the best limit is today's."),
        ({"expected_profit": 205.0}, {"rounding": 30.0}, "Only rounding moves it."),
    ],
)
def test_a_short_reason_names_what_decides(cells, settings, words):
    result = design_limits(set_portfolio_cells(rooted(100.0, 200.0, **settings), {"A": cells}))
    assert words in short_reason(result, "A")


@pytest.mark.parametrize("seed", range(12))
def test_a_limit_moves_the_way_that_its_reason_points(seed):
    result = design_limits(random_study(seed))
    for book, reason in result.reasons.items():
        change = result.portfolios[book].change
        if abs(change) > 1e-3 * result.portfolios[book].limit and not reason.forced_by:
            assert reason.surplus * change > 0, book


KEPT = {
    "any use": lambda: random_study(1),
    "full use, with a hurdle": lambda: random_study(2, guarantee="full_use", hurdle_rate=0.1),
    "a cost of moving": lambda: rooted(100.0, 200.0, 150.0, move_cost=0.05),
    "a largest change": lambda: rooted(100.0, 200.0, 150.0, max_change=0.2),
    "RAROC": lambda: replace(
        rooted(100.0, 200.0, 150.0, objective="raroc", capital=900.0),
        constraints=(Constraint("All", rule="sum", min=300.0, max=300.0),),
    ),
    "an assurance": lambda: set_setting(example_study(), "rounding", None),
}


@pytest.mark.parametrize("case", KEPT)
def test_with_the_profit_to_keep_a_book_gets_todays_limit(case):
    result = design_limits(study := KEPT[case]())
    profits = explain_proposal(result, study.hierarchy.books[:3], with_ranges=False).profit_to_keep
    assert any(profits.values())
    for book, profit in profits.items():
        if profit is not None:
            again = design_limits(set_portfolio(study, book, "expected_profit", profit)).portfolios[book]
            assert again.limit == pytest.approx(study.hierarchy.portfolios[book].limit, rel=3e-3)


@pytest.mark.parametrize(("book", "column", "bound"), [("A", "max_limit", 90.0), ("B", "min_limit", 110.0)])
def test_no_profit_keeps_a_limit_that_a_bound_forbids(book, column, bound):
    study = set_portfolio(rooted(100.0, 200.0), book, column, bound)
    assert explain_proposal(design_limits(study)).profit_to_keep["A"] is None
    assert "No profit would keep today's limit" in said(study, "A")


def test_a_pin_says_what_it_costs_and_who_pays():
    study = set_portfolio(rooted(100.0, 200.0), "A", "pinned_limit", 100.0)
    pin = explain_proposal(design_limits(study)).pins["A"]
    assert (pin.cost, pin.free_limit, pin.others["B"]) == pytest.approx((1e5**0.5 - 300, 40, -60))
    assert "The pin costs 16.2 a year; without it the limit would be 40. Paid for by B (-60)." in said(study, "A")


@pytest.mark.parametrize(("desk", "figure"), [("Currencies", 1.5e6), ("Government bonds", 3e6)])
def test_a_desks_figure_is_a_cap_until_it_is_handed_to_its_books(desk, figure):
    free = design_limits(study := set_setting(example_study(), "profit_error", None))
    capped = design_limits(study := set_portfolio(study, desk, "pinned_limit", figure))
    assert "is only a cap" in said(study, desk)
    handing = explain_proposal(capped, [desk]).handed[desk]
    study = set_portfolio_cells(study, {book: {"pinned_limit": limit} for book, limit in handing.limits.items()})
    handed = design_limits(study)
    assert handing.cost == pytest.approx(capped.objective - handed.objective)
    assert explain_proposal(handed, [desk]).pins[desk].cost == pytest.approx(free.objective - handed.objective)
    assert "is handed to its books" in said(study, desk)


def test_a_figure_that_leaves_the_others_no_room_is_not_handed_down():
    study = set_portfolio(set_setting(example_study(), "profit_error", None), "Rates", "pinned_limit", 8e6)
    assert "It cannot be handed to its books" in said(study, "Rates")


def test_a_pin_that_earns_more_says_so_and_why():
    study = set_portfolio(rooted(100.0, 200.0, max_change=0.1), "A", "pinned_limit", 40.0)
    assert "The pin costs" in said(study, "A")  # B may take only 10 of the 60
    study = set_portfolio_cells(study, {"A": {"expected_profit": -100.0, "pinned_limit": 0.0}})
    assert "The pin adds 90 a year; without it the limit would be 90. A pin may go where" in said(study, "A")


def test_a_book_without_a_limit_is_judged_at_todays_risk():
    study = set_portfolio(set_setting(example_study(), "profit_error", None), "Energy", "limit", None)
    result, book = design_limits(study), study.hierarchy.portfolios["Energy"]
    slope = book.elasticity * book.expected_profit / result.risk.portfolios["Energy"].risk
    assert short_reason(result, "Energy").startswith(f"At today's risk, its next 100k earns {slope * 100:.0f}k a year")


def test_cutting_a_hedge_is_warned_of():
    correlation = np.array([[1, -0.8], [-0.8, 1]])
    books = [{"limit": 10.0, "expected_profit": 9.0}, {"limit": 5.0, "expected_profit": -1.0}]
    (warning,) = design_limits(flat_study(correlation, books, capital=10.0)).warnings
    assert (warning.row, warning.column) == ("B", "min_limit")
    assert f"would be {10 / 45**0.5 - 1:.0%} higher" in warning.message
    assert (
        design_limits(flat_study(correlation, [books[0], books[1] | {"min_limit": 5.0}], capital=10.0)).warnings == ()
    )


def test_a_hedge_without_a_limit_is_not_said_to_be_cut_from_one():
    study = set_portfolio_cells(example_study(), {"Index hedge": {"limit": None, "min_limit": None}})
    result = design_limits(study)
    (warning,), risk = result.warnings, result.risk.portfolios["Index hedge"].risk
    assert f"is below today's risk of {risk:,.0f}, although" in warning.message


def test_ranges_agree_with_studies_whose_inputs_are_typed_wrong():
    study = rooted(100.0, 200.0, 150.0, profit_error=0.2)
    ranges = (explanation := explain_proposal(result := design_limits(study))).ranges
    random, limits, gains = np.random.default_rng(0), [], []
    for _ in range(300):
        profits, bends = np.array([[100, 200, 150], [0.5] * 3]) * random.uniform(0.8, 1.2, (2, 3))
        cells = {book: {"expected_profit": profits[j], "elasticity": bends[j]} for j, book in enumerate("ABC")}
        limits.append(design_limits(set_portfolio_cells(study, cells)).book_limits)
        gains.append(profits @ ((result.book_limits / 100) ** bends - 1))
    ends = np.array([[found.low, found.high] for found in ranges.limits.values()])
    assert ends == pytest.approx(np.quantile(limits, [0.05, 0.95], axis=0).T, rel=0.2)
    assert [ranges.gain.low, ranges.gain.high] == pytest.approx(np.quantile(gains, [0.05, 0.95]), abs=3)
    assert [found.survives for found in ranges.limits.values()] == [True, True, False]
    assert material_changes(result) == ["B", "A"]
    assert doubts(result, ranges).startswith("Every change of a tenth or more")
    assert "in nine of ten trials" in gain_rests_on(explanation)[1]
