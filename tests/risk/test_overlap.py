"""P&L of several days a row: its scale, its errors, its backtest and its assurance."""

from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

from dated_support import dated_study, drifting_books, real_books, worst_on
from limitdesk import Grid, assess_risk, design_limits
from limitdesk.analyses.assurance import assess_assurance
from limitdesk.analyses.performance.realised import realised_performance
from limitdesk.analyses.review import backtest
from limitdesk.analyses.review.usage import review_usage
from limitdesk.reports.review import backtest_table
from limitdesk.risk.overlap import clustering, pnl_cover
from limitdesk.risk.tails import Tail

DAILY = drifting_books(2, days=809) + 0.05
TEN = DAILY.rolling(10).sum().dropna()
Z = NormalDist().inv_cdf(0.99)


def study_of(gains=TEN, **settings):
    return dated_study(gains, **{"pnl_horizon": 10, "horizon": 10, "assurance": None, **settings})


def normal_rows(histories, rows):
    """Overlapping sums of ten days, with a variance of 1."""
    sums = np.random.default_rng(0).standard_normal((histories, rows + 10)).cumsum(axis=1)
    return (sums[:, 10:] - sums[:, :-10]) / 10**0.5


@pytest.mark.parametrize("horizon", [1, 10, 40])
@pytest.mark.parametrize("model", ["normal", "historical", "monte_carlo"])
def test_deviations_scale_by_the_root_of_the_ratio_and_means_by_the_ratio(model, horizon):
    risk, total = assess_risk(study_of(model=model, horizon=horizon, mean="include")), TEN.sum(axis=1)
    deviation = total.mean() - total.nsmallest(9).iloc[-1] if model == "historical" else Z * total.std()
    expected = (horizon / 10) ** 0.5 * deviation - horizon / 10 * total.mean()
    assert risk.portfolios["Total"].var == pytest.approx(expected, rel=0.02 if model == "monte_carlo" else 1e-12)
    assert "in rows of 10 days that overlap" in risk.basis
    assert ("scaled to the horizon" in risk.basis) == (horizon != 10)


@pytest.mark.parametrize(
    ("spacing", "settings", "overlap", "period"),
    [
        ("B", {}, 10, "day"),
        ("D", {}, 10, "day"),
        ("W", {}, 2, "day"),
        ("10B", {}, 1, "day"),
        ("10D", {}, 1, "day"),
        ("W", {"pnl_horizon": 5}, 1, "day"),
        ("W", {"pnl_horizon": 4, "period": "week"}, 4, "week"),
        ("ME", {"pnl_horizon": 12, "period": "month"}, 12, "month"),
        ("W", {"pnl_horizon": 1}, 1, "week"),
    ],
)
def test_the_dates_tell_the_overlap_but_not_the_period(spacing, settings, overlap, period):
    rows = DAILY.rolling(overlap).sum().dropna()
    study = study_of(rows.set_axis(pd.date_range("1950-01-02", periods=len(rows), freq=spacing)), **settings)
    risk = assess_risk(study)
    assert (pnl_cover(study).overlap, risk.period, risk.warnings) == (overlap, period, ())


def test_a_p_and_l_horizon_that_may_be_meant_otherwise_is_questioned():
    monthly = DAILY.set_axis(pd.date_range("1950-01-02", periods=len(DAILY), freq="ME"))
    assert [each.row for each in assess_risk(study_of(monthly)).warnings] == ["pnl_horizon"]


def test_weekly_rows_that_overlap_are_not_taken_for_days():
    rows = DAILY.rolling(2).sum().dropna()
    weekly = rows.set_axis(pd.date_range("1950-01-02", periods=len(rows), freq="W"))
    (finding,) = assess_risk(study_of(weekly, pnl_horizon=None, horizon=1)).warnings
    assert ("overlap with the next 1" in finding.message, finding.remedies) == (True, ())


def test_scenarios_without_dates_are_taken_to_overlap():
    named = TEN.set_axis([f"S{row}" for row in range(len(TEN))])
    dated, undated, apart = (
        assess_risk(study)
        for study in (
            study_of(model="historical", confidence=0.975),
            study_of(named, model="historical", confidence=0.975),
            study_of(named, model="historical", confidence=0.975, pnl_horizon=1, horizon=1),
        )
    )
    assert "are taken to overlap" in undated.basis
    assert undated.portfolios == dated.portfolios
    assert undated.portfolios["A"].es_error == pytest.approx(10**0.5 * apart.portfolios["A"].es_error)
    assert "only 20 of the 800 scenarios" in (warned := " ".join(map(str, undated.warnings)))
    assert "worth about 4.1 independent ones" in warned
    assert "rough" not in " ".join(map(str, apart.warnings))


@pytest.mark.parametrize("confidence", [0.95, 0.99])
def test_clustering_is_the_variance_of_simulated_counts(confidence):
    counts = (normal_rows(4000, 1000) > NormalDist().inv_cdf(confidence)).sum(axis=1)
    assert clustering(10, confidence) == pytest.approx(counts.var() / (1000 * confidence * (1 - confidence)), rel=0.06)


@pytest.mark.parametrize("confidence", [0.975, 0.99])
def test_two_standard_errors_cover_the_true_figures(confidence):
    losses, z = normal_rows(2000, 500), NormalDist().inv_cdf(confidence)
    true = np.array([[z], [NormalDist().pdf(z) / (1 - confidence)]])
    known, ignored = (
        (np.abs(figures[:2] - true) < 2 * figures[2:]).mean(axis=1)
        for figures in (Tail(confidence, overlap=overlap).figures(losses) for overlap in (10, 1))
    )
    assert 0.88 < known.min() <= known.max() < 0.97
    assert ignored.max() < 0.7


def test_a_right_var_is_green_about_as_often_as_on_independent_days():
    counts = np.bincount((normal_rows(10_000, 250) > Z).sum(axis=1))
    known, ignored = (
        sum(times for count, times in enumerate(counts) if backtest.zone(count, 250, 0.99, factor) == "green") / 10_000
        for factor in (clustering(10, 0.99), 1)
    )
    assert ignored < 0.85 < 0.92 < known < 0.96


@pytest.mark.parametrize("horizon", [1, 10])
def test_the_review_meets_usage_with_p_and_l_of_its_horizon(horizon):
    var, share = 6 * (horizon / 10) ** 0.5, horizon / 10
    usage = Grid.from_frame(pd.DataFrame({"A": var}, TEN.index))
    found = review_usage(replace(study_of(horizon=horizon), usage=usage))
    tested, gains = found.portfolios["A"].backtest, share**0.5 * (TEN.A - TEN.A.mean()) + share * TEN.A.mean()
    assert tested.exceptions == (gains < -var).sum() > 0
    assert tested.multiplier is None
    assert tested.kupiec == pytest.approx(backtest.kupiec(tested.exceptions, 800, 0.99)[0] / clustering(10, 0.99))
    assert [each.row for each in found.warnings if each.table == "settings"] == ["horizon"] * (horizon != 10)
    assert "come in runs" in backtest_table(found).note


@pytest.mark.parametrize("rows", [TEN, TEN[::10]], ids=["overlapping", "apart"])
def test_realised_profit_and_its_error_are_those_of_the_days_behind_the_rows(rows):
    row = realised_performance(design_limits(study_of(rows)), 0.0).view.portfolios["Total"]
    assert row.profit == pytest.approx(25 * rows.sum(axis=1).mean())
    assert row.profit_error == pytest.approx(250 * DAILY.sum(axis=1).sem(), rel=0.15)


def test_a_trial_starts_after_the_rows_that_share_days_with_its_design():
    gains = TEN[:500]
    found = assess_assurance(design_limits(study_of(gains, assurance=0.9)))
    trial = found.trials[0]
    after = gains[gains.index > trial.date][9:][:250]
    assert trial.today.of_capital == pytest.approx(worst_on(after, np.full(4, 20.0), "normal") / 100)
    assert min(each.dates_after for each in found.trials) == 125


def test_rows_far_apart_or_very_long_give_no_assurance():
    assert "neither daily nor weekly" in design_limits(study_of(TEN[::10], assurance=0.9)).promise.unassured
    assert "spans of 120 days" in design_limits(study_of(pnl_horizon=120, assurance=0.9)).promise.unassured
    assert design_limits(study_of(TEN[::5], assurance=0.9)).promise.assurance == 0.9


def test_assured_limits_hold_on_real_ten_day_p_and_l():
    gains, broken = real_books().rolling(10).sum().dropna(), {None: [], 0.9: []}
    for start in range(750, len(gains) - 259, 250):
        for assurance, years in broken.items():
            limits = design_limits(study_of(gains[start - 750 : start], assurance=assurance)).book_limits
            years.append(worst_on(gains[start + 9 : start + 259], limits, "normal") > 100)
    assert np.mean(broken[0.9]) <= 0.2 < 0.4 < np.mean(broken[None])
