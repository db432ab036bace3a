from dataclasses import replace

import pytest
from openpyxl import load_workbook
from python_calamine import CalamineWorkbook

from limitdesk.analyses.limits.design import design_limits
from limitdesk.examples.catalogue import example_study
from limitdesk.exports import write_limit_sheet
from limitdesk.reports.limits.promise import guarantee
from limitdesk.reports.limits.tables import limit_table
from limitdesk.reports.limits.wording import headline, remarks
from support import flat_study, random_study
from workbook_support import AWKWARD, all_text, awkward_study, deep_study, table_cells, xml_parts


def written(study, folder):
    result = design_limits(study)
    write_limit_sheet(result, folder / "limits.xlsx")
    return result, load_workbook(folder / "limits.xlsx")


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    return written(example_study(), tmp_path_factory.mktemp("example"))


def test_first_sheet_has_each_portfolio_with_its_figures_as_numbers(example):
    result, workbook = example
    rows, hierarchy = table_cells(workbook.worksheets[0]), result.study.hierarchy
    assert tuple(rows) == hierarchy.names
    for name, row in rows.items():
        limit, portfolio = result.portfolios[name].limit, hierarchy.portfolios[name]
        assert row["Proposed limit"].value == limit
        assert row["Today's limit"].value == portfolio.limit
        assert row["Change"].value == limit - portfolio.limit
        assert row["Warning level"].value == 0.9 * limit
        assert row["Use"].value == result.risk.portfolios[name].use
        assert row["Owner"].value == portfolio.owner
        assert row["Portfolio"].alignment.indent == hierarchy.depth[name]


def test_first_sheet_states_the_terms_and_has_lines_for_approval(example):
    result, workbook = example
    text = all_text(workbook.worksheets[0])
    sentences = headline(result), *guarantee(result), *remarks(result)
    terms = "Amounts in EUR", "99% VaR over 1 day", "Valid from 2027-01-01 until 2027-12-31", "Approved by", "Signature"
    assert [each for each in (*sentences, *terms) if each not in text] == []


def test_use_above_the_limit_is_red(example):
    rows = table_cells(example[1].worksheets[0])
    assert [name for name, row in rows.items() if row["Use"].font.color.rgb.endswith("C00000")] == ["Convertibles"]


def test_header_is_frozen_and_repeats_in_print(example):
    sheet = example[1].worksheets[0]
    header = table_cells(sheet)["Trading"]["Portfolio"].row - 1
    assert sheet.freeze_panes == f"A{header + 1}"
    assert sheet.print_title_rows == f"${header}:${header}"
    assert sheet.sheet_properties.pageSetUpPr.fitToPage


def test_further_sheets(example):
    result, workbook = example
    shown = {*table_cells(workbook["Limits"])["Trading"], *table_cells(workbook["Details"])["Trading"]}
    missing = {column.label for column in limit_table(result).columns} - shown
    assert missing == {"Proposed exposure"}  # the example has no exposures
    assert table_cells(workbook["Dual prices"])["Trading"]["Dual price"].value == result.top.dual_price
    assert table_cells(workbook["Risk"])["Rates"]["VaR"].value == result.risk.portfolios["Rates"].var
    assert list(table_cells(workbook["Four demands"], "Demand")) == [demand.statement for demand in result.demands]
    assert table_cells(workbook["Assumptions"], "Book")["Energy"]["Expected profit"].value == 4_100_000
    assert "Profit points" in all_text(workbook["Assumptions"])
    assert len(workbook["Chart"]._charts[0].series) == 2


def test_only_the_sheets_for_trying_limits_have_formulas(example):
    live = [sheet.title for sheet in example[1] if any(cell.data_type == "f" for row in sheet.rows for cell in row)]
    assert live == ["Try a limit", "Workings"]


def test_warnings_and_unmet_demands_are_on_the_first_sheet(tmp_path):
    books = [{"expected_profit": 1.0}, {"expected_profit": 1.0}, {}]
    result, workbook = written(flat_study(-0.4, books, capital=1.0, guarantee="full_use"), tmp_path)
    text = all_text(workbook.worksheets[0])
    assert str(result.warnings[0]) in text
    assert f"Not met: {result.demands[1].statement}" in text


def test_users_text_stays_text_and_keeps_the_file_valid(tmp_path):
    _, workbook = written(awkward_study(), tmp_path)
    rows = CalamineWorkbook.from_path(tmp_path / "limits.xlsx").get_sheet_by_index(0).to_python()
    assert [row[:2] for row in rows if row[0] in AWKWARD] == [[name, f"=owner {name}"] for name in AWKWARD]
    formulas = [cell.value for sheet in workbook for row in sheet.rows for cell in row if cell.data_type == "f"]
    assert not [formula for formula in formulas if "1+1" in formula or "owner" in formula]
    footers = [each.text for part in xml_parts(tmp_path / "limits.xlsx") for each in part.findall(".//{*}oddFooter")]
    assert len(footers) == len(workbook.worksheets)
    assert all(len(footer) <= 255 and footer.startswith("&L=P&&L &&") for footer in footers)


def test_frozen_rows_stay_low_whatever_the_title(tmp_path):
    study = random_study(1, title="A long title " * 300, currency="thousands of euros " * 40)
    sheet = written(study, tmp_path)[1].worksheets[0]
    frozen = range(1, sheet[sheet.freeze_panes].row)
    assert sheet.cell(frozen[-1], 1).value == "Portfolio"
    assert sum(sheet.row_dimensions[row].height for row in frozen) * 96 / 72 < 768 / 4


def test_deep_hierarchy_collapses_to_seven_levels_and_indents_further(tmp_path):
    result, workbook = written(deep_study(), tmp_path)
    sheet = workbook.worksheets[0]
    for name, row in table_cells(sheet).items():
        cell, depth = row["Portfolio"], result.study.hierarchy.depth[name]
        assert sheet.row_dimensions[cell.row].outlineLevel == min(depth, 7)
        assert cell.alignment.indent == depth
        assert sheet.row_dimensions[cell.row].height >= 15 * len(name) / sheet.column_dimensions["A"].width
    assert sheet.sheet_format.outlineLevelRow == 7
    assert sheet.sheet_properties.outlinePr.summaryBelow is False


@pytest.mark.parametrize("unit", [1e-6, 1, 1e12])
def test_amounts_show_their_digits_in_any_unit(tmp_path, unit):
    sheet = written(random_study(2, unit=unit), tmp_path)[1].worksheets[0]
    cell = table_cells(sheet)["Total"]["Proposed limit"]
    shown = f"{cell.value:,.{len(cell.number_format.partition('.')[2])}f}"
    assert float(shown.replace(",", "")) == pytest.approx(cell.value, rel=1e-4, abs=0)
    assert len(shown) + 1 < sheet.column_dimensions[cell.column_letter].width


def test_blank_limits_stay_blank(tmp_path):
    study = random_study(3)
    rows = tuple(replace(row, limit=None) if row.name.startswith("Desk") else row for row in study.portfolios)
    row = table_cells(written(replace(study, portfolios=rows), tmp_path)[1].worksheets[0])["Desk 0"]
    assert [row[label].value for label in ("Today's limit", "Use", "Change", "Change %")] == [None] * 4


def test_chart_of_many_books_shows_the_largest_changes(tmp_path):
    result, workbook = written(random_study(4, 35, guarantee="full_use"), tmp_path)
    by_change = sorted(result.study.hierarchy.books, key=lambda book: -abs(result.portfolios[book].change))
    assert list(table_cells(workbook["Chart"], "Book")) == by_change[:30]


def test_a_raroc_study_shows_exposures_constraints_and_readable_prices(tmp_path):
    write_limit_sheet(design_limits(example_study("business-lines")), tmp_path / "bank.xlsx")
    workbook = load_workbook(tmp_path / "bank.xlsx")
    details, prices = ({cell for row in workbook[name].values for cell in row} for name in ("Details", "Dual prices"))
    assert {"Proposed exposure", "Dual price (bp per 100m)"} <= details
    assert {"Funding", 1e10, "Core franchise"} <= prices
