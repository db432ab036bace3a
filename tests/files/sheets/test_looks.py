"""Indents, and number formats that scale."""

import os
import re
import shutil
import subprocess
import zipfile

import openpyxl
import pytest
from openpyxl.styles import Alignment

from limitdesk.faults import InputError
from limitdesk.files.sheets.number_formats import scaling
from limitdesk.files.sheets.workbook_file import WorkbookFile

FORMATS = ["#,##0,", '0.0,,"m"', "0.00%", '#,##0 "Kč"', '0.0"%"', "General", "0.0%", "#,##0,;[Red]-#,##0,"]
SHOWN_IN = {1: 3, 2: 6, 3: -2, 7: -2, 8: 3}


@pytest.mark.parametrize(
    ("number_format", "power", "unit"),
    [
        *((f'#,##0 "{text}"', 0, "") for text in ("Kč", "kr", "KM", "MDL", "m²", "m/s", "K.č", "TND", "a,b%", "0,")),
        *((code, 0, "") for code in (r"0\ \K\č", "0 [$Kč-405]", "0 [$K-455]", "[$-409]0", "0_%", "0*%", "dd mmm, yy")),
        ('#,##0, "Kč"', 3, ""),
        ("0,.0", 3, ""),
        ("0.0,,_);(0.0,,)", 6, ""),
        ('"["0.0,,"m]"', 6, "m"),
        ('[<1000]0;0,"k"', 3, "k"),
        ('0 "kEUR"', 0, "k"),
        ('0 "T€"', 0, "k"),
        ("0 [$k€-40C]", 0, "k"),
        ('0 "Mio. Kč"', 0, "mio"),
        ('General" EUR bn"', 0, "bn"),
        ('0 "k (2020)"', 0, "k"),
        (r"0.0\%", 0, "%"),
        ("0.0 %", -2, "%"),
    ],
)
def test_only_symbols_scale_and_only_whole_words_are_units(number_format, power, unit):
    assert scaling(number_format) == (power, unit)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    book = openpyxl.Workbook()
    sheet = book.active
    for row in range(1, 301):
        sheet.append([f"Book {row}", *[5000 + row] * len(FORMATS)])
        for cell, number_format in zip(sheet[row][1:], FORMATS, strict=True):
            cell.number_format = number_format
    sheet["B1"].number_format, sheet["G1"].number_format = "0", "0%"  # outvoted
    sheet["A2"].alignment = sheet["C2"].alignment = Alignment("left", indent=1)
    sheet["A3"].alignment = sheet["A299"].alignment = Alignment("left", indent=2)
    sheet["A4"].alignment = Alignment("right", indent=1)
    sheet["A5"] = "\xa0 Swaps"
    book.create_sheet("other").append([7])
    book.save((found := tmp_path_factory.mktemp("looks")) / "a.xlsx")
    with zipfile.ZipFile(found / "a.xlsx") as usual, zipfile.ZipFile(found / "a.unusual", "w") as unusual:
        for name in usual.namelist():
            unusual.writestr(name, re.sub(rb'<c r="\w+"', b"<c", usual.read(name)))
    return found


def converted(folder, suffix):
    if not (folder / f"a.{suffix}").exists():
        if not (office := shutil.which("soffice")) and not os.environ.get("CI"):
            pytest.skip("needs LibreOffice")
        profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
        command = [office, profile, "--headless", "--convert-to", suffix, "a.xlsx"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return folder / f"a.{suffix}"


@pytest.mark.parametrize("suffix", ["xlsx", "unusual", "xls", "ods"])
def test_indents_and_scales_in_every_format(folder, suffix):
    sheet = WorkbookFile(converted(folder, suffix)).sheet("Sheet", "")
    assert (sheet.shown_in, sheet.rows[4][:2]) == (SHOWN_IN, ["Swaps", 5005])
    assert sheet.indents.keys() == {(1, 0), (2, 0), (4, 0), (298, 0)}
    assert 0 < sheet.indents[1, 0] < sheet.indents[2, 0] == sheet.indents[298, 0]


def test_an_xls_with_stray_bytes_a_chart_sheet_or_a_damaged_sheet(folder):
    def opened(data):
        (folder / "b.xls").write_bytes(data)
        return WorkbookFile(folder / "b.xls")

    data = converted(folder, "xls").read_bytes()
    whole = opened(data).sheet("Sheet", "")
    assert opened(b"\r\n" + data).sheet("Sheet", "") == whole
    for kind in (b"\x01", b"\x02", b"\x06"):  # macros, a chart, a module
        book = opened(data.replace(b"\x00\x05\x00Sheet", kind + b"\x05\x00Sheet"))
        assert (book.sheet_names, book.sheet("other", "").rows) == (["other"], [[7]])
    # The record of the number 7 is given a kind for which it is too short.
    seven = re.compile(rb"\x7e\x02(\x0a\x00\x00\x00\x00\x00..\x1e\x00)\x00\x00", re.DOTALL)
    book = opened(seven.sub(b"\x03\x02\\1\x00\x00", data))
    assert book.sheet("Sheet", "") == whole
    with pytest.raises(InputError, match=r"sheet 'other' of b\.xls is damaged"):
        book.sheet("other", "")
