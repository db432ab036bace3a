import pytest
from openpyxl import load_workbook
from openpyxl.utils import range_to_tuple

from limitdesk.analyses.isorisk.curves import iso_risk
from limitdesk.analyses.limits.design import design_limits
from limitdesk.examples.catalogue import example_study
from limitdesk.exports import write_whole_risk_report
from limitdesk.files.xlsx.text_size import text_width, wrapped
from limitdesk.formats import Kind
from limitdesk.reports.common.table import Chart, Column, Table
from limitdesk.reports.excel.isorisk import write_iso_risk
from limitdesk.reports.excel.workbook import saved_report
from limitdesk.risk.assessment import assess_risk
from support import random_study
from workbook_support import AWKWARD, awkward_study, table_cells, xml_parts

NAME = Column("name", "Name", Kind.TEXT)


def write_tables(tables, path, charts=()):
    with saved_report(path, example_study()) as report:
        for table in tables:
            report.add_table(table)
        for chart in charts:
            report.add_chart(chart)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "report.xlsx"


def referenced(workbook, reference):
    """The cells of a chart's series, which the chart must also carry itself."""
    sheet, (column, top, _, bottom) = range_to_tuple(reference.f)
    cells = [workbook[sheet].cell(row, column).value for row in range(top, bottom + 1)]
    cache, read = (reference.numCache, float) if hasattr(reference, "numCache") else (reference.strCache, str)
    carried = {point.idx: read(point.v) for point in cache.pt}
    expected = [pytest.approx(cell, rel=1e-15) if isinstance(cell, float) else cell for cell in cells]  # 16 digits
    assert [carried.get(place) for place in range(cache.ptCount)] == expected
    return cells


def test_risk_report(path):
    risk = assess_risk(example_study())
    write_whole_risk_report(risk.study, str(path))
    workbook = load_workbook(path)
    assert workbook.sheetnames[:2] + workbook.sheetnames[-1:] == ["Risk", "Distribution", "Assumptions"]
    rows = table_cells(workbook["Risk"])
    assert {name: row["ES"].value for name, row in rows.items()} == {n: row.es for n, row in risk.portfolios.items()}


def test_iso_risk_chart_draws_the_curves_and_both_points(path):
    result = iso_risk(design_limits(random_study(1, guarantee="full_use")), "Desk 0", "Desk 1")
    write_iso_risk(result, path)
    workbook = load_workbook(path)
    *curves, today, proposal = (
        list(zip(referenced(workbook, series.xVal.numRef), referenced(workbook, series.yVal.numRef), strict=True))
        for series in workbook["Chart"]._charts[0].series
    )
    assert (proposal, today) == ([result.optimum], [result.today])
    capital = [result.plane.point(x, y) for x, y in curves[0][::10] if x is not None]
    assert [point.risk for point in capital] == pytest.approx([result.limits.problem.capital] * max(3, len(capital)))
    headings = [str(value) for row in workbook["Chart"].values for value in row]
    assert all(
        any(each.startswith(name) for each in headings) for name in ("Today (all limits: ", "Capital ", "Profit ")
    )


def test_names_are_harmless_on_a_charts_axes(path):
    write_iso_risk(iso_risk(design_limits(awkward_study()), AWKWARD[3], AWKWARD[4]), path)
    (chart,) = xml_parts(path, "xl/charts/")
    titles = [text.text for text in chart.findall(".//{*}title//{*}t")]
    assert titles == [f'Limit of {AWKWARD[3]} (";@&)', 'Limit of bell _x0041_ (";@&)']


@pytest.mark.parametrize("kind", ["bar", "line"])
def test_any_table_can_be_charted(path, kind):
    columns = NAME, Column("blank", "Blank"), Column("rate", "Rate", Kind.RATE)
    table = Table("Path", columns, (("Start", None, None), ("Middle", None, 0.1), ("End", None, 0.3)))
    write_tables([table], path, charts=[Chart(table, kind, "Return")])
    workbook = load_workbook(path)
    (series,) = workbook["Chart"]._charts[0].series
    assert referenced(workbook, series.tx.strRef) == ["Rate"]
    assert referenced(workbook, series.cat.strRef) == ["Start", "Middle", "End"]
    assert referenced(workbook, series.val.numRef) == [None, 0.1, 0.3]


@pytest.mark.parametrize(
    ("column", "value", "shown"),
    [
        (Column("x", "X"), 12.5, "#,##0.00"),
        (Column("x", "X", signed=True), 12.5, "+#,##0.00;-#,##0.00;#,##0.00"),
        (Column("x", "X", signed=True), -1e-9, "#,##0.00;#,##0.00"),
        (Column("x", "X", Kind.RATE), 0.5, "#,##0.0%"),
        (Column("x", "X", Kind.NUMBER, decimals=0), 3, "#,##0"),
    ],
)
def test_figures_keep_their_value_and_get_a_format(path, column, value, shown):
    write_tables([Table("Figures", (NAME, column), (("Row", value),), scale=100)], path)
    cell = table_cells(load_workbook(path)["Figures"], "Name")["Row"]["X"]
    assert (cell.value, cell.number_format) == (value, shown)


def test_any_title_becomes_a_valid_and_unique_tab(path):
    titles = ["'a/b:[c]?'", "x" * 40, "X" * 40, "History", ""]
    write_tables([Table(title, (NAME,), ()) for title in titles], path)
    assert load_workbook(path).sheetnames == ["a b c", "x" * 30 + "…", "X" * 25 + "… 2", "History 2", "Table"]


def test_long_text_keeps_within_excels_bounds(path):
    note = "A sentence of the note. " * 2000
    write_tables([Table("Long", (NAME,), (("📈" * 20_000,),), note=note)], path)
    sheet = load_workbook(path)["Long"]
    _, *paragraph, _, name, _stamp = (cell.value for cell in sheet["A"] if cell.value)
    assert "".join(paragraph) == note
    assert len(name.encode("utf-16-le")) / 2 <= 32_767
    assert max(row.height for row in sheet.row_dimensions.values()) <= 409
    assert sheet.freeze_panes is None


def test_wrapping_breaks_at_spaces_at_line_ends_and_inside_long_words():
    text = "one two three\nfour " + "9" * 25
    lines = wrapped(text, 10)
    assert lines[:2] == ["one two ", "three\n"]
    assert "".join(lines) == text
    assert max(text_width(line.rstrip()) for line in lines) <= 10


def test_a_missing_folder_is_reported(tmp_path):
    with pytest.raises(OSError, match="the folder does not exist"):
        write_tables([Table("Empty", (NAME,), ())], tmp_path / "absent" / "report.xlsx")
