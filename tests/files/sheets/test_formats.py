"""The .xls and .ods files come from LibreOffice. It writes no .xlsb, so that is built from Microsoft's [MS-XLSB]."""

import os
import shutil
import struct
import subprocess
import zipfile
from datetime import datetime

import numpy as np
import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from limitdesk.faults import InputError
from limitdesk.files.reader import read_study
from limitdesk.files.sheets.workbook_file import WorkbookFile
from limitdesk.study import Grid

RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
SHEETS = {
    "portfolios": [["portfolio", "parent"], ["Top"], ["001", "Top"], ["NA", "Top"]],
    "instruments": [["instrument", "mean"], ["X", "=1-1"]],
    "pnl": [["Date", "Books"], [None, "001", "NA"], [43466, 1.5, -2], [43467, None, 4]],
}
PNL = Grid(["2023-01-02", "2023-01-03"], ["001", "NA"], [[1.5, -2], [float("nan"), 4]])
BAD = {"positions": [["instrument", "A", "B", "C", "001"], ["X", 1], ["Y", 2, 3, 4, "=1/0"]]}
GAPS = {"returns": [["scenario", "X"], *([f"S{row}", f'=IF(A{row}="S2",1,"")'] for row in range(2, 6))]}


def record(kind, body=b""):
    def number(value):
        return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + number(value >> 7)

    return number(kind) + number(len(body)) + body


def wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def relations(entries):
    listed = "".join(f'<Relationship Id="{i}" Type="{RELATIONS}/{kind}" Target="{to}"/>' for i, kind, to in entries)
    return (
        f'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">{listed}</Relationships>'
    )


def xlsb_sheet(name, rows):
    data = bytearray(record(129)) + record(148, struct.pack("<4I", 0, len(rows) - 1, 0, 2)) + record(145)
    for row, cells in enumerate(rows):
        data += record(0, struct.pack("<IIH", row, 0, 300) + bytes(7))
        for column, cell in enumerate(cells):
            start = struct.pack("<II", column, 0)
            if cell == "=1/0":
                data += record(3, start + b"\x07")
            elif cell == "=1-1":
                data += record(9, start + bytes(10) + struct.pack("<I", 3) + b"\x1e\x00\x00" + bytes(4))
            elif cell is not None:
                data += (
                    record(6, start + wide(cell))
                    if isinstance(cell, str)
                    else record(5, start + struct.pack("<d", cell))
                )
    merges = [record(176, struct.pack("<4I", *span)) for span in ((0, 1, 0, 0), (0, 0, 1, 2)) if name == "pnl"]
    return (
        data + record(146) + record(177, struct.pack("<I", len(merges))) + b"".join(merges) + record(178) + record(130)
    )


def write_xlsb(path, sheets, calculate_on_opening=False):
    listed = b"".join(record(156, struct.pack("<II", 0, n + 1) + wide(f"r{n}") + wide(s)) for n, s in enumerate(sheets))
    in_1904 = record(153, struct.pack("<II", 1, 0) + wide(""))
    calculation = record(157, bytes(24) + struct.pack("<H", calculate_on_opening))
    with zipfile.ZipFile(path, "w") as package:
        package.writestr("_rels/.rels", relations([("r", "officeDocument", "xl/workbook.bin")]))
        package.writestr(
            "xl/workbook.bin",
            record(131) + in_1904 + record(143) + listed + record(144) + calculation + record(132),
        )
        parts = [(f"r{n}", "worksheet", f"worksheets/sheet{n}.bin") for n in range(len(sheets))]
        package.writestr("xl/_rels/workbook.bin.rels", relations(parts))
        for (_, _, part), (name, rows) in zip(parts, sheets.items(), strict=True):
            package.writestr(f"xl/{part}", xlsb_sheet(name, rows))


def test_an_xlsb_gives_its_styles_and_skips_its_chart(tmp_path):
    def style(number_format, indent):
        return record(47, struct.pack("<2H7xB4x", 0, number_format, indent))

    write_xlsb(path := tmp_path / "a.xlsb", {"Chart": [[]], "a": [["Rates", 1.0, 2.0, 3.0]]})
    with zipfile.ZipFile(path) as package:
        parts = {name: package.read(name).replace(b'/worksheet"', b'/chartsheet"', 1) for name in package.namelist()}
    for column, start in enumerate((record(6, bytes(22))[:2], b"\x05\x10", b"\x05\x10")):
        old, new = (start + struct.pack("<II", column, number) for number in (0, column + 1))
        parts["xl/worksheets/sheet1.bin"] = parts["xl/worksheets/sheet1.bin"].replace(old, new)
    formats = record(615, struct.pack("<I", 1)) + record(44, struct.pack("<H", 164) + wide("#,##0,")) + record(616)
    styles = record(617, struct.pack("<I", 4)) + style(0, 0) + style(0, 2) + style(164, 0) + style(10, 0) + record(618)
    with zipfile.ZipFile(path, "w") as package:
        for name, content in (parts | {"xl/styles.bin": formats + styles}).items():
            package.writestr(name, content)
    sheet = (book := WorkbookFile(path)).sheet("a", "")
    assert (book.sheet_names, sheet.rows) == (["a"], [["Rates", 1, 2, 3]])
    assert (sheet.indents, sheet.shown_in) == ({(0, 0): 6}, {1: 3, 2: -2})


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    folder = tmp_path_factory.mktemp("formats")
    for name, sheets in (("good", SHEETS), ("bad", SHEETS | BAD), ("gaps", SHEETS | GAPS)):
        write_xlsb(folder / f"{name}.xlsb", sheets)
        book = openpyxl.Workbook()
        book.epoch = CALENDAR_MAC_1904
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book["pnl"]["A4"] = datetime(2023, 1, 3)
        book["pnl"].merge_cells("A1:A2")
        book["pnl"].merge_cells("B1:C1")
        book.save(folder / f"{name}.xlsx")
    return folder


@pytest.mark.parametrize("suffix", ["xlsb", "xls", "ods"])
def test_other_formats_read_alike_and_their_errors_never_pass_for_blanks(books, suffix):
    if suffix != "xlsb":
        if not (office := shutil.which("soffice")) and not os.environ.get("CI"):
            pytest.skip("needs LibreOffice")
        profile = f"-env:UserInstallation={(books / 'profile').as_uri()}"
        command = [office, profile, "--headless", "--convert-to", suffix, "good.xlsx", "bad.xlsx", "gaps.xlsx"]
        subprocess.run(command, cwd=books, check=True, capture_output=True)
    study = read_study(books / f"good.{suffix}")
    assert (study.pnl, study.hierarchy.books, study.import_warnings) == (PNL, ("001", "NA"), ())
    assert study.instruments.cell("X", "mean") == 0
    with pytest.raises(InputError) as caught:
        read_study(books / f"bad.{suffix}")
    assert str(caught.value) == "positions, row 'Y', column '001': shows the error #DIV/0! (sheet 'positions', cell E3)"
    if suffix == "xls":  # FILEPASS, in place of the record that follows the start of the workbook
        locked = (books / "good.xls").read_bytes().replace(b"\xe1\x00\x02\x00\xb0\x04", b"\x2f\x00\x02\x00\x01\x00")
        (books / "locked.xls").write_bytes(locked)
        with pytest.raises(InputError, match="has a password"):
            read_study(books / "locked.xls")
        # Without RecalcId, the record that names the engine which has calculated the formulas.
        (books / "raw.xls").write_bytes(
            (books / "good.xls").read_bytes().replace(b"\xc1\x01\x08\x00", b"\xff\x0f\x08\x00")
        )
        try:  # some versions of LibreOffice save the empty text, others 0
            assert np.isnan(read_study(books / "gaps.xls").returns.values[1:]).all()
        except InputError as error:
            assert [fault.row for fault in error.faults] == ["S3", "S4", "S5"]
    if suffix == "xlsb":
        write_xlsb(books / "raw.xlsb", SHEETS, calculate_on_opening=True)
    if suffix != "ods":
        with pytest.raises(InputError, match=r"row 'X', column 'mean': is a formula without a saved result.*B2\)$"):
            read_study(books / f"raw.{suffix}")
