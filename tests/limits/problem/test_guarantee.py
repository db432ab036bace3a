"""No use of the limits may break an any_use proposal, rounded or not."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from limitdesk import Grid, NoSolutionError, design_limits
from limitdesk.reports.limits.promise import guarantee
from limitdesk.reports.limits.wording import remarks
from limitdesk.risk.worst_use import normal as worst_use
from limitdesk.study.editing import edits
from support import books_under, corner_risks, design_correlation, flat_study, limits_of, random_study

ROOT = {"expected_profit": 1.0, "elasticity": 0.5}
studies = st.fixed_dictionaries(
    {
        "seed": st.integers(0, 10_000),
        "books": st.integers(2, 11),
        "hedges": st.sampled_from([0.1, 0.5]),
        "factors": st.sampled_from([None, 2]),
        "correlation_stress": st.sampled_from([0.0, 0.0, 0.3]),
        "rounding": st.sampled_from([None, 10_000.0, 100_000.0]),
    }
)


def assert_holds(study, limits, *, any_use=True):
    assert limits["Total"] <= study.settings.capital
    for row in study.portfolios:
        assert (row.min_limit or 0) <= limits[row.name] <= (row.max_limit or np.inf)
        assert corner_risks(study, limits, row.name, any_use=any_use).max() <= limits[row.name] * (1 + 1e-9)


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(studies)
def test_no_use_breaks_an_any_use_proposal(recipe):
    study = random_study(**recipe)
    result = design_limits(study)
    limits = limits_of(result)
    assert_holds(study, limits)
    books = books_under(study, "Total")
    uses = np.random.default_rng(0).beta(0.3, 0.3, (2000, len(books))) * [limits[book] for book in books]
    assert ((uses @ design_correlation(study, books)) * uses).sum(axis=1).max() ** 0.5 <= limits["Total"] * (1 + 1e-9)
    assert [demand.met for demand in result.demands[:3]] == [True] * 3


@pytest.mark.parametrize("guarantee", ["any_use", "full_use"])
@pytest.mark.parametrize("seed", range(10))
def test_rounded_limits_are_multiples_that_hold_and_cost_little(seed, guarantee):
    study = random_study(seed, 8, hedges=0.4, guarantee=guarantee, rounding=10_000.0)
    result, exact = design_limits(study), design_limits(edits.set_setting(study, "rounding", None))
    assert (result.book_limits % 10_000 == 0).all()
    assert_holds(study, limits_of(result), any_use=guarantee == "any_use")
    assert result.rounding_cost == pytest.approx(exact.objective - result.objective, abs=1e-3)
    assert result.rounding_cost < 0.01 * exact.objective


def test_rounding_a_hedge_down_is_not_taken_to_be_safe():
    study = flat_study(-0.99, [ROOT, {"max_limit": 5.9}], capital=1.0, guarantee="full_use", rounding=1.0)
    assert limits_of(design_limits(study)) == {"Total": 1, "A": 5, "B": 5}  # unrounded 6.4 and 5.9; 6 and 5 give 1.26


def test_a_pin_is_kept_as_typed_and_a_floor_is_rounded_up():
    books = [ROOT, {**ROOT, "pinned_limit": 1.234}, {"min_limit": 0.25}]
    limits = limits_of(design_limits(flat_study(1.0, books, capital=10.0, rounding=0.1)))
    assert (limits["A"], limits["B"], limits["C"]) == (8.4, 1.234, 0.3)


def test_no_multiple_between_floor_and_cap_is_explained():
    study = flat_study(0.0, [ROOT, {"min_limit": 1.2, "max_limit": 1.8}], capital=10.0, rounding=1.0)
    with pytest.raises(NoSolutionError, match=r"min_limit of B after rounding up to 1 \(2\) is 1 above the max_limit"):
        design_limits(study)


@pytest.mark.parametrize("rounding", [None, 50_000.0])
def test_limits_set_by_a_loose_proof_hold_and_show_the_gap(rounding, monkeypatch):
    monkeypatch.setattr(worst_use, "ENUMERATED_BOOKS", 2)
    monkeypatch.setattr(worst_use, "PROOF_EFFORT", 1)
    study = random_study(5, 14, rounding=rounding)
    names, scattered = study.book_correlations.rows, np.corrcoef(np.random.default_rng(1).normal(size=(14, 8)))
    study = edits.set_grid(study, "book_correlations", Grid(names, names, scattered))
    result = design_limits(study)
    assert_holds(study, limits_of(result))
    assert result.top.proof_gap > 0
    assert any("proven bound" in remark for remark in remarks(result))
    monkeypatch.undo()
    assert design_limits(study).objective <= result.objective + result.rounding_cost + result.shortfall


def test_full_use_says_how_far_an_idle_hedge_breaks_it():
    result = design_limits(flat_study(-0.875, [ROOT, ROOT], capital=10.0, guarantee="full_use"))
    assert result.top.any_use == pytest.approx(20)
    assert "at their minimum use, it can reach 20" in guarantee(result)[0]
    assert [demand.met for demand in result.demands] == [True, False, False, True]


@pytest.mark.parametrize(
    ("correlation", "limits", "verdicts"),
    [
        (0.0, (6.0, 8.0), [True, True, True, True]),
        (0.0, (3.0, 4.0), [True, True, True, False]),
        (1.0, (6.0, 8.0), [False] * 4),
        (-0.9, (12.0, 8.0), [False] * 4),
    ],
)
def test_the_four_demands_on_todays_limits(correlation, limits, verdicts):
    result = design_limits(flat_study(correlation, [{**ROOT, "limit": limit} for limit in limits], capital=10.0))
    assert [demand.met for demand in result.demands_today] == verdicts
    assert ("only while B stays in use" in result.demands_today[2].finding) == (correlation < 0)
