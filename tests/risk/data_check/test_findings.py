"""Faults planted in real prices: each gives one finding at its cell, and its remedy brings the real data back."""

import pickle
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from dated_support import real_books, real_prices
from limitdesk import Grid, InputError, Portfolio, Settings, Study, assess_risk
from limitdesk.analyses.data_check import apply_remedies, check_data
from limitdesk.risk.data_check.finding import Finding
from limitdesk.risk.data_check.tables import CHECKED
from limitdesk.study.editing.edits import set_setting

AT = 100


@cache
def real(table):
    prices = real_prices().loc["2017":"2018", ["JPM", "KO", "XOM"]]
    returns = prices.pct_change().iloc[1:]
    return {"prices": prices, "pnl": 1e6 * returns, "usage": 2e6 * returns.ewm(span=30).std().iloc[20:]}.get(
        table, returns
    )


def study_of(table, frame, **settings):
    holds = table in ("prices", "returns")
    books = ["Book"] if holds else list(frame)
    return Study(
        settings=Settings(**settings),
        portfolios=(Portfolio("Bank"), *(Portfolio(book, "Bank") for book in books)),
        positions=Grid(list(frame), books, np.full((frame.shape[1], 1), 1000.0)) if holds else Grid(),
        **{table: Grid.from_frame(frame)},
    )


def scaled(table, rows, factor, columns=1):
    frame = real(table).copy()
    frame.iloc[rows, columns] *= factor
    return frame


def written(table, rows, value):
    frame = real(table).copy()
    frame.iloc[rows, 1] = value
    return frame


def only_finding(study):
    (finding,) = check_data(study).findings
    return pickle.loads(pickle.dumps(finding))  # as the window gets it


def assert_same(grid, frame):
    pd.testing.assert_frame_equal(grid.to_frame(), Grid.from_frame(frame).to_frame(), rtol=1e-9)


def warned(study):
    return [each for each in assess_risk(study).warnings if isinstance(each, Finding)]


@pytest.mark.parametrize("years", [("2001", "2001"), ("2007", "2009"), ("2008-09", "2008-11"), ("2020", "2020")])
@pytest.mark.parametrize("source", ["dataset", "index"])
def test_real_crises_give_no_finding(years, source):
    prices = real_prices(source).loc[years[0] : years[1]]
    returns = prices.pct_change().iloc[1:]
    for table, frame in {"prices": prices, "returns": returns, "pnl": 1e6 * returns}.items():
        assert check_data(study_of(table, frame)).findings == ()


def test_a_third_of_a_century_gives_the_two_findings_that_the_manual_names():
    found = check_data(study_of("prices", real_prices())).findings
    assert [(each.kind, each.column, each.row) for each in found] == [
        ("split", "AAPL", "2000-09-29"),
        ("frozen", "RRC", "1990-01-03"),
    ]
    assert check_data(study_of("pnl", real_books())).findings == ()
    assert check_data(study_of("prices", real_prices().loc["2005":].resample("ME").last())).findings == ()


def test_long_holidays_and_a_broken_peg_give_no_finding():
    prices = real_prices().loc["2019", ["JPM", "KO"]]
    closed = prices.drop(prices.loc["2019-04-27":"2019-05-06"].index)  # Japan's longest Golden Week
    days = np.arange(len(prices))
    moves = np.random.default_rng(0).normal(0, np.where(days < 120, 0.0003, 0.01)) - 0.155 * (days == 120)
    franc = pd.DataFrame({"CHF": 1.2 * np.exp(moves.cumsum()), "Cash": 1.0}, prices.index)
    for frame in (closed, closed.asfreq("B").ffill(), closed.asfreq("D").ffill(), closed.asfreq("D"), franc):
        assert check_data(study_of("prices", frame)).findings == ()
    assert check_data(study_of("pnl", 1e6 * franc.pct_change().iloc[1:])).findings == ()


@pytest.mark.parametrize(
    ("table", "rows", "factor", "columns", "kind", "offer"),
    [
        ("prices", slice(AT), 2, 1, "split", 0),
        ("prices", slice(AT), 1.5, 1, "split", 0),
        ("prices", slice(AT), 0.1, 1, "split", 0),
        ("prices", slice(AT), 100, 1, "unit", 0),
        ("prices", slice(AT, None), 0.001, slice(1, None), "unit", 1),
        ("prices", slice(AT, AT + 20), 100, 1, "unit", 0),
        ("pnl", slice(AT, None), 1000, slice(None), "unit", 1),
        ("pnl", slice(AT), 1000, slice(None), "unit", 1),
        ("pnl", slice(AT, AT + 21), 0.001, slice(None), "unit", 0),
        ("usage", slice(AT, None), 0.001, 1, "unit", 1),
        ("returns", slice(AT, None), 100, slice(None), "percent", 0),
    ],
)
def test_a_change_of_scale_is_found_on_its_date_and_undone(table, rows, factor, columns, kind, offer):
    study = study_of(table, scaled(table, rows, factor, columns).iloc[::-1])  # newest first
    finding = only_finding(study)
    assert (finding.kind, finding.row) == (kind, str(real(table).index[AT].date()))
    assert finding.series == tuple(np.atleast_1d(real(table).columns[columns]))
    expected = real(table) * (factor if table == "pnl" and rows == slice(AT) else 1)  # both sides in the earlier unit
    assert_same(finding.remedies[offer].edit(study).grid(table), expected.iloc[::-1])


@pytest.mark.parametrize(
    ("table", "rows", "value", "kind"),
    [
        ("prices", [AT], 55.0, "spike"),
        ("prices", [AT, AT + 1], 0.4, "spike"),
        ("prices", [0], 400.0, "spike"),
        ("prices", [-1], 1300.0, "jump"),
        ("prices", [AT, 300], 0, "code"),
        ("prices", [AT], 9999, "code"),
        ("returns", [AT, 200], -99.99, "code"),
        ("returns", [AT], -0.9999, "code"),
        ("returns", [AT], -1.2, "impossible"),
        ("returns", [AT], -0.5, "split"),
        ("peer_returns", [AT], -999, "code"),
        ("pnl", [AT, 200, 300], -999, "code"),
        ("pnl", [AT], 8e6, "spike"),
        ("usage", [AT], -999, "code"),
    ],
)
def test_a_bad_cell_is_found_and_blanked(table, rows, value, kind):
    study = study_of(table, written(table, rows, value))
    finding = only_finding(study)
    assert (finding.kind, finding.column, finding.row) == (kind, "KO", str(real(table).index[rows[0]].date()))
    assert_same(finding.remedies[0].edit(study).grid(table), written(table, rows, np.nan))


def test_a_price_that_happens_to_look_like_a_code_is_left_alone():
    prices = real("prices") * 99.99 / real("prices").iloc[AT]
    prices.iloc[AT] = 99.99
    assert check_data(study_of("prices", prices)).findings == ()


def test_a_frozen_price_keeps_its_first_figure():
    study = study_of("prices", written("prices", slice(AT, AT + 10), real("prices").iloc[AT, 1]))
    finding = only_finding(study)
    assert finding.kind == "frozen"
    assert_same(finding.remedies[0].edit(study).prices, written("prices", slice(AT + 1, AT + 10), np.nan))
    assert only_finding(study_of("prices", written("prices", slice(None), 41.5))).kind == "constant"


@pytest.mark.parametrize(
    ("table", "planted", "kind", "right"),
    [
        ("returns", lambda: 100 * real("returns"), "percent", "returns"),
        ("returns", lambda: scaled("returns", slice(None), 100), "percent", "returns"),
        ("returns", lambda: 1 + real("returns"), "growth", "returns"),
        ("returns", lambda: real("prices"), "prices", "prices"),
        ("prices", lambda: real("returns"), "returns", "returns"),
    ],
)
def test_a_table_of_the_wrong_thing_is_one_finding(table, planted, kind, right):
    study = study_of(table, planted())
    finding = only_finding(study)
    assert finding.kind == kind
    assert_same(finding.remedies[0].edit(study).grid(right), real(right))


def test_a_remedy_never_replaces_another_table():
    study = replace(study_of("returns", real("prices")), prices=Grid.from_frame(real("prices").tail(1)))
    with pytest.raises(InputError, match="clear it first"):
        only_finding(study).remedies[0].edit(study)


def test_cumulative_pnl_becomes_changes():
    study = study_of("pnl", real("pnl").cumsum())
    finding = only_finding(study)
    assert finding.kind == "cumulative"
    np.testing.assert_allclose(finding.remedies[0].edit(study).pnl.values[1:], real("pnl")[1:], atol=1e-6)


@pytest.mark.parametrize("days", [2, 5, 10, 20])
def test_overlapping_pnl_asks_for_its_horizon(days):
    study = study_of("pnl", real("pnl").rolling(days).sum().dropna())
    mended = only_finding(study).remedies[0].edit(study)
    assert (mended.settings.pnl_horizon, mended.settings.horizon) == (days, days)
    assert check_data(mended).findings == ()
    assert only_finding(set_setting(study, "pnl_horizon", 3.0)).kind == "overlap"


def test_a_stated_overlap_that_is_not_there_is_doubted_only_in_daily_rows():
    assert "do not seem to overlap" in only_finding(study_of("pnl", real("pnl"), pnl_horizon=10)).message
    assert check_data(study_of("pnl", real("pnl").rolling(10).sum()[9::10], pnl_horizon=10)).findings == ()


@pytest.mark.parametrize("in_order", [False, True])
def test_half_swapped_dates_are_swapped_back(in_order):
    prices = real("prices").rename(lambda day: day.replace(month=day.day, day=day.month) if day.day <= 12 else day)
    study = study_of("prices", prices.sort_index() if in_order else prices)
    finding = only_finding(study)
    assert finding.kind == "swapped"
    assert_same(finding.remedies[0].edit(study).prices, real("prices"))


@pytest.mark.parametrize(("zone", "hour"), [("Europe/Berlin", 0), ("Europe/London", 0), ("America/New_York", 22)])
@pytest.mark.parametrize("series", [["JPM", "KO", "XOM"], ["KO"]])
def test_stamps_in_utc_are_moved_back(zone, hour, series):
    prices = real("prices")
    stamps = (prices.index + pd.Timedelta(hours=hour)).tz_localize(zone).tz_convert(None).normalize()
    parts = [prices.drop(columns=series), prices[series].set_axis(stamps)]
    study = study_of("prices", pd.concat(parts, axis=1, sort=True))
    finding = only_finding(study)
    assert (finding.kind, finding.series) == ("shifted", tuple(series))
    assert_same(finding.remedies[0].edit(study).prices, prices[list(study.prices.columns)])


@pytest.mark.parametrize("kept", [np.r_[:AT, 300:500], np.r_[:300:21, 300:500]], ids=["hole", "spacing"])
def test_the_window_can_start_after_uneven_dates(kept):
    prices = real("prices").iloc[kept]
    study = study_of("prices", prices)
    (finding,) = warned(study)
    assert str(real("prices").index[300].date()) in finding.message or finding.kind == "spacing"
    mended = finding.remedies[0].edit(study)
    gains = prices.loc[real("prices").index[300] :].pct_change() @ (1000 * prices.iloc[-1])
    assert assess_risk(mended).portfolios["Bank"].var == pytest.approx(norm.ppf(0.99) * gains.std())
    assert (warned(mended), len(check_data(mended).aside)) == ([], 1)


@pytest.mark.parametrize("table", ["prices", "returns", "pnl"])
def test_a_row_that_is_blank_for_all_held_is_a_holiday(table):
    study = study_of(table, real(table))
    padded = real(table).asfreq("D").assign(**{"Unheld": 1.0} if table != "pnl" else {})
    result = assess_risk(replace(study, **{table: Grid.from_frame(padded)}))
    assert result.portfolios["Bank"].var == pytest.approx(assess_risk(study).portfolios["Bank"].var, rel=1e-12)
    assert result.warnings == ()


def test_months_that_are_blank_for_all_held_are_a_hole():
    prices = written("prices", slice(AT, 200), np.nan)
    study = replace(study_of("prices", prices[["KO"]]), prices=Grid.from_frame(prices))
    assert [each.kind for each in warned(study)] == ["hole"]


@pytest.mark.parametrize("padding", [np.nan, 0.0])
def test_a_new_book_is_offered_the_book_most_like_it(padding):
    pnl = real("pnl").assign(New=0.3 * real("pnl").XOM + 0.1 * real("pnl").KO)
    pnl.iloc[:-21, -1] = padding
    study = study_of("pnl", pnl)
    (finding,) = warned(study)
    assert all(way in finding.message for way in ("21 of 501", "proxy", "assumed risk", "leave the book out"))
    proxied, without = (each.edit(study) for each in finding.remedies)
    assert proxied.hierarchy.portfolios["New"].proxy == "XOM"
    assert without == study_of("pnl", real("pnl"))
    assert check_data(proxied).findings == ()


def test_pnl_without_rows_is_called_empty():
    with pytest.raises(InputError, match="pnl: is empty"):
        assess_risk(study_of("pnl", real("pnl")[:0]))


def test_warnings_are_capped_and_leave_out_what_nobody_holds():
    prices = scaled("prices", range(30, 480, 50), 10)
    study = study_of("prices", prices)
    assert len(check_data(study).open) == 9
    assert [each.message for each in assess_risk(study).warnings[5:]] == ["the data check lists 4 more findings"]
    assert warned(replace(study, positions=study.positions.without(rows=["KO"]))) == []


def test_several_remedies_apply_together_though_one_moves_the_dates():
    study = study_of("prices", scaled("prices", slice(AT), 4).shift(-1, freq="D"))
    check = check_data(study)
    assert [each.kind for each in check.findings] == ["shifted", "split"]
    assert_same(apply_remedies(check, {0: 0, 1: 0}).prices, real("prices"))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(90))
def test_no_table_breaks_the_check_or_a_remedy(seed):
    random = np.random.default_rng(seed)
    count, width = random.choice([1, 2, 6, 11, 45, 130]), random.integers(1, 4)
    values = random.normal(random.choice([0, 1, 50]), random.choice([0, 0.01, 3]), (count, width))
    for odd in random.choice([np.nan, 0, -999, 9999, -1, 1e-30, 1e30, 1000], 4):
        start = random.integers(count)
        values[start : start + random.choice([1, 8, 200]), random.integers(width)] = odd
    days = np.datetime64("2024-01-01") + random.choice([1, random.choice([1, 2, 7, 40])], count).cumsum()
    rows = list(map(str, days)) if seed % 5 else [f"s{row}" for row in range(count)]
    for table in CHECKED:
        study = study_of(table, pd.DataFrame(values, rows, list("ABC"[:width])), capital=1.0)
        check = check_data(study)
        assert sum(span.figures for span in check.series.values()) == (~np.isnan(values)).sum()
        assert all(offer.edit(study) != study for each in check.findings for offer in each.remedies)
