import numpy as np
import pandas as pd
import pytest

from engine_support import BANK, KINDS, LIST, condense, saved, saved_text
from limitdesk.faults import InputError
from limitdesk.files.ambiguity import AmbiguousInputError
from limitdesk.files.importing.mapped_import import Choice, read_mapped
from limitdesk.files.importing.mapping import ColumnMapping

pytestmark = pytest.mark.usefixtures("small_pieces")
every_kind = pytest.mark.parametrize("kind", KINDS)
as_text = pytest.mark.parametrize("kind", ["csv", "csv.gz"])

DAYS = [f"2024-01-{day:02}" for day in range(2, 13)]
BOOKS = ["Alpha", "Beta", "Beta", "ALPHA", "Beta", "alpha", "Alpha", "Beta", "Alpha"]
FIGURES = np.random.default_rng(3).integers(-9999, 9999, (len(BOOKS), len(DAYS))) / 4
SUMS = pd.DataFrame(FIGURES).groupby([book.title() for book in BOOKS]).sum().to_numpy()
WIDE = {"Trade": "trade", "Book": "portfolio", "S1": "series", "S2": "series"}
VECTOR = {"Trade": "trade", "Book": "portfolio", "PnL": "vector"}
TOP = "Trade,Book,S1,S2\nA,Alpha,1,2\nB,Beta,10,20\nC,Alpha,100,200\nD,Beta,1000,2000\n"
TOP_SUMS = [["Alpha", 101, 202], ["Beta", 1010, 2020]]


def listed():
    return [[f"T{t}", day, book, FIGURES[t, d]] for d, day in enumerate(DAYS) for t, book in enumerate(BOOKS)]


def imported(path, roles=LIST, table="pnl", header=0):
    return read_mapped(BANK, [Choice(path, ColumnMapping(table, "extract", roles), header)]).read


@every_kind
def test_a_list_of_trades_is_summed_to_books_however_they_are_spelled(tmp_path, kind):
    study = imported(saved(tmp_path, [list(LIST), *listed()], kind))
    assert (list(study.pnl.rows), list(study.pnl.columns)) == (DAYS, ["Alpha", "Beta"])
    assert (study.pnl.values == SUMS.T).all()
    assert not study.import_warnings


@every_kind
@pytest.mark.parametrize("as_vector", [False, True])
def test_a_row_for_each_trade_becomes_a_row_for_each_book(tmp_path, kind, as_vector):
    roles = VECTOR if as_vector else {"Trade": "trade", "Book": "portfolio"} | dict.fromkeys(DAYS, "series")
    figures = [[";".join(map(str, row))] if as_vector else row for row in FIGURES.tolist()]
    rows = [[f"T{trade}", book, *figures[trade]] for trade, book in enumerate(BOOKS)]
    sheet, mapping = condense(saved(tmp_path, [list(roles), *rows], kind), roles)
    names = [str(number) for number in range(1, 12)] if as_vector else DAYS
    assert mapping.roles == {"Book": "portfolio"} | ({"PnL": ""} if as_vector else {}) | dict.fromkeys(names, "series")
    assert sheet.rows[0] == list(mapping.roles)
    assert [row[0] for row in sheet.rows[1:]] == ["Alpha", "Beta"]
    assert [row[-11:] for row in sheet.rows[1:]] == SUMS.tolist()


@every_kind
def test_positions_are_summed_and_a_share_named_total_stays(tmp_path, kind):
    roles = {"Deal": "trade", "Share": "instrument", "Book": "portfolio", "Number": "quantity"}
    rows = [
        ["1", "Total", "Alpha", 5],
        ["Total SA", "Total", "Alpha", 5],
        ["1", "X", "Alpha", 2],
        ["3", "X", "Beta", -1],
    ]
    held = imported(saved(tmp_path, [list(roles), *rows], kind), roles, "positions").positions
    found = pd.DataFrame(held.values, held.rows, held.columns).fillna(0)
    assert found.to_dict() == {"Alpha": {"Total": 10, "X": 2}, "Beta": {"Total": 0, "X": -1}}
    with pytest.raises(InputError, match=r"row '3'.*twice for 'Beta' and 'X', first in row 5"):
        imported(saved(tmp_path, [list(roles), *rows, rows[-1]], kind), roles, "positions")


def test_books_may_head_the_columns(tmp_path):
    text = "Trade,Date,Alpha,Beta\nA,2024-01-02,1,2\nB,02.01.2024,10,20\n"
    roles = {"Trade": "trade", "Date": "date", "Alpha": "series", "Beta": "series"}
    assert imported(saved_text(tmp_path, text), roles).pnl.values.tolist() == [[11, 22]]


def test_titles_headings_and_a_row_of_units_stay_where_they_are(tmp_path):
    text = "P&L,,,,in thousands\n\nDesk,Trade,Book,S1 (kEUR)\n,,,kEUR\nx,A,Alpha,1\nx,B,Alpha,2\n"
    roles = {"Desk": "", "Trade": "trade", "Book": "portfolio", "S1 (kEUR)": "series"}
    sheet, _ = condense(saved_text(tmp_path, text), roles, header=2)
    assert sheet.rows[0] == ["P&L", "", "", "", "in thousands"]
    assert [row[:2] for row in sheet.rows[2:]] == [["Book", "S1 (kEUR)"], ["", "kEUR"], ["Alpha", 3]]
    assert sheet.place((4, 1)).endswith("D5")


@every_kind
@pytest.mark.parametrize("repeated", [0, 98])
def test_a_trade_twice_names_the_column_that_wants_a_filter(tmp_path, kind, repeated):
    rows = [[*row, "All"] for row in listed()]
    path = saved(tmp_path, [[*LIST, "Class"], *rows, [*rows[repeated][:3], 1.0, "FX"]], kind)
    words = rf"row '{rows[repeated][0]}'.*first in row {repeated + 2};.*'Class' \('All' and 'FX'\).*A101"
    with pytest.raises(InputError, match=words):
        imported(path, LIST | {"Class": ""})
    assert len(condense(path, LIST | {"Class": ""}, only={"Class": ["all"]})[0].rows) == 23


@as_text
@pytest.mark.parametrize("wrong", ["pending", "NaN", "inf", "#DIV/0!", "5%", "1e999", "N/A"])
def test_what_is_no_amount_names_trade_row_and_column(tmp_path, kind, wrong):
    with pytest.raises(InputError, match=r"row 'E', column 'S2'.*cell D6"):
        condense(saved_text(tmp_path, f"{TOP}E,Beta,1,{wrong}\n", kind), WIDE)


@every_kind
def test_blanks_and_missing_dates_count_as_zero_with_one_warning(tmp_path, kind):
    rows, expected = listed(), SUMS.T.copy()
    expected[10, 0] -= rows.pop()[3]
    (warning,) = imported(saved(tmp_path, [list(LIST), *rows], kind)).import_warnings
    assert (warning.row, "1 in all" in warning.message, DAYS[10] in warning.message) == ("T8", True, True)
    expected[1, 1] -= rows[10][3]
    rows[10][3] = None
    study = imported(saved(tmp_path, [list(LIST), *rows], kind))
    (warning,) = study.import_warnings
    assert (warning.row, "2 in all" in warning.message, "D12" in warning.message) == ("T1", True, True)
    assert (study.pnl.values == expected).all()


def test_a_date_that_a_whole_book_lacks_stays_a_gap(tmp_path):
    rows = [row for row in listed() if row[1:3] != [DAYS[0], "Beta"]]
    assert np.isnan(imported(saved(tmp_path, [list(LIST), *rows])).pnl.values[0, 1])


@as_text
@pytest.mark.parametrize(
    "rows",
    [
        "Total,Alpha,101,202\nGrand total,,1111,2222",
        "Swaps total,Alpha,1,2",
        ",Alpha Total,101,202",
        ",Alpha,101,202\n,,1111,2222",
        "All,Beta,1010,2020\nAll,All,1111,2222",
        "Total Alpha,Alpha,101,202",
        "Average,,3,4",
        "\nSource: the engine",
    ],
)
def test_totals_and_notes_are_left_out_with_a_warning(tmp_path, kind, rows):
    sheet, _ = condense(saved_text(tmp_path, f"{TOP}{rows}\n", kind), WIDE)
    assert sheet.rows[1:] == TOP_SUMS
    assert sheet.warnings and all("left out" in warning.message for warning in sheet.warnings)


@pytest.mark.parametrize(("name", "warned"), [("Total Return Swap", 0), ("Total SA", 1), ("Lump sum", 1)])
def test_a_trade_that_only_sounds_like_a_total_is_summed(tmp_path, name, warned):
    sheet, _ = condense(saved_text(tmp_path, f"{TOP}{name},Alpha,7,7\n"), WIDE)
    assert (sheet.rows[1], len(sheet.warnings)) == (["Alpha", 108, 209], warned)


@as_text
@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("E,,1,2", "row 'E', column 'Book': cannot be blank"),
        (",Beta,1,2", "column 'Trade': cannot be blank"),
        ("E,Beta,1,000.5,2", "more cells than the header.*E6"),
    ],
)
def test_a_row_that_cannot_be_placed_is_refused(tmp_path, kind, row, words):
    with pytest.raises(InputError, match=words):
        condense(saved_text(tmp_path, f"{TOP}{row}\n", kind), WIDE)


@as_text
@pytest.mark.parametrize("encoding", ["cp1252", "utf-16", "utf-8-sig"])
def test_a_late_cell_settles_the_decimal_mark_of_all(tmp_path, kind, encoding):
    rows = "".join(f"T{number};Münch;1.000;2\n" for number in range(20))
    path = saved_text(tmp_path, f"Trade;Book;S1;S2\n{rows}U;MÜNCH;(1.234,50);0,25\n", kind, encoding)
    assert condense(path, WIDE)[0].rows[1:] == [["Münch", 18765.5, 40.25]]


@as_text
def test_ambiguous_amounts_are_asked_about(tmp_path, kind):
    path = saved_text(
        tmp_path, "Trade;Book;S1;S2\n" + "".join(f"T{n};A;1;2\n" for n in range(9)) + "U;A;1.500;2\n", kind
    )
    with pytest.raises(AmbiguousInputError, match=r"row 'U'.*C11"):
        condense(path, WIDE)
    assert [condense(path, WIDE, decimal_mark=mark)[0].rows[1][1] for mark in ".,"] == [10.5, 1509]


@as_text
@pytest.mark.parametrize(
    "vector",
    ["1.5;-2;3", "1.5|-2|3", "[1.5, -2, 3]", "1.5,-2,3", "[ 1.5 -2.   3. ]", "(1.5; -2; 3)", "1,5;(2);3;", "1,5 -2 3"],
)
def test_vectors_in_many_spellings(tmp_path, kind, vector):
    rows = [[f"T{number}", "Alpha", vector] for number in range(10)]
    assert condense(saved(tmp_path, [list(VECTOR), *rows], kind), VECTOR)[0].rows[1:] == [["Alpha", "", 15, -20, 30]]


@every_kind
@pytest.mark.parametrize(
    ("last", "words"),
    [
        (["Gamma", "1;2"], r"row 'Gamma'.*length is 2, but 3 in row 2.*B4"),
        (["Gamma", "1;x;3"], r"row 'Gamma', column 'PnL, 2'.*'x'.*B4"),
        (["beta", "1;2;3"], "row 'Beta'.*twice, first in row 3"),
    ],
)
def test_a_wrong_vector_names_its_row(tmp_path, kind, last, words):
    path = saved(tmp_path, [["Book", "PnL"], ["Alpha", "1;2;3"], ["Beta", "4;5;6"], last], kind)
    with pytest.raises(InputError, match=words):
        condense(path, {"Book": "portfolio", "PnL": "vector"})
