"""Excel's clipboard format "XML Spreadsheet", which holds a cell's real number where the text holds what it shows."""

import html
import re
from dataclasses import dataclass, field
from datetime import date
from xml.etree.ElementTree import ParseError

from limitdesk.files.sheets.markup.xml_rows import SPACE, XmlRow, XmlRows
from limitdesk.files.sheets.number_formats import scaling

from ..digits import every_digit
from .blocks import SEP, Block, Place, Steps

MIME = 'application/x-qt-windows-mime;value="XML Spreadsheet"'
SHOWN_ONLY = (
    "The figures were pasted as Excel shows them, perhaps rounded, since its exact ones did not match the block. "
    "Copy one unbroken range to get every digit."
)
_BYTES_AT_A_TIME = 100_000

HEAD = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<?mso-application progid="Excel.Sheet"?>\n'
    f'<Workbook xmlns="{SPACE}" xmlns:ss="{SPACE}"><Styles>'
    '<Style ss:ID="text"><NumberFormat ss:Format="@"/></Style>'
    '<Style ss:ID="rate"><NumberFormat ss:Format="Percent"/></Style>'
    '<Style ss:ID="date"><NumberFormat ss:Format="Short Date"/></Style>'
    '</Styles><Worksheet ss:Name="LimitDesk">'
    '<Table ss:ExpandedColumnCount="{columns}" ss:ExpandedRowCount="{rows}">\n'
)
TAIL = "</Table></Worksheet></Workbook>\n"


def number_cell(digits: str, *, rate: bool) -> str:
    style = ' ss:StyleID="rate"' if rate else ""
    return f'<Cell{style}><Data ss:Type="Number">{digits}</Data></Cell>'


def date_cell(day: date) -> str:
    return f'<Cell ss:StyleID="date"><Data ss:Type="DateTime">{day.isoformat()}T00:00:00.000</Data></Cell>'


def text_cell(text: str) -> str:
    """As text, so that 001 keeps its zeros and =A1 is no formula."""
    legal = re.sub("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "\ufffd", html.escape(text, quote=False))
    legal = re.sub("[\t\n\r]", lambda found: f"&#{ord(found[0])};", legal)
    return f'<Cell ss:StyleID="text"><Data ss:Type="String">{legal}</Data></Cell>' if text else "<Cell/>"


def complete(block: Block, data: bytes) -> Steps[None]:
    """Gives a block of Excel's text its exact figures, dates, errors and merged cells, or else a remark."""
    sheet = _Sheet()
    end = data.rfind(b">") + 1  # Windows pads the data
    try:
        for start in range(0, end, _BYTES_AT_A_TIME):
            if start:
                yield
            sheet.take(data[start : min(end, start + _BYTES_AT_A_TIME)])
        sheet.parser.close()
    except (ParseError, ValueError, ArithmeticError):
        block.remark = SHOWN_ONLY
        return
    filled = [line for line in range(len(block.shown)) if not block.is_blank(line)]
    widths = (block.shown[line].rstrip(f"{SEP} ").count(SEP) + 1 for line in filled)
    extent = (filled[-1] + 1 if filled else 0), max(widths, default=0)
    yield from sheet.give(block, extent)


@dataclass
class _Row:
    exact: str
    texts: dict[int, str] = field(default_factory=dict)  # only those that the plain text may have garbled
    errors: dict[int, str] = field(default_factory=dict)
    width: int = 0  # up to its last filled cell


class _Sheet:
    def __init__(self) -> None:
        self.parser = XmlRows()
        self._rows: dict[int, _Row] = {}
        self._merged: list[tuple[Place, Place]] = []

    def take(self, data: bytes) -> None:
        for row in self.parser.feed(data):
            self._row(row)

    def give(self, block: Block, extent: Place) -> Steps[None]:
        """The text may leave out hidden rows and columns; whichever reading has its extent is the right one."""
        rows, columns = range(self.parser.height), range(max((row.width for row in self._rows.values()), default=0))
        seen_rows = [row for row in rows if row not in self.parser.hidden_rows]
        seen_columns = [column for column in columns if column not in self.parser.hidden_columns]
        for down, across in ((rows, columns), (seen_rows, columns), (rows, seen_columns), (seen_rows, seen_columns)):
            lines = {row: line for line, row in enumerate(down) if row in self._rows}
            places = {column: place for place, column in enumerate(across)}
            if (max(lines.values(), default=-1) + 1, len(places)) == extent:
                break
        else:
            block.remark = SHOWN_ONLY
            return
        for count, (number, line) in enumerate(lines.items(), 1):
            row = self._rows[number]
            block.exact[line] = row.exact
            if len(across) < len(columns):
                block.exact[line] = SEP.join(c for place, c in enumerate(row.exact.split(SEP)) if place in places)
            if row.texts:
                texts, shown = {places.get(c): text for c, text in row.texts.items()}, block.shown[line].split(SEP)
                block.shown[line] = SEP.join(texts.get(place, text) for place, text in enumerate(shown))
            block.errors |= {(line, places[column]): text for column, text in row.errors.items() if column in places}
            if count % 1000 == 0:
                yield
        for (top, left), (bottom, right) in self._merged:
            if top in lines and left in places:
                first = lines[top], places[left]
                block.merged.append((first, (first[0] + bottom - top, first[1] + right - left)))

    def _row(self, found: XmlRow) -> None:
        row, exact = _Row(""), list[str]()
        for cell in found.cells:
            if not cell.text.strip():
                continue
            column, row.width = cell.column, cell.column + 1
            exact += [""] * (row.width - len(exact))
            if cell.kind == "Number":
                exact[column] = _as_typed(float(cell.text), cell.number_format)
            elif cell.kind == "DateTime":
                exact[column] = date.fromisoformat(cell.text[:10]).isoformat()
            elif cell.kind == "Error":
                row.errors[column] = cell.text
            elif cell.kind == "String" and '"' in cell.text:
                row.texts[column] = cell.text
            if cell.last != (found.number, column):
                self._merged.append(((found.number, column), cell.last))
        if row.width:
            row.exact, self._rows[found.number] = SEP.join(exact), row


def _as_typed(value: float, number_format: str) -> str:
    """12.5%, or 2.5m if it is shown in millions. A format that divides says that the cell holds ones."""
    power, unit = scaling(number_format)
    if power and not unit:
        power, unit = 3, "k"
    return every_digit(value, -power) + unit
