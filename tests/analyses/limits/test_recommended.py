from dataclasses import replace

import pytest

from limitdesk import Grid, Settings, assess_risk, example_study
from limitdesk.analyses.limits.recommended import recommended, with_recommended
from limitdesk.study.editing.edits import new_study, set_setting
from limitdesk.study.settings import FOR_NEW_STUDIES

OLD = replace(example_study(), settings=Settings(capital=8.5e6))


def test_an_old_study_is_offered_what_a_new_one_starts_with():
    assert with_recommended(OLD).settings == replace(FOR_NEW_STUDIES, capital=8.5e6, rounding=10_000.0)
    assert recommended(with_recommended(OLD)) == recommended(new_study()) == recommended(example_study()) == {}


def test_what_the_user_has_set_stays():
    assert with_recommended(set_setting(OLD, "max_change", 0.1)).settings.max_change == 0.1


@pytest.mark.parametrize(
    ("setting", "value", "factor"), [("horizon", 10.0, 3), ("horizon", 250.0, None), ("hurdle_rate", 0.1, None)]
)
def test_the_capital_factor_is_for_short_horizons_without_a_hurdle(setting, value, factor):
    assert recommended(set_setting(OLD, setting, value)).get("capital_factor") == factor


def test_monthly_data_get_no_capital_factor():
    months = Grid([f"2026-{month:02}-01" for month in range(1, 13)], ["Energy"], [[month] for month in range(12)])
    assert "capital_factor" not in recommended(replace(OLD, pnl=months))


def test_the_daily_factor_on_a_yearly_limit_is_warned_of():
    assert [each.row for each in assess_risk(set_setting(example_study(), "horizon", 250.0)).warnings][
        -1
    ] == "capital_factor"
