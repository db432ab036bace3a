from datetime import date, datetime

import openpyxl
import pytest

from engine_support import BANK, KINDS, condense, saved, saved_text, top_of
from limitdesk.faults import InputError
from limitdesk.files.ambiguity import AmbiguousInputError
from limitdesk.files.importing.engine.condensing import label_values
from limitdesk.files.importing.mapped_import import Choice, read_mapped
from limitdesk.files.importing.mapping import ColumnMapping

pytestmark = pytest.mark.usefixtures("small_pieces")

ROLES = {"Class": "", "Run": "", "Scenario": "scenario", "Book": "portfolio", "PnL": "amount"}
ROWS = [
    [name, run, f"S{n}", "Alpha", n + 0.5] for n, (name, run) in enumerate(zip("abcabcabc", "xxxyyyzzz", strict=True))
]


def imported(path, only, roles=ROLES, table="pnl"):
    return read_mapped(BANK, [Choice(path, ColumnMapping(table, "extract", roles, only=only), 0)]).read


@pytest.mark.parametrize("kind", KINDS)
def test_values_are_alternatives_and_headings_combine(tmp_path, kind):
    study = imported(saved(tmp_path, [list(ROLES), *ROWS], kind), {" class": ["A ", "c"], "RUN": ["y", "z"]})
    assert study.pnl.values.ravel().tolist() == [row[4] for row in ROWS if row[0] in "ac" and row[1] in "yz"]
    assert not study.import_warnings


@pytest.mark.parametrize("kind", KINDS)
def test_an_error_names_the_cell_of_the_file(tmp_path, kind):
    rows = [[*row[:4], "wrong"] for row in ROWS]
    with pytest.raises(InputError, match=r"cell E10\)$") as caught:
        imported(saved(tmp_path, [list(ROLES), *rows], kind), {"Class": ["c"], "Run": ["z"]})
    assert len(caught.value.faults) == 1


@pytest.mark.parametrize(
    ("only", "words"),
    [
        ({"Kind": ["a"]}, "column 'Kind'.*'Class', 'Run', 'Scenario', 'Book' and 'PnL'"),
        ({"Class": ["d"]}, "no row has 'd'; the rows have 'a', 'b' and 'c'"),
        ({"Class": ["a"], "Scenario": ["S1"]}, "no row has 'a' under 'Class' and 'S1' under 'Scenario' at once"),
    ],
)
def test_a_filter_that_cannot_work_says_what_there_is(tmp_path, only, words):
    with pytest.raises(InputError, match=words):
        imported(saved(tmp_path, [list(ROLES), *ROWS]), only)


def test_unmet_values_near_misses_and_blanks_are_warned_of(tmp_path):
    path = saved(tmp_path, [list(ROLES), *ROWS, ["", "z", "S9", "Alpha", 1], ["a.", "z", "S9", "Alpha", 1]])
    first, near, second = imported(path, {"Class": ["a", "bb"]}).import_warnings
    assert "no row has 'bb'" in first.message
    assert near.message == "rows with 'a.' are left out, since the filter keeps 'a'"
    assert "1 in all (extract.csv, cell A11)" in second.message


@pytest.mark.parametrize(
    ("cells", "value", "kept"),
    [
        ([date(2024, 4, 3), date(2024, 3, 4)], "3 April 2024", [0]),
        ([date(2024, 4, 3), date(2024, 3, 4)], "04.03.2024", [1]),
        ([datetime(2024, 4, 3, 9), datetime(2024, 4, 3, 18)], "2024-04-03", [0, 1]),
        ([datetime(2024, 4, 3, 9), datetime(2024, 4, 3, 18)], "2024-04-03 18:00", [1]),
        (["03/04/2024", "04/03/2024"], "04/03/2024", [1]),
        (["03/04/2024", "04/03/2024", "04/25/2024"], "2024-04-03", [1]),
        ([0.99, 0.975, 10], "99%", [0]),
        (["0,99", "0,975", "10,0"], "10", [2]),
        (["12345678901234567", "12345678901234568"], "12345678901234568", [1]),
    ],
)
def test_dates_and_numbers_match_as_shown_or_by_value(tmp_path, cells, value, kept):
    path = saved(tmp_path, [["Key", "Name"], *([cell, place] for place, cell in enumerate(cells))], "xlsx")
    sheet, mapping = condense(path, {"Key": "", "Name": "portfolio"}, "portfolios", only={"Key": [value]})
    assert (sheet.rows[1:], mapping.only) == ([[place] for place in kept], {})


def test_an_ambiguous_date_is_asked_about(tmp_path):
    path = saved_text(tmp_path, "Key,Name\n03/04/2024,A\n04/03/2024,B\n")
    arguments = path, {"Name": "portfolio"}, "portfolios"
    with pytest.raises(AmbiguousInputError):
        condense(*arguments, only={"Key": ["2024-04-03"]})
    assert condense(*arguments, only={"Key": ["2024-04-03"]}, date_order="mdy")[0].rows[1:] == [["B"]]


def test_a_merged_label_counts_for_all_its_rows(tmp_path):
    path = saved(tmp_path, [["Class", "Date", "Alpha"], ["a", "2024-01-02", 1], [None, "2024-01-03", 2]], "xlsx")
    (book := openpyxl.load_workbook(path)).active.merge_cells("A2:A3")
    book.save(path)
    study = imported(path, {"Class": ["a"]}, {"Class": "series", "Date": "date", "Alpha": "series"})
    assert study.pnl.values.tolist() == [[1], [2]]


@pytest.mark.parametrize(
    ("books", "kept"),
    [
        ({"All": 3, "Alpha": 1, "Beta": 2}, ["Alpha", "Beta"]),
        ({"All": 3}, ["All"]),
        ({"All": 3, "Beta": 2}, ["All", "Beta"]),
    ],
)
def test_a_book_named_all_goes_only_if_it_adds_up_the_others(tmp_path, books, kept):
    rows = [["a", "x", f"S{n}", book, n * figure] for book, figure in books.items() for n in (1, 2)]
    study = imported(saved(tmp_path, [list(ROLES), *rows]), {"Class": ["a"]})
    assert (list(study.pnl.columns), len(study.import_warnings)) == (kept, len(books) - len(kept))


@pytest.mark.parametrize("kind", KINDS)
def test_columns_of_few_labels_list_their_values(tmp_path, kind):
    rows = [["FX" if n < 59 else "Rates", f"T{n}", 10, 0.5] for n in range(60)]
    sheet = top_of(saved(tmp_path, [["Class", "Trade", "Days", "PnL"], *rows], kind))
    assert label_values(sheet, 0) == {"Class": ["FX", "Rates"], "Days": ["10"]}
