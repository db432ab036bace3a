"""Bad input and impossible wishes are explained with names and amounts."""

from dataclasses import replace

import numpy as np
import pytest

from limitdesk import Grid, InputError, NoSolutionError, ProfitPoint, design_limits, example_study
from limitdesk.study.editing import edits
from support import flat_study, free_example

ROOT = {"expected_profit": 1.0, "elasticity": 0.5}


def refusal(study, kind=NoSolutionError):
    with pytest.raises(kind) as caught:
        design_limits(study)
    return str(caught.value)


def test_floors_above_capital():
    study = flat_study(0.0, [{**ROOT, "min_limit": 6.0}, {**ROOT, "pinned_limit": 8.0}, ROOT], capital=9.0)
    assert refusal(study) == (
        "settings, row 'capital', column 'value': capital (9) is 1 too low for the min_limit of A (6) "
        "and the pinned_limit of B (8); it would have to be 10"
    )
    assert design_limits(edits.set_setting(study, "capital", 10.0)).book_limits == pytest.approx([6, 8, 0], abs=1e-3)


def test_under_any_use_a_hedge_does_not_make_room_for_a_floor():
    study = flat_study(-0.8, [{**ROOT, "min_limit": 12.0}, ROOT], capital=10.0)
    assert "is 2 too low for the min_limit of A (12);" in refusal(study)
    assert design_limits(edits.set_setting(study, "guarantee", "full_use")).top.limit == 10


def test_a_capped_hedge_is_named_in_the_conflict():
    books = [{**ROOT, "min_limit": 8.0}, {"max_limit": 3.0}]
    message = refusal(flat_study(-0.5, books, capital=6.0, guarantee="full_use"))
    assert "for the min_limit of A (8) and the max_limit of B (3); it would have to be 7" in message


def test_only_the_desk_in_conflict_is_named():
    study = edits.set_portfolio(free_example(), "Energy", "min_limit", 1.6e6)
    assert refusal(study) == (
        "portfolios, row 'Commodities', column 'max_limit': the max_limit of Commodities (1,500,000) is 100,000 "
        "too low for the min_limit of Energy (1,600,000); it would have to be 1,600,000. "
        "With an assurance of 90%, that figure moves a little with the other limits"
    )


def test_a_pin_above_a_cap():
    study = flat_study(0.0, [{**ROOT, "pinned_limit": 5.0, "max_limit": 3.0}, ROOT], capital=9.0)
    assert "the pinned_limit of A (5) is 2 above the max_limit of A (3)" in refusal(study)
    study = edits.set_portfolio(flat_study(0.0, [ROOT, ROOT], capital=9.0), "Total", "pinned_limit", 10.0)
    assert "the pinned_limit of Total (10) is 1 above capital (9)" in refusal(study)


@pytest.mark.parametrize("book", [ROOT, {"expected_profit": 1.0}])
def test_an_exact_hedge_under_full_use_has_no_end(book):
    correlation = np.array([[1, -1, 0], [-1, 1, 0], [0, 0, 1.0]])
    assert "A and B hedge each other" in refusal(flat_study(correlation, [book] * 3, capital=9.0, guarantee="full_use"))


def test_nothing_earns_its_hurdle():
    assert "expected_profit" in refusal(flat_study(0.0, [{"expected_profit": 0.05}] * 2, capital=9.0, hurdle_rate=0.1))


def test_all_missing_inputs_are_listed_together():
    message = refusal(flat_study(0.0, [{}, {}]), InputError)
    assert "row 'capital'" in message
    assert "column 'expected_profit'" in message


@pytest.mark.parametrize(
    ("points", "words"),
    [
        ([("A", 1, 1), ("A", 2, 3)], "at 1 its profit rises from 1 to 2"),
        ([("A", 1, 1), ("A", 1, 2)], "two points"),
        ([("A", 1, None)], "needs a limit and a profit"),
        ([("Z", 1, 1)], "row 'Z'"),
    ],
)
def test_a_bad_profit_table(points, words):
    study = replace(flat_study(0.0, [{}, ROOT], capital=9.0), profit_points=tuple(ProfitPoint(*p) for p in points))
    assert words in refusal(study, InputError)


def test_a_book_without_positions_gets_no_limit_on_guessed_correlations():
    study = edits.add_portfolio(example_study(), "New", "Rates")
    assert design_limits(study).portfolios["New"].limit == 0
    assert "row 'New'" in refusal(edits.set_portfolio(study, "New", "limit", 1e5), InputError)


@pytest.mark.parametrize("rounding", [None, 10_000.0])
@pytest.mark.parametrize("seed", range(8))
def test_typing_the_figure_that_a_conflict_names_ends_it(seed, rounding):
    floors = np.random.default_rng(seed).uniform(1e6, 3e6, 3)
    study = flat_study(0.3, [{**ROOT, "min_limit": floor} for floor in floors], capital=1e6, rounding=rounding)
    needed = float(refusal(study).rsplit(" ", 1)[1].replace(",", ""))
    assert design_limits(edits.set_setting(study, "capital", needed)).top.limit <= needed
    assert "too low" in refusal(edits.set_setting(study, "capital", needed * (1 - 2e-5)))


def test_a_conflict_of_a_hairs_breadth_is_still_named():
    study = flat_study(0.0, [{**ROOT, "min_limit": 6e6}, {**ROOT, "min_limit": 8e6}], capital=1e7 - 0.5)
    assert "too low for the min_limit of A" in refusal(study)


def test_rounding_that_leaves_no_limit_is_refused():
    assert "round to a smaller amount" in refusal(flat_study(0.0, [ROOT, ROOT], capital=3.0, rounding=5.0))


def test_a_constant_pnl_has_no_correlations_to_guarantee_by():
    pnl = np.column_stack([np.random.default_rng(0).normal(size=50) * 1e4, np.full(50, 1234.1)])
    study = replace(
        flat_study(0.0, [ROOT, ROOT], capital=9.0),
        book_correlations=Grid(),
        pnl=Grid([str(n) for n in range(50)], "AB", pnl),
    )
    assert "row 'B'" in refusal(study, InputError)
