import numpy as np
import pytest
from openpyxl import load_workbook

from limitdesk.analyses.frontier.curves import efficient_frontier
from limitdesk.analyses.limits.design import design_limits
from limitdesk.exports import write_limit_sheet
from limitdesk.reports.common.table import Column, Table
from limitdesk.reports.common.text import table_text
from limitdesk.reports.excel.frontier import BOTH_BIND, plane_chart, write_frontier
from limitdesk.reports.limits.tables import dual_price_table
from support import flat_study
from workbook_support import table_cells


def regulated(**settings):
    book = {"limit": 10.0, "exposure": 100.0, "expected_profit": 5.0, "elasticity": 0.5}
    books = [book | {"capital_charge": 0.08}, book | {"capital_charge": 0.01}]
    return design_limits(flat_study(0.0, books, **{"capital": 20.0, "regulation": "basel2", **settings}))


def test_the_terminal_leaves_out_empty_columns_but_not_zeros():
    columns = tuple(Column(key, key) for key in ("Name", "Limit", "Risk"))
    assert table_text(Table("", columns, (("A", None, 0.0),))).split() == ["Name", "Risk", "----", "----", "A", "0"]


def test_a_tier_shows_what_the_proposal_needs_of_it():
    result = regulated(tier1=50.0, tier2=2.0)
    charge = float(result.book_limits @ [0.8, 0.1])
    needs = {row[1]: row[3] for row in dual_price_table(result).rows}
    assert (needs["Tier 1"], needs["Tier 2"]) == (pytest.approx(charge - 2), 0)


def test_risk_against_a_limit_of_zero_is_flagged_on_the_limit_sheet(tmp_path):
    books = [{"limit": 1.0, "expected_profit": 1.0}, {"limit": 1.0, "expected_profit": 1.0, "pinned_limit": 0.0}]
    write_limit_sheet(design_limits(flat_study(0.0, books, capital=5.0)), tmp_path / "limits.xlsx")
    rows = table_cells(load_workbook(tmp_path / "limits.xlsx").worksheets[0])
    closed, kept = (rows[book]["Use of proposal"] for book in "BA")
    assert (closed.value, closed.font.color.rgb[2:], kept.font.color.rgb[2:]) == ("Over", "C00000", "000000")


def test_the_frontier_chart_spans_its_figures_and_marks_where_both_capitals_bind(tmp_path):
    found = efficient_frontier(regulated(tier1=9.0))
    table = plane_chart(found).table
    assert table.columns[-1].label == BOTH_BIND
    assert min(row[0] for row in table.rows if row[-1] is not None) == found.both_bind[0]
    write_frontier(found, tmp_path / "frontier.xlsx")
    scaling = load_workbook(tmp_path / "frontier.xlsx")["Risk and return"]._charts[0].y_axis.scaling
    gains = [value for row in table.rows for value in row[1:] if value is not None]
    assert 0 <= min(gains) - scaling.min < np.ptp(gains) / 3
    assert 0 <= scaling.max - max(gains) < np.ptp(gains) / 3
