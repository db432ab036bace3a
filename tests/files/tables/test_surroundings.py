"""What people put around a table: totals, notes, titles and units."""

import openpyxl
import pytest

from limitdesk.faults import InputError
from limitdesk.files.importing.mapped_import import Choice, read_mapped
from limitdesk.files.importing.mapping import ColumnMapping
from limitdesk.files.reader import read_study
from limitdesk.study import Grid, Portfolio, Study

FIGURES = [[1, 2], [3, 8]]


@pytest.mark.parametrize(
    ("corner", "rows"), [("date", ["2023-01-02", "2023-01-03"]), ("scenario", ["Up", "Down"]), ("scenario", ["1", "2"])]
)
@pytest.mark.parametrize(
    "footer",
    [
        ",4,10",
        "Total P&L,4,10",
        "Total,4,10\nAverage,2,5\nMin,1,2\nStd dev,1.414,4.243",
        "Summe,4,10\nQuelle: Risikosystem",
        "\nProvisional\nUnaudited",
    ],
)
def test_a_footer_is_never_a_scenario(folder, corner, rows, footer):
    study = read_study(folder(pnl=f"{corner},A,B\n{rows[0]},1,2\n{rows[1]},3,8\n{footer}\n"))
    assert study.pnl == Grid(rows, ["A", "B"], FIGURES)
    assert len(study.import_warnings) == len(footer.strip().splitlines())


def test_subtotals_go_but_a_share_called_total_stays(folder):
    text = "instrument,A\nBP,5\nTotal SA,5\nX,1\nY,2\nMetals total,3\nMax,9\n"
    study = read_study(folder(positions=text))
    assert study.positions == Grid(["BP", "Total SA", "X", "Y", "Max"], ["A"], [[5], [5], [1], [2], [9]])
    assert [warning.row for warning in study.import_warnings] == ["Metals total", "Max"]


def test_a_last_row_without_a_name_must_be_the_sum(folder):
    with pytest.raises(InputError, match="cannot be blank"):
        read_study(folder(pnl="scenario,A\nUp,1000\nDown,-999\n,2\n"))


@pytest.mark.parametrize(("last", "columns"), [(11, ("A", "B")), (12, ("A", "B", "Summe"))])
def test_a_totals_column_goes_if_it_adds_up(folder, last, columns):
    assert read_study(folder(pnl=f"scenario,A,B,Summe\nUp,1,2,3\nDown,3,8,{last}\n")).pnl.columns == columns


@pytest.mark.parametrize("footer", ["Total,,3", ",,3", "Total:,,3\nSource: board paper", "\n* in euros"])
def test_a_footer_is_never_a_portfolio(folder, footer):
    study = read_study(folder(portfolios=f"portfolio,parent,limit\nTotal,,\nA,Total,1\nB,Total,2\n{footer}\n"))
    assert study.portfolios == (Portfolio("Total"), Portfolio("A", "Total", limit=1), Portfolio("B", "Total", limit=2))


@pytest.mark.parametrize(
    "text",
    [
        "Date:,2023-01-31,final\nDate,A,B\n2023-01-31,1,2\n2023-02-28,3,8\n",
        "Run,7,by,me\nCOB,A,B\n2023-01-31,1,2\n2023-02-28,3,8\n",
        '"date,A,B";\n"2023-01-31,1,2";\n"2023-02-28,3,8";\n',
        "date;A;B\n44.957;1;2\n44.985,00;3;8\n",
        *(f"date;A;B\n{a};1;2\n{b};3;8\n" for a, b in (("Jan-23", "Feb-23"), ("janv.-23", "févr.-23"))),
        *(f"date;A;B\n{a};1;2\n{b};3;8\n" for a, b in (("2023-01", "2023-02"), ("01/2023", "02/2023"))),
        "Date,Desk,P&L (EUR)\n2023-01-31,A,1\n2023-01-31,B,2\n2023-02-28,A,3\n2023-02-28,B,8\n,,14\n",
    ],
)
def test_other_ways_to_write_a_history(folder, text):
    assert read_study(folder(pnl=text)).pnl == Grid(["2023-01-31", "2023-02-28"], ["A", "B"], FIGURES)


@pytest.mark.parametrize(
    ("rows", "words"),
    [(["23-01-10", "23-01-11", "23-01-13"], "two-digit year"), (["Jan-23", "Jan-24", "Jan-25"], "is not a date")],
)
def test_days_are_never_taken_for_years(folder, rows, words):
    with pytest.raises(InputError, match=words):
        read_study(folder(prices="date,X\n" + "".join(f"{row},1\n" for row in rows)))


def test_units_in_headings(folder):
    study = read_study(
        folder(
            portfolios="portfolio;Limit (EUR);Limit %;Hurdle rate in %;Max. limit (EUR m)\nA;5;40;0,5;7\n",
            settings="setting,value\nConfidence (%),97.5\nCapital [€],9\nborrowing,WAHR\n",
            instruments="instrument,price,volatility %\nX,5,1.5\n",
        )
    )
    assert study.portfolios == (Portfolio("A", limit=5, max_limit=7e6, hurdle_rate=0.005),)
    assert [warning.column for warning in study.import_warnings] == ["Limit %", ""]
    assert (study.settings.confidence, study.settings.capital, study.settings.borrowing) == (0.975, 9, "yes")
    assert study.instruments.cell("X", "volatility") == 0.015


@pytest.mark.parametrize("typed", [12.3, 0.123])
def test_a_real_number_under_a_percent_heading_is_read_with_a_warning(tmp_path, typed):
    book = openpyxl.Workbook()
    book.active.title = "portfolios"
    for row in (["portfolio", "Hurdle rate (%)"], ["A", typed]):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    study = read_study(tmp_path / "a.xlsx")
    assert study.portfolios[0].hurdle_rate == 0.123
    assert "read as 12.3%" in study.import_warnings[0].message


def test_a_mapping_keeps_the_percent_of_a_heading(tmp_path):
    (path := tmp_path / "a.csv").write_text("Unit,Cost %\nA,12\n", encoding="utf-8")
    rate, amount = (
        ColumnMapping("portfolios", "a", {"Unit": "portfolio", "Cost %": role}) for role in ("hurdle_rate", "limit")
    )
    assert read_mapped(Study(), [Choice(path, rate, 0)]).read.portfolios == (Portfolio("A", hurdle_rate=0.12),)
    with pytest.raises(InputError, match="cannot be in percent"):
        read_mapped(Study(), [Choice(path, amount, 0)])


def test_error_values_and_bad_prices_in_csv_files_are_reported_together(folder):
    with pytest.raises(InputError) as caught:
        read_study(folder(portfolios="portfolio;parent\nTop;\n#BEZUG!;Top\n", prices="date;X;Y\n02.01.2023;0;#NV\n"))
    assert [fault.message for fault in caught.value.faults] == [
        "shows the error #BEZUG! (portfolios.csv, cell A3)",
        "shows the error #NV (prices.csv, cell C2)",
        "a price must be above 0 (prices.csv, cell B2)",
    ]


@pytest.mark.parametrize(
    ("rows", "words"), [("2023-01-02,$1,2 EUR", "different currencies"), ("Q1 2023,1,2", "count as scenarios")]
)
def test_what_may_surprise_gets_a_warning(folder, rows, words):
    assert words in read_study(folder(pnl=f"date,A,B\n{rows}\n")).import_warnings[0].message


def test_a_list_joins_spellings_unless_it_tells_them_apart(folder):
    rows = "2023-01-02,Gold,1\n2023-01-03,GOLD,2\n2023-01-02,GBp,3\n2023-01-02,GBP,4\n"
    prices = read_study(folder(prices=f"date,instrument,price\n{rows}")).prices
    assert (prices.columns, prices.cell("2023-01-03", "Gold")) == (("Gold", "GBp", "GBP"), 2)


def test_a_matrix_loses_its_totals_row(folder):
    study = read_study(folder(correlations=",X,Y\nX,1,0.5\nY,0.5,1\nTotal,1.5,1.5\n"))
    assert study.correlations.rows == ("X", "Y")
