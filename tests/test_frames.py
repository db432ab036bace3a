"""A notebook user's data frames hold what the commands print."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from peer_support import peer_study

import limitdesk
from limitdesk import Grid, InputError, PathPlan, Traders
from limitdesk.analyses.isorisk.curves import iso_risk
from limitdesk.cli import main
from limitdesk.reports.common.table import Table
from limitdesk.reports.limits.tables import limit_table
from support import free_example

STUDY = free_example()
PROPOSAL = limitdesk.design_limits(STUDY)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("frames") / "study.limitdesk"
    limitdesk.write_study(STUDY, path)
    return str(path)


@pytest.fixture
def printed(saved, capsys):
    def run(command, *options):
        assert main([command, saved, *options, "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def assert_holds(frame, records):
    """pandas flattens the JSON; the frame must have the same rows, and agree in every column that both have."""
    expected = pd.json_normalize(list(records.values())).set_axis(list(records))
    shared = [column for column in expected if column in frame and expected[column].notna().any()]
    assert len(shared) >= 5
    assert list(frame.index) == list(records)
    for column in shared:
        given = expected[column].notna().to_numpy()
        assert frame[column].notna().tolist() == given.tolist(), column
        assert [list(x) if isinstance(x, tuple) else x for x in frame[column][given]] == list(expected[column][given])


@pytest.mark.parametrize(
    ("command", "calculate"),
    [
        (["risk"], lambda: limitdesk.assess_risk(STUDY)),
        (["limits"], lambda: PROPOSAL),
        (["allocate"], lambda: limitdesk.allocate_capital(STUDY)),
        (["review"], lambda: limitdesk.review_usage(STUDY)),
        (["stress"], lambda: limitdesk.stress_limits(STUDY)),
        (["stress"], lambda: limitdesk.stress_limits(PROPOSAL, today=True)),
        (["stress", "--proposal"], lambda: limitdesk.stress_limits(PROPOSAL)),
    ],
    ids=lambda value: " ".join(value) if isinstance(value, list) else "",
)
def test_a_row_for_each_portfolio(printed, command, calculate):
    frame = calculate().to_frame()
    assert frame.index.name == "portfolio"
    assert_holds(frame, printed(*command)["portfolios"])


def test_a_row_for_each_step_point_design_and_plan(printed):
    steps = limitdesk.plan_path(PROPOSAL, PathPlan("Path", periods=3.0)).to_frame()
    assert_holds(steps, dict(enumerate(printed("path", "--periods", "3")["steps"])))
    assert_holds(limitdesk.efficient_frontier(PROPOSAL).to_frame(), dict(enumerate(printed("frontier")["points"])))
    designs = limitdesk.trade_off(PROPOSAL, Traders(days=200.0)).to_frame()
    assert_holds(designs, {each["design"]: each for each in printed("tradeoff", "--days", "200")["designs"]})
    calm = limitdesk.trade_off(PROPOSAL, Traders(days=200.0, turn=0.0, at_limit=0.0, mix=0.0))
    assert list(replace(calm, designs=calm.designs[:1]).to_frame().columns) == list(designs.columns)
    assert designs["outcome.excess.value"].notna().any()
    with pytest.raises(InputError, match="tolerance: must be from 0% to 100%"):
        calm.choice(5)
    plans = printed("plans")
    assert_holds(limitdesk.compare_plans(PROPOSAL).to_frame(), {"Today": plans["today"], "Proposal": plans["proposal"]})
    assert list(limitdesk.compare_plans(STUDY).to_frame().index) == ["Today"]


def test_performance_is_indexed_by_view_and_portfolio(printed):
    frame, views = limitdesk.assess_performance(PROPOSAL).to_frame(), printed("performance")
    assert frame.index.names == ["view", "portfolio"]
    for view in ("today", "optimum"):
        assert_holds(frame.loc[view], views[view]["portfolios"])


def test_peer_correlations_are_a_square():
    result = limitdesk.estimate_peer_correlations(peer_study())
    frame = result.to_frame()
    assert list(frame.index) == list(frame.columns) == list(result.lines)
    assert (frame.to_numpy() == result.correlation).all()


def test_a_figure_that_no_row_has_is_still_a_number():
    assert set(limitdesk.assess_risk(STUDY).to_frame().dtypes) == {np.dtype(float)}


@pytest.mark.parametrize(
    ("rows", "dated"),
    [
        (["2024-01-31", "2024-02-29"], True),
        (["2024-01-31", "Crash"], False),
        (["2024-1-31", "2024-02-29"], False),
        (["001", "1e3"], False),
        ([], False),
    ],
)
def test_a_grid_goes_to_pandas_and_back(rows, dated):
    grid = Grid(rows, ["A", "001"], np.array([[1.5, np.nan], [-2, 0]])[: len(rows)])
    frame = grid.to_frame()
    assert isinstance(frame.index, pd.DatetimeIndex) == dated
    assert Grid.from_frame(frame) == grid
    frame.iloc[:, 0] = 7
    assert 7 not in grid.values


def test_a_result_table_keeps_its_rows_and_columns():
    table = limit_table(PROPOSAL)
    frame = table.to_frame()
    assert [frame.index.name, *frame.columns] == [column.key for column in table.columns]
    assert frame["limit"].to_dict() == {name: row.limit for name, row in PROPOSAL.portfolios.items()}
    twice = replace(table, rows=table.rows[:1] * 2).to_frame()
    assert list(twice.index) == ["Trading", "Trading"]
    assert list(replace(table, rows=()).to_frame().columns) == list(frame.columns)
    assert Table("", (), ()).to_frame().empty


def test_the_new_functions_refuse_bad_arguments_by_name():
    with pytest.raises(InputError, match="window: must be at least 3"):
        limitdesk.stress_limits(STUDY, window=2)
    with pytest.raises(InputError, match="no such plan"):
        limitdesk.stress_limits(STUDY, plan="Budget")
    with pytest.raises(InputError, match="turn"):
        limitdesk.trade_off(PROPOSAL, Traders(turn=2.0))


def test_iso_risk_points_lie_at_the_capital():
    frame = iso_risk(PROPOSAL, "Rates", "Currencies").to_frame()
    assert len(frame) > 12
    assert frame["risk"][2:].tolist() == pytest.approx([STUDY.settings.capital] * (len(frame) - 2), rel=1e-6)
