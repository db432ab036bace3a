import pickle
import subprocess
import sys
from datetime import date

import numpy as np
import pytest

from limitdesk.faults import InputError
from limitdesk.files.ambiguity import AmbiguousInputError
from limitdesk.files.reader import read_study
from limitdesk.study import Grid, Portfolio, ProfitPoint, Settings

GERMAN = "Datum;Währungen;B\r\n02.01.2023;1.234;-0,5\r\n03.01.2023;;(1.000,25)\r\n"


def faults(path, **options):
    with pytest.raises(InputError) as caught:
        read_study(path, **options)
    return [str(fault) for fault in caught.value.faults]


def warnings(study):
    return "\n".join(map(str, study.import_warnings))


@pytest.mark.parametrize(
    "saved",
    [
        *(GERMAN.encode(encoding) for encoding in ("cp1252", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")),
        GERMAN.replace(";", "\t"),
        GERMAN.replace("\r\n", "\r"),
        "sep=;\n" + GERMAN,
        "Review, 2027\nDraft, second\n\nDate;5 May 2027\n" + GERMAN,
        ";;;;\n;;Währungen;;B\n;;;;\n;44928;1234;;-0,5\n;44929;;;-1000,25\n",
        'B, DATE ,Währungen\n-0.5,2 Jan 2023,"1,234" \n"-1,000.25",2023-01-03 00:00,\n',
    ],
)
def test_a_history_as_people_save_it(folder, saved):
    study = read_study(folder(pnl=saved))
    assert study.pnl.rows == ("2023-01-02", "2023-01-03")
    np.testing.assert_array_equal(
        study.pnl.take(study.pnl.rows, ["Währungen", "B"]), [[1234, -0.5], [np.nan, -1000.25]]
    )
    assert not study.import_warnings


def test_headings_and_names_match_in_any_case_and_spacing(folder):
    tables = {
        "portfolios": "Portfolio\n\n Parent ,PORTFOLIO,Expected Profit,Today's limit\n,Total\ntotal,Cash equity,2m,5\n",
        "Profit Points": "profit,limit,portfolio\n1,2,CASH  EQUITY\n",
        "positions": "Instrument,cash_equity\nBund,1\nGBp,2\nGBP,3\n",
        "Prices": "date,BUND,gbp\n2023-01-02,1,2\n",
    }
    study = read_study(folder(**tables) / "positions.csv")
    assert study.portfolios == (Portfolio("Total"), Portfolio("Cash equity", "Total", expected_profit=2e6, limit=5))
    assert study.profit_points == (ProfitPoint("Cash equity", 2, 1),)
    assert study.positions == Grid(["Bund", "GBp", "GBP"], ["Cash equity"], [[1], [2], [3]])
    assert study.prices.columns == ("Bund", "gbp")


def test_positions_as_a_list(folder):
    study = read_study(folder(positions="Quantity,Book,Instrument\n5,b,NA\n-2,A,001\n1,A,NA\n"))
    assert study.positions == Grid(["NA", "001"], ["B", "A"], [[5, 1], [np.nan, -2]])


@pytest.mark.parametrize("corner", ["", "portfolio"])
def test_a_triangle_stays_a_triangle(folder, corner):
    study = read_study(folder(book_correlations=f"Title\n{corner},A,Book\nA,1\nBook,0.304,1\n"))
    assert study.book_correlations == Grid(["A", "Book"], ["A", "Book"], [[1, np.nan], [0.304, 1]])


@pytest.mark.parametrize("rows", [("2", "1"), ("Lehman", "Brexit")])
def test_pnl_may_name_scenarios(folder, rows):
    assert read_study(folder(pnl=f"date,A\n{rows[0]},1\n{rows[1]},2\n")).pnl.rows == rows


@pytest.mark.parametrize(
    ("positions", "mark", "value"),
    [
        ("instrument,A\nX,2.125\n", None, 2.125),
        ("instrument;A\nX;2.125\nY;0.5\n", None, 2.125),
        ("instrument;A\nX;2.125\nY;0,5\n", None, 2125),
        ("instrument;A\nX;2.125\n", ",", 2125),
        ("instrument;A\nX;2.125\n", ".", 2.125),
        ("instrument,A\nX,2.125\nY,0.5\n", ",", 2.125),
    ],
)
def test_the_decimal_mark_comes_from_the_file_or_else_the_option(folder, positions, mark, value):
    assert read_study(folder(positions=positions), decimal_mark=mark).positions.cell("X", "A") == value


@pytest.mark.parametrize(
    ("other", "order", "first"),
    [
        ("13/04/2023", None, "2023-04-03"),
        ("04/13/2023", None, "2023-03-04"),
        ("05/04/2023", "dmy", "2023-04-03"),
        ("05/04/2023", "mdy", "2023-03-04"),
    ],
)
def test_the_date_order_comes_from_the_file_or_else_the_option(folder, other, order, first):
    assert read_study(folder(prices=f"date,X\n03/04/2023,1\n{other},2\n"), date_order=order).prices.rows[0] == first


@pytest.mark.parametrize(
    ("prices", "option", "flag"),
    [
        ("date;X\n2023-01-02;1.234\n", "decimal_mark", "--decimal-mark point|comma"),
        ("date;X\n03/04/2023;1\n", "date_order", "--date-order dmy|mdy"),
    ],
)
def test_what_stays_ambiguous_is_asked(folder, prices, option, flag):
    with pytest.raises(AmbiguousInputError) as caught:
        read_study(folder(prices=prices))
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.option, len(error.faults)) == (option, 1)
    assert flag in str(error)


@pytest.mark.parametrize(
    ("table", "text", "words"),
    [
        ("positions", "instrument,A\nX,n/a\n", "row 'X', column 'A': 'n/a' is not a number (positions.csv, cell B2)"),
        ("positions", "instrument,A\nX,lots\n", "'lots' is not a number"),
        ("positions", "instrument,A\nX,1e999\n", "too large"),
        ("positions", "instrument,A\nX,1\nX,2\n", "appears twice, first in A2"),
        ("positions", "instrument,A,A\nX,1,2\n", "appears twice, first in B1"),
        ("positions", "instrument,A,,B\nX,1,2,3\n", "no heading (positions.csv, cell C2)"),
        ("positions", "instrument,A\n,1\n", "cannot be blank"),
        ("positions", "instrument,A\nX,1,5\nY,2,5\n", "more cells than the header"),
        ("positions", "instrument;A\nX;0,5\nY;0,7\nZ;0.5\n", "the decimal mark here is a comma"),
        ("positions", 'instrument,A\n"X,1\nY,2\n', "row 2: a quotation mark is not closed"),
        ("positions", "portfolio,instrument,quantity\nA,X,1\nA,X,2\n", "appears twice for 'A'"),
        ("positions", "portfolio,instrument,quantity\nA,X,\n", "cannot be blank"),
        ("positions", "instrument,A\nZürich-Süd,1\nGen".encode() + b"\xe8ve,2\n", "line 3"),
        ("prices", "date,X\n2023-01-02,1\n2.1.2023,2\n", "appears twice"),
        ("prices", "date,X\nLehman,1\n", "is not a date"),
        ("prices", "date,X\n2023-01-02,#N/A\n", "shows the error #N/A"),
        ("prices", "date,X\n13/01/2023,1\n14/01/2023,1\n01/15/2023,1\n", "put the day first"),
        ("prices", "2023-01-02,1\n2023-01-03,2\n", "needs a header row"),
        ("pnl", "date,A\n2023-01-02,1\n2023-01-03,1\nToday,1\n", "'Today' is not a date"),
        ("portfolios", "name,parent\nTotal,\n", "the heading 'portfolio'"),
        ("portfolios", "portfolio\nA\nA\n", "appears twice"),
        ("portfolios", "", "is empty"),
        ("settings", "setting,value\ncapitol,1\n", "did you mean 'capital'?"),
        ("settings", "setting,value\ncapital,1\nCapital,2\n", "appears twice"),
        ("settings", "setting,value\ncapital,1,500\n", "more cells than the header"),
    ],
)
def test_what_cannot_be_stored_is_refused(folder, table, text, words):
    first = faults(folder(**{table: text}))[0]
    assert first.startswith(table)
    assert words in first


def test_all_faults_come_together_and_a_flood_is_cut_short(folder):
    flood = "instrument,A\n" + "".join(f"I{number},?\n" for number in range(100))
    found = faults(folder(settings="setting,value\ncapital,much\n", positions=flood, prices="date,X\nsoon,1\n"))
    assert len(found) == 14
    assert found[-2] == "positions: and 89 more"


@pytest.mark.parametrize(
    ("table", "text", "words"),
    [
        ("postions", "instrument,A\n", "did you mean 'positions'?"),
        ("portfolios", "portfolio,max_limt\nA,1\n", "did you mean 'max_limit'?"),
        ("prices", "", "is empty"),
        ("prices", "date,X\n2023-01-02,NA\n", "read as a gap"),
        ("positions", "instrument,A,Remarks\nX,1,checked\n", "holds no numbers"),
        ("positions", "instrument,A,B\nX,1,2\nY,1", "ends early"),
        ("positions", 'instrument,A\nX,"1,234"\n', "is read as 1234"),
        ("positions", "instrument,A\nДля людей,2\n".encode("cp1251"), "CSV UTF-8"),
        ("pnl", "scenario,A\nUp,1\nDown,2\nTotal,3\n", "adds up the other rows"),
    ],
)
def test_what_is_left_out_or_doubtful_gets_a_warning(folder, table, text, words):
    assert words in warnings(read_study(folder(**{table: text})))


def test_rules_are_left_to_the_engine(folder):
    study = read_study(
        folder(
            settings="setting,value\nconfidence,99\nmodel,Guess\nGuarantee,Full use\nhorizon,\nvalid from,46023\n",
            portfolios="portfolio,parent,limit\nA,B,-1\nB,A\nC,Nobody\n",
        )
    )
    assert study.settings == Settings(confidence=99, model="Guess", guarantee="full_use", valid_from=date(2026, 1, 1))
    assert study.portfolios == (Portfolio("A", "B", limit=-1), Portfolio("B", "A"), Portfolio("C", "Nobody"))


def test_what_is_no_study_is_refused(tmp_path, folder):
    assert "no file portfolios.csv" in faults(tmp_path)[0]
    assert "there is no file" in faults(tmp_path / "gone.xlsx")[0]
    assert "not named after a table" in faults(folder(notes="a") / "notes.csv")[0]
    assert "given twice" in faults(folder(**{"pnl": "date,A", "P&L": "date,A"}))[0]


def test_importing_loads_neither_pandas_nor_openpyxl():
    code = (
        "import sys, limitdesk.files.reader, limitdesk.files.writer; assert not {'pandas', 'openpyxl'} & {*sys.modules}"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
