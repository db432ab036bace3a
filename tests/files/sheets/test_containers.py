"""Sound workbooks, packed in the ways of programs other than Excel."""

import io
import re
import struct
import zipfile
from datetime import date

import openpyxl
import pytest
from openpyxl.chart import BarChart

from limitdesk.faults import InputError
from limitdesk.files.reader import read_study
from limitdesk.files.sheets.decoding import Decoder
from limitdesk.files.sheets.sheet import Unreadable, text_of
from limitdesk.files.sheets.workbook_file import WorkbookFile

ROWS = [["date", "Kč"], [date(2024, 1, 2), 1.5], [date(2024, 1, 3), -2.0]]
MAIN = b"http://schemas.openxmlformats.org/spreadsheetml/2006/main"
RELATIONS = b"http://schemas.openxmlformats.org/officeDocument/2006/relationships"
SHEET = "xl/worksheets/sheet1.xml"


@pytest.fixture(scope="module")
def parts():
    book = openpyxl.Workbook()
    book.active.title = "pnl"
    for row in ROWS:
        book.active.append(row)
    book.create_chartsheet("Chart", 0).add_chart(BarChart())
    book.create_sheet("other").append([7])
    book.save(stream := io.BytesIO())
    with zipfile.ZipFile(stream) as package:
        found = {name: package.read(name) for name in package.namelist()}
    shared = b'<Relationship Id="s" Type="%s/sharedStrings" Target="sharedStrings.xml"/></Relationships>' % RELATIONS
    if "xl/sharedStrings.xml" not in found:
        found[SHEET] = found[SHEET].replace(b't="inlineStr"><is><t>date</t></is>', b't="s"><v>0</v>')
        found["xl/sharedStrings.xml"] = b'<sst xmlns="%s"><si><t>date</t></si></sst>' % MAIN
        found["xl/_rels/workbook.xml.rels"] = found["xl/_rels/workbook.xml.rels"].replace(b"</Relationships>", shared)
    assert b't="s"' in found[SHEET]
    return found


def packed(parts):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as package:
        for name, content in parts.items():
            package.writestr(name, content)
    return stream.getvalue()


def edited(*pairs, names=False):
    def edit(parts):
        for old, new in zip(pairs[::2], pairs[1::2], strict=True):
            before = parts
            parts = {
                re.sub(old, new, name.encode()).decode() if names else name: re.sub(old, new, content)
                for name, content in parts.items()
            }
            assert parts != before
        return packed(parts)

    return edit


def renamed(rename):
    return lambda parts: packed({rename(name): content for name, content in parts.items()})


def without(unwanted):
    return lambda parts: packed({name: content for name, content in parts.items() if name != unwanted})


def prefixed(parts):
    def edit(xml):
        return re.sub(rb"<(/?)(?=\w+[ />])", rb"<\1x:", xml).replace(b'xmlns="' + MAIN, b'xmlns:x="' + MAIN)

    return packed({name: edit(content) if MAIN in content else content for name, content in parts.items()})


WAYS = {
    "as it is": packed,
    "backslashes": renamed(lambda name: name.replace("/", "\\")),
    "capitals": renamed(str.upper),
    "leading slash": renamed("/{}".format),
    "leading dot": renamed("./{}".format),
    "relative targets": edited(b'Target="/xl/', b'Target="'),
    "targets from the root": edited(b'Target="/xl/', b'Target="xl/'),
    "roundabout targets": edited(b'Target="/xl/', b'Target="../xl/./'),
    "backslashes in targets": edited(b"/xl/worksheets/", rb"worksheets\\"),
    "sheets in no folder": edited(b"worksheets/", b"", names=True),
    "escaped names": edited(rb"sheet1\.xml", b"my%20sheet.xml", names=True),
    "other names": edited(rb"(workbook|styles|sharedStrings)\.xml", rb"\g<1>2.xml", b"xl/", b"book/", names=True),
    "strict": edited(
        *(MAIN, b"http://purl.oclc.org/ooxml/spreadsheetml/main"),
        *(RELATIONS, b"http://purl.oclc.org/ooxml/officeDocument/relationships"),
        *(b't="n"><v>45293<', b't="d"><v>2024-01-02<'),
    ),
    "prefixes": prefixed,
    "another prefix for relations": edited(b"xmlns:r=", b"xmlns:rel=", b" r:id", b" rel:id"),
    "dialog sheet": edited(b"chartsheet", b"dialogsheet", names=True),
    "macro sheet": edited(b'/chartsheet"', b'/xlMacrosheet"'),
    "module of macros": edited(b"</sheets>", b'<sheet xmlns:r="r" name="M" state="veryHidden" r:id=""/></sheets>'),
    "odd state": edited(b'state="visible"', b'state="show"'),
    "no dimension": edited(b"<dimension[^>]*>", b""),
    "wrong dimension": edited(b'<dimension ref="[^"]*"', b'<dimension ref="A1"'),
    "whole dimension": edited(b'<dimension ref="[^"]*"', b'<dimension ref="A1:XFD1048576"'),
    "empty dimension": edited(b'<dimension ref="[^"]*"', b'<dimension ref=""'),
    "reversed dimension": edited(b'<dimension ref="[^"]*"', b'<dimension ref="A1:B0"'),
    "no addresses": edited(b' r="[A-Z]*[0-9]+"', b""),
    "no content types": without("[Content_Types].xml"),
    "no root relations": without("_rels/.rels"),
    "empty merges": edited(b"</sheetData>", b'</sheetData><mergeCells count="0"/>'),
    "merges with dollars": edited(
        b"</sheetData>", b'</sheetData><mergeCells><mergeCell ref="$C$1:$D$1"/></mergeCells>'
    ),
    "dimension with dollars": edited(b'<dimension ref="[^"]*"', b'<dimension ref="$A$1:$B$3"'),
    "empty shared text": edited(b"<si>", b"<si/><si>", b't="s"><v>0', b't="s"><v>1'),
    "empty values": edited(b'</row><row r="3"', b'<c r="C2" t="s"><v/></c><c r="D2"><v/></c></row><row r="3"'),
    "small letters": edited(b'r="B', b'r="b'),
    "format without a code": edited(b"</numFmts>", b'<numFmt numFmtId="199"/></numFmts>'),
    "line before the declaration": lambda parts: packed(
        {n: b'\n<?xml version="1.0"?>' + c for n, c in parts.items() if b"<?xml" not in c}
    ),
    "utf-16": lambda parts: packed({name: content.decode().encode("utf-16") for name, content in parts.items()}),
    "byte order marks": lambda parts: packed({name: b"\xef\xbb\xbf" + content for name, content in parts.items()}),
    "bytes before": lambda parts: b"\xef\xbb\xbf\r\n<b>Notice</b>" + packed(parts),
    "bytes after": lambda parts: packed(parts) + b"<html>" * 20_000,
}


def opened(folder, data, name="pnl.xlsx", decoder=None):
    (folder / name).write_bytes(data)
    return WorkbookFile(folder / name, decoder)


def texts(rows):
    return [[text_of(cell) for cell in row] for row in rows]


@pytest.mark.parametrize("way", WAYS)
def test_a_sound_workbook_is_read_however_it_is_packed(tmp_path, parts, way):
    book = opened(tmp_path, WAYS[way](parts))
    assert book.sheet_names == ["pnl", "other"]
    assert book.sheet("pnl", "").rows == ROWS


def test_without_styles_dates_are_serial_numbers(tmp_path, parts):
    assert opened(tmp_path, without("xl/styles.xml")(parts)).sheet("pnl", "").rows[1] == [45293, 1.5]


@pytest.mark.parametrize("error", ["#SPILL!", "#GETTING_DATA", "Err:502"])
def test_an_uncommon_error_spoils_only_its_cell(tmp_path, parts, error):
    book = opened(tmp_path, edited(rb't="n"><v>1\.5', b't="e"><v>' + error.encode())(parts))
    assert [row[1] for row in book.sheet("pnl", "").rows] == ["Kč", Unreadable(f"shows the error {error}"), -2]


@pytest.mark.parametrize(
    "damage",
    [
        without(SHEET),
        without("xl/sharedStrings.xml"),
        lambda parts: packed(parts | {SHEET: parts[SHEET].partition(b'<row r="3"')[0]}),
        lambda parts: packed(parts).replace(b"<v>1.5<", b"<v>2.5<"),
    ],
)
def test_a_damaged_sheet_is_named_and_the_others_are_read(tmp_path, parts, damage):
    book = opened(tmp_path, damage(parts))
    with pytest.raises(InputError, match=r"sheet 'pnl' of pnl\.xlsx is damaged"):
        book.sheet("pnl", "pnl")
    assert book.sheet("other", "").rows == [[7]]


def test_a_worksheet_of_excel_2_has_no_container(tmp_path):
    cells = [(4, 0, 0, b"\x04book"), (3, 1, 0, struct.pack("<d", 1.5)), (5, 2, 0, b"\x07\x01")]
    records = [(kind, struct.pack("<2H3x", row, column) + value) for kind, row, column, value in cells]
    records = [(9, struct.pack("<2H", 2, 16)), *records, (10, b"")]
    book = opened(tmp_path, b"".join(struct.pack("<2H", kind, len(body)) + body for kind, body in records), "a.xls")
    assert book.sheet(*book.sheet_names, "").rows == [["book"], [1.5], [Unreadable("shows the error #DIV/0!")]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1250"])
@pytest.mark.parametrize("separator", "\t;,")
def test_text_under_a_workbooks_name_is_one_sheet(tmp_path, encoding, separator):
    text = "\r\n".join(map(separator.join, texts(ROWS)))
    book = opened(tmp_path, text.encode(encoding), "March.xls", Decoder("cp1250"))
    sheet = book.sheet("March", "pnl")
    assert (book.sheet_names, sheet.rows, sheet.separator) == (["March"], texts(ROWS), separator)


@pytest.mark.parametrize("data", [b"%PDF-1.7\n1 0 obj\n", bytes(range(256)) * 9, b'<?xml version="1.0"?>\n<trades/>'])
def test_other_files_do_not_pass_for_text(tmp_path, data):
    with pytest.raises(InputError, match="is not a workbook"):
        opened(tmp_path, data)


def test_a_workbook_named_csv(tmp_path, parts):
    assert opened(tmp_path, packed(parts), "portfolios.csv").sheet("pnl", "").rows == ROWS
    with pytest.raises(InputError, match=r"portfolios\.csv is a workbook, not CSV text"):
        read_study(tmp_path)
