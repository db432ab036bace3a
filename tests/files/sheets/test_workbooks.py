import re
import zipfile
from datetime import date, datetime

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from limitdesk.faults import InputError
from limitdesk.files.reader import read_study
from limitdesk.files.writer import write_study, write_template
from limitdesk.study import Grid, Portfolio, Settings, Study
from limitdesk.study.portfolio import COLUMNS
from limitdesk.study.settings import FOR_NEW_STUDIES, SETTINGS
from limitdesk.study.study import GRIDS


def workbook(folder, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in ({"Portfolios": [["portfolio"], [4711]]} | sheets).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "study.xlsx")
    return folder / "study.xlsx"


def edit_xml(path, old, new):
    with zipfile.ZipFile(path) as package:
        parts = {name: package.read(name) for name in package.namelist()}
    assert any(re.search(old, xml) for xml in parts.values())
    with zipfile.ZipFile(path, "w") as package:
        for name, xml in parts.items():
            package.writestr(name, re.sub(old, new, xml))


def test_a_workbook_as_people_keep_it(tmp_path):
    pnl = [["Daily P&L"], [], [None, "Date", 4711], [None, datetime(2023, 1, 3, 17), "1.234"], [None, 44928, 2.5]]
    path = workbook(tmp_path, **{"P&L": pnl, "Notes": [["x"]], "SETTINGS": [["Setting", "Value"], ["capital", "7,5"]]})
    before = path.read_bytes()
    study = read_study(path)
    assert study.portfolios == (Portfolio("4711"),)
    assert study.pnl == Grid(["2023-01-03", "2023-01-02"], ["4711"], [[1234], [2.5]])
    assert [warning.message for warning in study.import_warnings] == [
        "sheet 'Notes' is not a known table and is left out"
    ]
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("cell", "words"),
    [("#N/A", "the error #N/A"), ("=1+1", "without a saved result"), (True, "'TRUE'"), (date(2023, 5, 1), "the date")],
)
def test_a_cell_without_a_number_never_passes_for_a_blank(tmp_path, cell, words):
    with pytest.raises(InputError) as caught:
        read_study(workbook(tmp_path, positions=[["instrument", "A"], ["X", 1], ["Y", cell]]))
    (fault,) = caught.value.faults
    assert (fault.table, fault.row, fault.column) == ("positions", "Y", "A")
    assert words in fault.message
    assert "sheet 'positions', cell B3" in fault.message


def test_a_formula_gives_its_saved_result_unless_that_is_a_placeholder(tmp_path):
    path = workbook(tmp_path, positions=[["instrument", "A"], ["X", "=1-1"]])
    edit_xml(path, b"</f>.*?</c>", b"</f><v>0</v></c>")
    with pytest.raises(InputError, match="without a saved result"):
        read_study(path)
    edit_xml(path, b'fullCalcOnLoad="1"', b"")
    assert read_study(path).positions.cell("X", "A") == 0


def test_cells_merged_down_a_column_get_a_warning(tmp_path):
    path = workbook(tmp_path, Portfolios=[["portfolio", "limit"], ["A", 5], ["B"]])
    book = openpyxl.load_workbook(path)
    book["Portfolios"].merge_cells("B2:B3")
    book.save(path)
    assert "merged" in read_study(path).import_warnings[0].message


@pytest.mark.parametrize(
    ("name", "data", "words"),
    [
        ("a.xlsx", b"text", "damaged"),
        ("a.xlsx", b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
        ("a.xls", b"", "damaged"),
    ],
)
def test_a_file_that_cannot_be_read_says_why(tmp_path, name, data, words):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(InputError, match=words):
        read_study(tmp_path / name)


def test_an_export_imports_back_equal(tmp_path, whole_study):
    write_study(whole_study, tmp_path / "a.xlsx")
    study = read_study(tmp_path / "a.xlsx")
    assert study == whole_study
    assert not study.import_warnings


@settings(derandomize=True, deadline=None, max_examples=40)
@given(
    st.text(min_size=1).filter(lambda name: name == name.strip()) | st.sampled_from(["_x0041_", "a\r\x01b", "Book"]),
    st.floats(allow_nan=False, allow_infinity=False),
    st.dates(),
)
def test_any_name_number_and_date_survives_excel(tmp_path_factory, name, number, day):
    study = Study(
        settings=Settings(title=name, capital=number, valid_from=day),
        portfolios=(Portfolio(name, limit=number),),
        prices=Grid([day.isoformat()], [name], [[number]]),
        book_correlations=Grid([name], [name], [[number]]),
    )
    path = tmp_path_factory.getbasetemp() / "any.xlsx"
    write_study(study, path)
    assert read_study(path) == study


def test_an_export_has_real_dates_and_numbers_and_no_formulas(tmp_path, whole_study):
    write_study(whole_study, tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert [cell.value for cell in book["prices"][2]] == [datetime(2023, 1, 3), 101.25]
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n", "d"}
    assert {sheet.freeze_panes for sheet in book} == {"B2"}


def test_the_template_explains_everything_and_imports_once_filled_in(tmp_path):
    write_template(path := tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(path)
    guide = {cell.value for row in book["guide"] for cell in row}
    assert {entry.help for entries in (SETTINGS, COLUMNS, GRIDS) for entry in entries.values()} <= guide
    assert '"any_use,full_use"' in [rule.formula1 for rule in book["settings"].data_validations.dataValidation]
    book["portfolios"].append(["Total"])
    book["positions"]["B1"] = "Total"
    book["positions"].append(["X", 5])
    book.save(path)
    study = read_study(path)
    assert (study.settings, study.portfolios) == (FOR_NEW_STUDIES, (Portfolio("Total"),))
    assert study.positions == Grid(["X"], ["Total"], [[5]])
    assert not study.import_warnings
