"""Limits with an assurance: on real prices that the design has not seen, and with every other part of the problem."""

from dataclasses import replace

import numpy as np
import pytest

from dated_support import MEASURES, dated_study, drifting_books, real_books, worst_on
from limitdesk import (
    Grid,
    NoSolutionError,
    PathPlan,
    Portfolio,
    Settings,
    Study,
    apply_proposal,
    apply_step,
    compare_plans,
    design_limits,
    efficient_frontier,
    plan_path,
)
from limitdesk.analyses.isorisk.curves import iso_risk
from limitdesk.analyses.limits.design import first_limits
from limitdesk.study.editing.edits import new_study, set_portfolio, set_setting
from support import limits_of, random_correlation

CAPPED = {"Desk": {"max_limit": 40.0}, "D": {"max_limit": 45.0}}


@pytest.mark.parametrize("measure", MEASURES)
def test_limits_designed_on_real_prices_hold_in_the_year_after(measure):
    books, broken, profits = real_books(), {None: 0, 0.9: 0}, []
    starts = range(500, len(books) - 250, 375)
    for start in starts:
        for assurance in broken:
            result = design_limits(dated_study(books[start - 500 : start], assurance=assurance, **MEASURES[measure]))
            broken[assurance] += worst_on(books[start : start + 250], result.book_limits, measure) > 100
        profits.append(result.objective / np.sqrt(100 / 20 * ((10 + 3 * np.arange(6)) ** 2).sum()))  # over additive
    assert len(starts) == 21
    assert broken[0.9] <= 4 < 9 <= broken[None]  # 10% gives more than 4 of 21 once in twenty times
    assert np.mean(profits) > 1.15


def test_weekly_prices_support_an_assurance():
    weeks = real_books().resample("W").sum()
    starts = range(156, len(weeks) - 52, 52)
    designs = (design_limits(dated_study(weeks[start - 156 : start])).book_limits for start in starts)
    reached = [
        worst_on(weeks[start : start + 52], limits, "normal") for start, limits in zip(starts, designs, strict=True)
    ]
    assert sum(risk > 100 for risk in reached) <= 0.2 * len(starts)


@pytest.mark.parametrize("measure", MEASURES)
def test_caps_pins_and_rounding_keep_the_assurance_and_the_guarantee(measure):
    gains = drifting_books(1, books=6)
    study = dated_study(gains, {**CAPPED, "E": {"pinned_limit": 12.0}}, rounding=0.5, **MEASURES[measure])
    result = design_limits(study)
    assert (result.book_limits % 0.5 == 0).all()
    assert (result.portfolios["E"].limit, result.portfolios["Desk"].limit, result.top.limit) == (12, 40, 100)
    assert min(result.portfolios[name].assurance for name in ("Total", "Desk")) >= 0.9 - 1e-9
    assert worst_on(gains, result.book_limits, measure, (0, 0.5, 1)) <= result.top.any_use * (1 + 1e-9) <= 100
    again = design_limits(apply_proposal(result))
    assert limits_of(again) == limits_of(result)
    assert [demand.met for demand in again.demands_today[:3]] == [True] * 3
    assert again.today_assurance == pytest.approx(result.top.assurance)


def test_more_assurance_costs_more_and_never_more_than_adding_up():
    study = dated_study(drifting_books(2))
    gains = [design_limits(set_setting(study, "assurance", level)).objective for level in (None, 0.5, 0.9, 0.99)]
    additive = design_limits(set_setting(set_setting(study, "assurance", None), "correlation_stress", 1.0)).objective
    assert gains == sorted(gains, reverse=True)
    assert additive * (1 - 1e-3) <= gains[-1] < gains[0]


@pytest.mark.parametrize(("measure", "objective"), [("normal", "profit"), ("normal", "raroc"), ("es", "profit")])
def test_dual_prices_are_derivatives_although_the_margins_move(measure, objective):
    columns = {"Desk": {"max_limit": 30.0}, "D": {"min_limit": 60.0}}
    study = dated_study(drifting_books(3, books=6), columns, objective=objective, **MEASURES[measure])
    prices = design_limits(study).bound_prices
    assert len(prices) >= (3 if objective == "profit" else 1)
    for (table, row, column), price in prices.items():
        value = study.settings.capital if table == "settings" else getattr(study.hierarchy.portfolios[row], column)
        edited = (
            set_setting(study, row, value * factor)
            if table == "settings"
            else set_portfolio(study, row, column, value * factor)
            for factor in (1.01, 0.99)
        )
        up, down = (design_limits(each).objective for each in edited)
        assert price == pytest.approx((up - down) / (0.02 * value), rel=0.03)


@pytest.mark.parametrize("plan", [PathPlan("p", step=12.0), PathPlan("p", method="sequential", periods=4.0)])
def test_every_step_of_a_path_has_the_assurance(plan):
    result = design_limits(dated_study(real_books()[4250:5000], {"Desk": {"max_limit": 60.0}}, rounding=0.1))
    path, assurance = plan_path(result, plan), result.problem.assurance
    course = np.array([step.positions for step in path.steps])
    assert course[-1] == pytest.approx(result.book_limits)
    assert np.abs(np.diff(course, axis=0)).sum(axis=1).max() <= (plan.step or np.inf) * (1 + 1e-6)
    for name, cap in (("Total", 100), ("Desk", 60)):
        assert min(assurance.chance(limits, name, cap) for limits in course) >= 0.9 - 1e-4
    assert [demand.met for demand in design_limits(apply_step(path, len(course) - 2)).demands_today[:3]] == [True] * 3


def test_curves_frontier_and_plans_count_the_margin():
    result = design_limits(dated_study(drifting_books(4), **MEASURES["var"]))
    curves = iso_risk(result, "Desk", "D")
    assert curves.optimum == pytest.approx((result.portfolios["Desk"].limit, result.portfolios["D"].limit))
    assert curves.plane.point(*curves.optimum).risk == pytest.approx(100)
    assert efficient_frontier(result).proposal.risk == pytest.approx(100)
    plain = design_limits(set_setting(result.study, "assurance", None))
    names = result.study.hierarchy.names
    plans = Grid(names, ["Plain"], [[plain.portfolios[name].limit] for name in names])
    compared = compare_plans(design_limits(replace(result.study, plans=plans)))
    assert (compared.proposal.assessment.guarantee, compared.saved["Plain"].assessment.guarantee) == (True, False)
    assert "with an estimated chance of" in compared.saved["Plain"].assessment.breaks[0]


def test_a_conflict_counts_the_margin():
    study = dated_study(drifting_books(5), {book: {"pinned_limit": 60.0} for book in "ABCD"})
    with pytest.raises(NoSolutionError, match="With an assurance of 90%") as refused:
        design_limits(study)
    needed = float(refused.value.faults[0].message.split("have to be ")[1].split(". With")[0])
    assert design_limits(set_setting(study, "capital", needed)).top.assurance == pytest.approx(0.9, abs=1e-3)


def test_with_simulated_scenarios_it_covers_sampling_error():
    """Limits fitted to the quantile of 300 normal scenarios, against the normal risk that is the truth."""
    names, reached = [f"B{book}" for book in range(12)], {None: [], 0.9: []}
    correlation = random_correlation(np.random.default_rng(0), 12, hedges=0)
    books = [Portfolio(name, "Total", limit=1.0, expected_profit=1.0, elasticity=0.7) for name in names]
    study = Study(portfolios=(Portfolio("Total"), *books), book_correlations=Grid(names, names, correlation))
    for seed in range(10):
        for assurance, risks in reached.items():
            drawn = {"model": "monte_carlo", "scenarios": 300.0, "seed": 2.0 * seed, "guarantee": "full_use"}
            result = design_limits(replace(study, settings=Settings(capital=1.0, assurance=assurance, **drawn)))
            risks.append(np.sqrt(result.book_limits @ correlation @ result.book_limits))
    assert result.promise.covers == "sampling"
    assert np.median(reached[None]) > 1.05
    assert sum(risk > 1 for risk in reached[0.9]) <= 2
    assert min(reached[0.9]) > 0.9


def test_without_a_history_nothing_is_claimed_and_the_figures_stay():
    study = dated_study(drifting_books(6, 200))
    result = design_limits(study)
    assert limits_of(result) == limits_of(design_limits(set_setting(study, "assurance", None)))
    assert (result.promise.assurance, result.top.assurance, result.today_assurance) == (None, None, None)
    assert "the history has 200 dates" in str(result.warnings[0])


def test_a_first_answer_is_near_the_assured_one_and_claims_nothing():
    before = design_limits(dated_study(drifting_books(7), CAPPED))
    study = set_portfolio(before.study, "A", "expected_profit", 13.0)
    first = first_limits(study, before.problem.margins)
    assert first.book_limits == pytest.approx(design_limits(study).book_limits, rel=0.05)
    assert (first.promise.provisional, first.promise.assurance) == (True, None)


def test_new_studies_have_an_assurance_and_others_none():
    assert (new_study().settings.assurance, Settings().assurance) == (0.9, None)
