"""Every layout gives the same figures, whether it lies in a study's folder or is imported."""

from datetime import date

import pytest

from import_support import POSITIONS, folder_of, imported, notes, run, workbook_of
from limitdesk import Grid, InputError, Portfolio, read_study

DAYS = ["2024-01-30", "2024-01-31", "2024-02-01"]
PRICES = Grid(DAYS, ["NORD", "SUED"], [[10, 20], [11, 21], [12, 22]])
PNL = Grid(DAYS, ["Alpha", "Beta"], [[1, -2], [-3, 5], [7, -11]])


def lines(pattern, grid=PRICES):
    return "".join(
        pattern.format(day=day, a=f"{a:g}", b=f"{b:g}") + "\n"
        for day, (a, b) in zip(grid.rows, grid.values, strict=True)
    )


PRICE_LAYOUTS = {
    "fields over tickers": "Price,Close,Close,Volume,Volume\nTicker,NORD,SUED,NORD,SUED\nDate,,,,\n"
    + lines("{day},{a},{b},9,9"),
    "tickers over fields": "Ticker,NORD,NORD,SUED,SUED\nPrice,Open,Close,Open,Close\nDate,,,,\n"
    + lines("{day},1,{a},1,{b}"),
    "a ticker once over its fields": ",NORD,,SUED,\nDate,Close,Adj Close,Close,Adj Close\n"
    + lines("{day},1,{a},1,{b}"),
    "fields below": "Start Date,2024-01-30,\n\n,NORD,SUED\n,Last Price,Last Price\nDates,PX_LAST,PX_LAST\n"
    + lines("{day},{a},{b}"),
    "remarks below": "Name,Nord AG,Sued SA\nCode,NORD,SUED\nCurrency,EUR,EUR\nSource,Exchange,Exchange\n"
    + lines("{day},{a},{b}"),
    "remarks and a blank row": "date,NORD,SUED\nISIN,DE0001,FR0002\n\n" + lines("{day},{a},{b}"),
    "fields in the headings": "Date,NORD.Open,NORD.Close,SUED.Open,SUED.Close\n" + lines("{day},1,{a},1,{b}"),
    "fields before the tickers": "Date,Close_NORD,Close_SUED,Volume_NORD,Volume_SUED\n" + lines("{day},{a},{b},5,5"),
    "dates for each": "Date,NORD,,Date,SUED\n" + lines("{day},{a},,{day},{b}"),
    "dates without headings": ",NORD,,SUED\n" + lines("{day},{a},{day},{b}"),
    "tickers over their dates": "NORD,,,SUED,\nDate,PX_LAST,,Date,PX_LAST\n" + lines("{day},{a},,{day},{b}"),
    "blank rows in the header": "Price,Close,Close\n\nTicker,NORD,SUED\n\nDate,,\n" + lines("{day},{a},{b}"),
    "serial numbers": ",NORD,SUED\nDates,PX_LAST,PX_LAST\n45321,10,20\n45322,11,21\n45323,12,22\n",
    "remarks above": "Series,Nord AG,Sued SA\nMultiplier:,1,1\nTime Period,NORD,SUED\n" + lines("{day},{a},{b}"),
    "adjusted prices in a list": "Symbol,Date,Close,Adj Close\n" + lines("NORD,{day},1,{a}\nSUED,{day},1,{b}"),
    "tickers down the rows": f"Ticker,{','.join(DAYS)}\nNORD,10,11,12\nSUED,20,21,22\n",
    "a list of tickers": "Date,Ticker,Open,Close\n" + lines("{day},NORD,1,{a}\n{day},SUED,1,{b}"),
}
PNL_LAYOUTS = {
    "currencies in the headings": "date,Alpha (EUR),Beta EUR\n" + lines("{day},{a},{b}", PNL),
    "desks below the books": "Book,Alpha,Beta\nDesk,Rates,Rates\n" + lines("{day},{a},{b}", PNL),
    "books down the rows": f"Daily P&L\n\nBook,{','.join(DAYS)}\nAlpha,1,-3,7\nBeta,-2,5,-11\n"
    "Total,-1,2,-4\n\nSource: our engine\n",
    "books beside their desk": f"Desk,Book,{','.join(DAYS)},Total\nRates,Alpha,1,-3,7,5\nRates,Beta,-2,5,-11,-8\n",
    "blank dates": "Date,Book,Sum of PnL\n"
    + lines("{day},Alpha,{a}\n,Beta,{b}\n{day} Total,,99", PNL)
    + "Grand Total,,-3\n",
    "blank books": "Book,Date,PnL\nAlpha,2024-01-30,1\n,2024-01-31,-3\n,2024-02-01,7\nAlpha Total,,5\n"
    "Beta,2024-01-30,-2\n,2024-01-31,5\n,2024-02-01,-11\n",
    "outline form": "Date,Book,PnL\n" + lines("{day},,99\n,Alpha,{a}\n,Beta,{b}", PNL),
    "compact form": "Row Labels,Sum of PnL\n" + lines("{day},99\nAlpha,{a}\nBeta,{b}", PNL) + "Grand Total,-3\n",
    "years, quarters and months": "Sum of PnL,Column Labels,,\nRow Labels,Alpha,Beta,Grand Total\n"
    "2024,5,-8,-3\nQtr1,5,-8,-3\n"
    "Jan,-2,3,1\n30-Jan,1,-2,-1\n31-Jan,-3,5,2\nFeb,7,-11,-4\n01-Feb,7,-11,-4\nGrand Total,5,-8,-3\n",
    "months below their days": "date,Alpha,Beta\n2024-01-30,1,-2\n2024-01-31,-3,5\nJan 2024,-2,3\n"
    "2024-02-01,7,-11\nFeb 2024,7,-11\n",
    "a column of months": "Months,Date,Alpha,Beta\nJan,2024-01-30,1,-2\n,2024-01-31,-3,5\nJan Total,,-2,3\n"
    "Feb,2024-02-01,7,-11\n",
    "days by number": "Row Labels,Alpha,Beta\n2024,5,-8\nJan,-2,3\n30,1,-2\n31,-3,5\nFeb,7,-11\n1,7,-11\n(blank),,\n",
    "desks, books and dates": "Desk,Book,Date,PnL\nRates,Alpha,2024-01-30,1\n,,2024-01-31,-3\n,,2024-02-01,7\n"
    ",Alpha Total,,5\n,Beta,2024-01-30,-2\n,,2024-01-31,5\n,,2024-02-01,-11\nRates Total,,,-3\n",
    "subtotals of desks": f"Desk,Book,{','.join(DAYS)}\nMacro,Alpha,1,-3,7\n,Beta,-2,5,-11\nMacro Ergebnis,,-1,2,-4\n",
    "a header on each page": "".join(f"date,Alpha,Beta\n{line}\n" for line in lines("{day},{a},{b}", PNL).split()),
    "sums of books": "Row Labels,Sum of Alpha,Sum of Beta\n" + lines("{day},{a},{b}", PNL),
}


@pytest.mark.parametrize("layout", PRICE_LAYOUTS)
def test_prices_as_vendors_lay_them_out(tmp_path, layout):
    text = PRICE_LAYOUTS[layout]
    assert read_study(folder_of(tmp_path / "whole", positions=POSITIONS, prices=text)).prices == PRICES
    assert imported(tmp_path, text, positions=POSITIONS).prices == PRICES


@pytest.mark.parametrize("layout", PNL_LAYOUTS)
def test_pnl_as_reports_lay_it_out(tmp_path, layout):
    assert read_study(folder_of(tmp_path / "whole", pnl=PNL_LAYOUTS[layout])).pnl == PNL
    assert imported(tmp_path, PNL_LAYOUTS[layout], "--table", "pnl").pnl == PNL


@pytest.mark.parametrize("layout", [name for name in PRICE_LAYOUTS if name != "remarks below"])
def test_prices_need_no_positions_first(tmp_path, layout):
    assert imported(tmp_path, PRICE_LAYOUTS[layout], "--table", "prices").prices == PRICES


def test_each_ticker_keeps_its_own_dates(tmp_path):
    rows = [["Date", "NORD", None, "Date", "SUED"], [date(2024, 1, 30), 10, None, date(2024, 1, 30), 20]]
    rows += [[date(2024, 2, 1), 12, None, date(2024, 1, 31), 21], [None, None, None, date(2024, 2, 1), 22]]
    _, target = run(
        "import", folder_of(tmp_path / "s", positions=POSITIONS), workbook_of(tmp_path / "b.xlsx", {"S": rows})
    )
    assert read_study(target).prices == PRICES.with_cells({("2024-01-31", "NORD"): None})


@pytest.mark.parametrize(
    ("table", "text", "cell"),
    [
        ("pnl", "Book,S1,S2,S3\nAlpha,1,2,3\nBeta,4,5,x5\n", "D3"),
        ("prices", "Date,NORD,,Date,SUED\n2024-01-30,1,,2024-01-30,2\n2024-01-31,1,,2024-01-31,x5\n", "E3"),
    ],
)
def test_a_fault_names_the_cell_of_the_file(tmp_path, table, text, cell):
    with pytest.raises(InputError, match=rf"'x5' is not a number \({table}.csv, cell {cell}\)"):
        read_study(folder_of(tmp_path, **{table: text}))


@pytest.mark.parametrize("header", ["Book,S1,S2,S3", "Portfolio,1,2,3"])
def test_scenarios_may_run_across(tmp_path, header):
    text, expected = f"{header}\nAlpha,1,-3,7\nBeta,-2,5,-11\n", Grid(header.split(",")[1:], PNL.columns, PNL.values)
    assert read_study(folder_of(tmp_path / "whole", pnl=text)).pnl == expected
    assert imported(tmp_path, text, "--table", "pnl").pnl == expected


def test_positions_may_have_their_books_down_the_rows(tmp_path):
    study = read_study(folder_of(tmp_path, positions="Book,NORD,SUED,WEST\nAlpha,1,2,3\nBeta,4,5,6\n"))
    assert study.positions == Grid(["NORD", "SUED", "WEST"], ["Alpha", "Beta"], [[1, 4], [2, 5], [3, 6]])


def test_positions_may_be_a_pivot_table_in_compact_form(tmp_path):
    text = "Row Labels,Sum of Quantity\nAlpha,3\nNORD,1\nSUED,2\nBeta,4\nSUED,4\nGrand Total,7\n"
    expected = Grid(["NORD", "SUED"], ["Alpha", "Beta"], [[1, None], [2, 4]])
    assert read_study(folder_of(tmp_path / "whole", positions=text)).positions == expected
    assert imported(tmp_path, text, "--table", "positions").positions == expected


def test_subtotals_are_found_among_days_without_a_year(tmp_path):
    text = "Row Labels,Alpha,Beta\nJan,-2,3\n30/01,1,-2\n31/01,-3,5\nFeb,7,-11\n01/02,7,-11\n"
    assert read_study(folder_of(tmp_path, pnl=text)).pnl == Grid(["30/01", "31/01", "01/02"], PNL.columns, PNL.values)


@pytest.mark.parametrize("headings", ["Value,Daily PnL", "YTD P&L,Daily P&L", "Hypothetical PnL,PnL"])
def test_the_pnl_is_told_from_the_figures_beside_it(tmp_path, headings):
    text = f"Date,Book,{headings}\n" + lines("{day},Alpha,99,{a}\n{day},Beta,99,{b}", PNL)
    assert imported(tmp_path, text).pnl == PNL


@pytest.mark.parametrize("headings", ["PnL,PnL EUR", "Clean P&L,Dirty P&L"])
def test_of_two_kinds_of_pnl_none_is_guessed(tmp_path, headings, capsys):
    (data := tmp_path / "data.csv").write_text(
        f"Date,Book,{headings}\n" + lines("{day},Alpha,{a},{b}"), encoding="utf-8"
    )
    assert run("import", folder_of(tmp_path / "study"), data, "--table", "pnl")[0] == 2
    assert "choose columns for" in capsys.readouterr().err


def test_a_notional_is_no_scenario(tmp_path):
    names, figures = ",".join(f"Scen_{n}" for n in range(25)), ",".join(map(str, range(-5, 20)))
    text = f"Book,Notional,MtM,{names}\nAlpha,1000,50,{figures}\nBeta,2000,60,{figures}\n"
    assert read_study(folder_of(tmp_path / "whole", pnl=text)).pnl.rows == tuple(names.split(","))
    assert imported(tmp_path, text, "--table", "pnl").pnl.rows == tuple(names.split(","))


def test_sheets_for_other_dates_are_joined(tmp_path):
    header, *rows = [
        ["Date", "Alpha", "Beta"],
        *([day, *row] for day, row in zip(DAYS, PNL.values.tolist(), strict=True)),
    ]
    data = workbook_of(tmp_path / "years.xlsx", {"January": [header, *rows[:2]], "February": [header, rows[2]]})
    assert read_study(run("import", folder_of(tmp_path / "study"), data)[1]).pnl == PNL


def test_a_file_for_each_ticker(tmp_path):
    study = folder_of(tmp_path / "study", positions=POSITIONS)
    (files := tmp_path / "files").mkdir()
    (files / "NORD.csv").write_text("Date,Open,Close,Volume\n" + lines("{day},1,{a},9"), encoding="utf-8")
    (files / "SUED Historical Data.csv").write_text(
        "Date,Price,Open,Vol.\n" + lines("{day},{b},1,9K"), encoding="utf-8"
    )
    assert read_study(run("import", study, files)[1]).prices == PRICES
    for file in sorted(files.iterdir()):
        study = run("import", study, file, "--table", "prices", "--add")[1]
    assert read_study(study).prices == PRICES


def test_adding_says_where_a_figure_changes(tmp_path, capsys):
    old = "date,Alpha,Beta\n2024-01-30,1,-2\n2024-01-31,-3,4\n"
    assert imported(tmp_path, "date,Beta,Alpha\n2024-02-01,-11,7\n2024-01-31,5,\n", "--add", pnl=old).pnl == PNL
    assert "row '2024-01-31', column 'Beta': has a new figure" in capsys.readouterr().err


@pytest.mark.parametrize("book", ["Value", "Price", "Amount", "Book", "Close", "Total", "EUR", "Gain (EUR)", "Bund m"])
def test_a_book_may_be_called_like_a_heading(tmp_path, book):
    hierarchy, text = (
        f"portfolio,parent\nBank,\nAlpha,Bank\n{book},Bank\n",
        f"date,Alpha,{book}\n" + lines("{day},{a},{b}", PNL),
    )
    expected = PNL.renamed({}, {"Beta": book})
    assert imported(tmp_path, text, "--table", "pnl", portfolios=hierarchy).pnl == expected
    assert read_study(folder_of(tmp_path / "whole", portfolios=hierarchy, pnl=text)).pnl == expected


def test_books_called_like_a_list_do_not_make_one(tmp_path):
    hierarchy = "portfolio,parent\nBank,\nBook,Bank\nValue,Bank\n"
    study = imported(
        tmp_path, "date,Book,Value\n" + lines("{day},{a},{b}", PNL), "--table", "pnl", portfolios=hierarchy
    )
    assert study.pnl == Grid(DAYS, ["Book", "Value"], PNL.values)


def test_a_month_that_is_no_subtotal_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"row 'Jan'.*is not their sum"):
        read_study(folder_of(tmp_path, pnl="Row Labels,Alpha,Beta\nJan,-1,1.5\n30-Jan,1,-2\n31-Jan,-3,5\n"))


def test_years_and_months_may_name_scenarios(tmp_path):
    study = read_study(folder_of(tmp_path, pnl="scenario,Alpha,Beta\n2008,2,2\nMarch,1,1\nLehman,1,1\n"))
    assert study.pnl.rows == ("2008", "March", "Lehman")


def test_a_blank_among_repeated_labels_is_a_slip(tmp_path):
    with pytest.raises(InputError, match="cannot be blank"):
        read_study(
            folder_of(
                tmp_path, pnl="date,book,pnl\n2024-01-30,Alpha,1\n2024-01-30,Beta,1\n,Alpha,2\n2024-01-31,Beta,3\n"
            )
        )


OUTLINE = "Row Labels,Sum of Limit\nRates,250\n{0}Alpha,150\n{0}Beta,100\nCredit,80\n{0}Gamma,80\nGrand Total,330\n"


@pytest.mark.parametrize("indent", ["", "   "])
def test_a_pivot_table_gives_its_levels(tmp_path, indent):
    limits = {"Rates": 250, "Alpha": 150, "Beta": 100, "Credit": 80, "Gamma": 80}
    parents = {"Rates": "Total", "Alpha": "Rates", "Beta": "Rates", "Credit": "Total", "Gamma": "Credit"}
    expected = (Portfolio("Total"), *(Portfolio(name, parents[name], limit=limit) for name, limit in limits.items()))
    assert read_study(folder_of(tmp_path / "whole", portfolios=OUTLINE.format(indent))).portfolios == expected
    assert imported(tmp_path, OUTLINE.format(indent), "--table", "portfolios").portfolios == expected


@pytest.mark.parametrize("row", ["NORD,1,500,", "NORD,2,5,", "NORD,,1,500"])
def test_an_unquoted_comma_in_a_number_is_refused(tmp_path, row, capsys):
    text = f"instrument,Alpha,Beta\n{row}\nSUED,,200\n"
    with pytest.raises(InputError, match="row 'NORD': the row has more cells"):
        read_study(folder_of(tmp_path / "whole", positions=text))
    (data := tmp_path / "data.csv").write_text(text, encoding="utf-8")
    assert run("import", folder_of(tmp_path / "study"), data, "--table", "positions")[0] == 2
    assert "more cells" in capsys.readouterr().err


def test_a_closing_separator_on_every_row_does_no_harm(tmp_path):
    study = read_study(folder_of(tmp_path, pnl="date,Alpha,Beta\n2024-01-30,1.5,-2,\n2024-01-31,-3.5,5,\n"))
    assert (study.pnl.values.tolist(), notes(study)) == ([[1.5, -2], [-3.5, 5]], "")


def test_a_dot_is_a_gap(tmp_path):
    study = read_study(folder_of(tmp_path, prices="DATE,NORD\n2024-01-30,.\n2024-01-31,2\n"))
    assert (study.prices.cell("2024-01-30", "NORD"), "read as a gap" in notes(study)) == (None, True)
