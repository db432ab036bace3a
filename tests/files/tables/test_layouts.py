from datetime import datetime

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from limitdesk.faults import InputError
from limitdesk.files.reader import read_study
from limitdesk.study import Grid, Portfolio, Study
from support import read_pasted

GAP = float("nan")
TREE = (
    Portfolio("Markets"),
    Portfolio("FX", "Markets", limit=9),
    Portfolio("EUR/USD", "FX", limit=5),
    Portfolio("001", "FX", limit=6),
    Portfolio("NA", "Markets", limit=7),
)


def saved(tmp_path, sheets, merges=(), epoch=None):
    book = openpyxl.Workbook()
    book.epoch = epoch or book.epoch
    book.remove(book.active)
    for name, rows in ({"portfolios": [["portfolio"], ["A"]]} | sheets).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for merge in merges:
        book[merge.split("!")[0]].merge_cells(merge.split("!")[1])
    book.save(tmp_path / "a.xlsx")
    return tmp_path / "a.xlsx"


@pytest.mark.parametrize(
    "text",
    [
        "Division,Desk,Book,Limit\nMarkets,FX,,9\nMarkets,FX,EUR/USD,5\nmarkets,FX,001,6\nMarkets,,NA,7\nTotal,,,18\n",
        "Book;Limit;Division;Desk\nEUR/USD;5;Markets;FX\n001;6;Markets;FX\n;9;Markets;FX\nNA;7;Markets;NA\n",
        "Level 1,Level 2,Level 3,limit\nMarkets,FX,,9\n,,EUR/USD,5\n,,001,6\n,FX Total,,11\n,NA,,7\n",
        "Path,Limit\nMarkets > FX,9\nMarkets > FX > EUR/USD,5\nMarkets>FX>001,6\nMarkets > NA,7\n",
        "path,book,limit\n\\Markets\\FX,,9\n\\Markets\\FX,EUR/USD,5\n\\Markets\\FX,001,6\n\\Markets,NA,7\n",
        "portfolio,parent,limit\nMarkets\nFX,Markets,9\nEUR/USD,FX,5\n001,FX,6\nNA,Markets,7\nSum,,18\n",
    ],
)
def test_every_form_of_the_hierarchy_gives_the_same_tree(folder, text):
    assert read_study(folder(portfolios=text)).portfolios == TREE


def test_several_divisions_get_a_top_and_a_warning(folder):
    study = read_study(folder(portfolios="Division,Book\nX,A\nY,B\n"))
    assert study.hierarchy.parent == {"Total": None, "X": "Total", "A": "X", "Y": "Total", "B": "Y"}
    assert "added as the top" in study.import_warnings[0].message


@pytest.mark.parametrize(
    ("table", "text", "place", "words"),
    [
        ("portfolios", "Desk,Book\nX,A\nY,A\n", ("A", "book"), "under 'X' and under 'Y'"),
        ("portfolios", "Desk,Book\nX,A\nX,A\n", ("A", "book"), "appears twice, first in B2"),
        ("portfolios", "Desk,Book,Limit\nX,X,1\nX,A,2\n", ("X", "book"), "both a book and its parent"),
        ("portfolios", "Desk,Book,Limit\nX,A,1\n,,2\n", ("", "book"), "names no portfolio"),
        ("pnl", "date,book,amount\n2023-01-02,A,1\n2.1.2023,a,2\n", ("2023-01-02", "date"), "twice for 'A'"),
        ("pnl", "date,book,amount\n2023-01-02,A,lots\n", ("2023-01-02", "amount"), "cell C2"),
    ],
)
def test_what_has_two_meanings_or_none_is_refused(folder, table, text, place, words):
    with pytest.raises(InputError) as caught:
        read_study(folder(**{table: text}))
    (fault,) = caught.value.faults
    assert (fault.table, fault.row, fault.column) == (table, *place)
    assert words in fault.message


def test_in_long_form_what_is_absent_stays_a_gap(folder):
    text = "Book,Date,P&L\nA,2023-01-02,1\nb,2023-01-02,n/a\nA,2023-01-03,\nB,2023-01-04,0\nTotal,,1\n"
    expected = Grid(["2023-01-02", "2023-01-03", "2023-01-04"], ["A", "B"], [[1, GAP], [GAP, GAP], [GAP, 0]])
    assert read_study(folder(pnl=text)).pnl == expected
    assert read_pasted(Study(portfolios=(Portfolio("B"),)), "pnl", text.replace(",", "\t")).pnl == expected


@pytest.mark.parametrize(("last", "rows"), [("3", ("X", "Y")), ("40", ("X", "Y", "Total"))])
def test_an_instrument_called_total_is_no_totals_row(folder, last, rows):
    study = read_study(folder(positions=f"instrument,A\nX,1\nY,2\nTotal,{last}\n"))
    assert (study.positions.rows, study.import_warnings[0].row) == (rows, "Total")


def test_a_price_of_zero_is_reported_with_its_cell(folder):
    (warning,) = read_study(folder(prices="date,X,Y\n2023-01-02,1,0\n")).import_warnings
    assert str(warning) == "prices, row '2023-01-02', column 'Y': a price must be above 0 (prices.csv, cell C2)"


@pytest.mark.parametrize("corner", [["pnl!A2:A3"], []])
def test_merged_headers_and_levels(tmp_path, corner):
    portfolios = [
        ["Division", "Desk", "Book", "Limit", "Max"],
        [None, None, None, None, "Limit", "Exposure"],
        ["M", "FX", "A", 1, 2, 3],
        [None, None, "B", 4],
    ]
    pnl = [["Daily P&L"], ["Date", "FX"], [None, "A", "B"], ["2023-01-02", 1, 2]]
    merges = [f"portfolios!{span}" for span in ("A1:A2", "B1:B2", "C1:C2", "D1:D2", "E1:F1", "A3:A4", "B3:B4")]
    study = read_study(
        saved(tmp_path, {"portfolios": portfolios, "pnl": pnl}, [*merges, "pnl!A1:C1", "pnl!B2:C2", *corner])
    )
    assert study.portfolios[2:] == (
        Portfolio("A", "FX", limit=1, max_limit=2, max_exposure=3),
        Portfolio("B", "FX", limit=4),
    )
    assert study.pnl == Grid(["2023-01-02"], ["A", "B"], [[1, 2]])
    assert not study.import_warnings


def test_the_1904_system_also_counts_for_bare_serials(tmp_path):
    pnl = [["date", "A"], [datetime(2023, 1, 3), 1], [(datetime(2023, 1, 2) - datetime(1904, 1, 1)).days, 2]]
    assert read_study(saved(tmp_path, {"pnl": pnl}, epoch=CALENDAR_MAC_1904)).pnl.rows == ("2023-01-03", "2023-01-02")
