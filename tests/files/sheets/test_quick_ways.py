"""Large tables are searched, not parsed cell by cell; that must lose no check."""

import random
import re

import numpy as np
import openpyxl
import pytest

from limitdesk.files.sheets.plain_rows import plain_numbers
from limitdesk.files.sheets.sheet import address
from limitdesk.files.sheets.workbooks.scan_xlsx import XlsxBook, _at_most
from limitdesk.files.text.numbers import parse_number
from limitdesk.files.writer import write_study
from limitdesk.study import Grid, Study

MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
CELLS = {  # what follows the address, and a word of its fault
    "><v>1</v></c>": None,
    ' s="1"/>': None,
    "><f>A1:C3</f><v>0.5</v></c>": None,
    '><f t="shared" si="0"/><v>2</v></c>': None,
    ' t="str"><f>IF(A1="e","",1)</f><v></v></c>': None,
    ' t="inlineStr"><is><t xml:space="preserve">t="e"</t></is></c>': None,
    ' t="e"><v>#N/A</v></c>': "#N/A",
    " s='2' t = 'e'><f>1/0</f><v>#DIV/0!</v></c>": "#DIV/0!",
    "><f>1+1</f></c>": "formula",
    "><f>1+1</f><v/></c>": "formula",
    "><f>1+1</f><v></v></c>": "formula",
    '><f t="shared" si="0"/></c>': "formula",
    ">\n <f>1-1</f>\n <v>0</v>\n</c>": "formula",
    "><f>1-1</f><v>0</v></c>": "formula",
}


@pytest.mark.parametrize("prefixed", [False, True])
def test_every_cell_without_a_value_is_found(prefixed):
    rng = random.Random(1)
    cells = {(row, column): rng.choice(list(CELLS)) for row in range(12) for column in range(30)}
    rows = ("".join(f'<c r="{address((row, c))}"{cells[row, c]}' for c in range(30)) for row in range(12))
    xml = f"<worksheet {MAIN}><sheetData>{''.join(f'<row>{row}</row>' for row in rows)}</sheetData></worksheet>"
    if prefixed:
        xml = re.sub("(</?)", r"\1x:", xml).replace("xmlns", "xmlns:x")
    book = '<sheets xmlns:r="r"><sheet name="a" r:id="1"/></sheets><calcPr fullCalcOnLoad="1"/>'
    found = XlsxBook(f"<workbook {MAIN}>{book}</workbook>".encode(), None).scan(xml.encode()).unreadable
    assert found.keys() == {at for at, cell in cells.items() if CELLS[cell]}
    assert all(CELLS[cells[at]] in fault.reason for at, fault in found.items())


@pytest.mark.parametrize("bound", [1, 9, 10, 26, 27, 702, 703, 1301])
def test_the_pattern_for_a_bound_admits_exactly_what_lies_within(bound):
    rows, columns = _at_most(str(bound), "0", "9"), _at_most(address((0, bound - 1))[:-1], "A", "Z")
    for number in range(1, 2000):
        assert bool(re.fullmatch(rows, str(number))) == (number <= bound)
        assert bool(re.fullmatch(columns, address((0, number - 1))[:-1])) == (number <= bound)


@pytest.mark.parametrize("mark", [".", ","])
def test_a_row_read_at_once_equals_its_cells_read_one_by_one(mark):
    rng, quick = random.Random(2), 0
    pieces = [*"0179", "12", "345", "678", "000", *".,.,' \xa0-()%e;"]
    for _ in range(20_000):
        text = "".join(rng.choices(pieces, k=rng.randint(1, 5))).strip()
        if text and (row := plain_numbers([text, "", 2.0], mark, may_be_grouped=True)) is not None:
            quick += 1
            assert np.array_equal(row, [parse_number(text, mark), np.nan, 2], equal_nan=True), text
    assert quick > 2000


def test_another_library_finds_the_written_numbers_in_their_cells(tmp_path):
    values = np.random.default_rng(3).standard_normal((4, 30))
    values[1, 0] = values[2] = np.nan
    write_study(Study(pnl=Grid(["a", "", "c", "d"], list(map(str, range(30))), values)), tmp_path / "a.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx")["pnl"]
    found = np.array(list(sheet.iter_rows(min_row=2, min_col=2, values_only=True)), float)
    assert np.array_equal(found, values, equal_nan=True)
    assert sheet["AE5"].number_format == "#,##0.0000_0"
