import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from dated_support import MEASURES, dated_study, drifting_books, worst_on
from limitdesk import Grid, InputError
from limitdesk.risk.next_year.assurance import outlook_of
from limitdesk.risk.next_year.normal_search import worst_slopes
from support import flat_study

LIMITS, BOOKS = np.array([3.0, 1.0, 2.0, 4.0]), np.arange(4)


@pytest.mark.parametrize("measure", ["normal", "es"])
def test_the_forecast_is_students_prediction_from_the_half_years(measure):
    gains = drifting_books(1)
    halves = [gains[end - 125 : end] for end in np.linspace(125, 500, 9).round().astype(int)]
    logs = np.log([worst_on(half, LIMITS, measure) for half in halves])
    full = np.std([worst_on(half, LIMITS, measure, [1]) for half in halves], ddof=1) / np.exp(logs.mean())
    deviation = max(logs.std(ddof=1), 0.75 * full) * (1.15 if measure == "normal" else 1)
    expected = stats.t(3, (2 * logs.mean() + logs[-1]) / 3, deviation * (5 / 3) ** 0.5)
    forecast = outlook_of(dated_study(gains, **MEASURES[measure])).forecast(LIMITS, BOOKS)
    assert forecast.quantile(0.8) == pytest.approx(np.exp(expected.ppf(0.8)))
    assert forecast.chance_within(7.0) == pytest.approx(expected.cdf(np.log(7.0)))


def test_limits_that_add_up_are_certain_but_under_scenario_var():
    gains = drifting_books(2)
    gains += 5 * gains.mean(axis=1).to_numpy()[:, None]
    chances = {
        name: outlook_of(dated_study(gains, **settings)).forecast(LIMITS, BOOKS).chance_within(LIMITS.sum())
        for name, settings in MEASURES.items()
    }
    assert (chances["normal"], chances["es"]) == (1, 1)
    assert chances["var"] < 0.9


def test_a_hedge_that_is_always_the_worst_use_does_not_hide_the_uncertainty():
    gains = drifting_books(3)
    gains["D"] = -gains[["A", "B", "C"]].sum(axis=1)
    forecast = outlook_of(dated_study(gains)).forecast(np.array([1.0, 1, 1, 3]), BOOKS)
    assert forecast.median == pytest.approx(3)
    assert forecast.quantile(0.9) > 3.1


def test_a_book_without_risk_in_a_half_year_counts_in_full():
    gains = drifting_books(3)
    gains.loc[gains.index[:200], "A"] = 0.0
    first = outlook_of(dated_study(gains)).spans[0]
    assert first.worst(LIMITS, BOOKS)[0] == pytest.approx(3 + worst_on(gains.iloc[:125, 1:], LIMITS[1:], "normal"))


@pytest.mark.parametrize(("books", "dates"), [(5, 60), (12, 60), (12, 5)])
def test_the_search_of_all_spans_at_once_finds_the_worst_corner(books, dates):
    random = np.random.default_rng(books)
    scores = random.normal(size=(6, books, dates)) + random.normal(size=(6, books, 1)) * random.normal(
        size=(6, 1, dates)
    )
    scores /= np.linalg.norm(scores, axis=2, keepdims=True)
    limits, least = random.uniform(0.2, 1, books), random.choice([-1, 0, 0, 0.5], books)
    full = (np.arange(2**books)[:, None] >> np.arange(books)) & 1
    truth = np.linalg.norm(np.where(full, 1, least) * limits @ scores, axis=2).max(axis=1)
    assert worst_slopes(scores, limits, least) @ limits == pytest.approx(truth, rel=0.01)


@pytest.mark.parametrize("measure", MEASURES)
def test_the_slopes_are_those_of_the_quantile(measure):
    outlook = outlook_of(dated_study(drifting_books(4), {"B": {"min_use": -1.0}}, **MEASURES[measure]))
    moved = [
        [outlook.forecast(LIMITS + way * step, BOOKS).quantile(0.7) for way in (1, -1)] for step in 1e-6 * np.eye(4)
    ]
    assert outlook.slopes(LIMITS, BOOKS, 0.7) == pytest.approx(np.array(moved) @ [1, -1] / 2e-6, abs=1e-4)


def test_an_outlook_travels_without_its_spans():
    outlook = outlook_of(dated_study(drifting_books(5)))
    size, forecast = len(pickle.dumps(outlook)), outlook.forecast(LIMITS, BOOKS)
    assert pickle.loads(pickle.dumps(outlook)).forecast(LIMITS, BOOKS) == forecast
    assert len(pickle.dumps(outlook)) < 2 * size


def spaced(frequency, count):
    return dated_study(drifting_books(6, count).set_axis(pd.date_range("2000-01-07", periods=count, freq=frequency)))


@pytest.mark.parametrize(
    ("study", "reason"),
    [
        (flat_study(0.2, [{}, {}]), "the study has no history"),
        (dated_study(drifting_books(6, 239)), "the history has 239 dates, and at least 240 are needed"),
        (dated_study(drifting_books(6), window_from=pd.Timestamp("2021-06-01").date()), "the window has 131 dates"),
        (dated_study(drifting_books(6).set_axis([f"S{row}" for row in range(500)])), "the scenarios have no dates"),
        (spaced("ME", 200), "neither daily nor weekly"),
        (spaced("W", 49), "at least 50 are needed"),
    ],
)
def test_data_that_support_no_assurance_are_named(study, reason):
    with pytest.raises(InputError, match=reason):
        outlook_of(study)


def test_positions_give_the_outlook_of_their_books_gains():
    returns, held = drifting_books(7, books=6) / 100, np.random.default_rng(7).normal(size=(6, 4))
    by_pnl = dated_study((returns @ held).set_axis(list("ABCD"), axis=1))
    by_positions = replace(
        by_pnl, pnl=Grid(), returns=Grid.from_frame(returns), positions=Grid(list(returns), list("ABCD"), held)
    )
    first, second = (outlook_of(study).forecast(LIMITS, BOOKS).quantile(0.9) for study in (by_pnl, by_positions))
    assert first == pytest.approx(second)
