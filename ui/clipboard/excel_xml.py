"""Excel's clipboard format "XML Spreadsheet", which holds a cell's real number where the text holds what it shows."""

import html
import re
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

from ..digits import every_digit
from .blocks import SEP, Block, Place, Steps

MIME = 'application/x-qt-windows-mime;value="XML Spreadsheet"'
SHOWN_ONLY = (
    "The figures were pasted as Excel shows them, perhaps rounded, since its exact ones did not match the block. "
    "Copy one unbroken range to get every digit."
)
_SPACE = "urn:schemas-microsoft-com:office:spreadsheet"
_SS = f"{{{_SPACE}}}"
_BYTES_AT_A_TIME = 100_000
_MOST_ROWS, _MOST_COLUMNS = 1 << 20, 1 << 14  # of a sheet

HEAD = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<?mso-application progid="Excel.Sheet"?>\n'
    f'<Workbook xmlns="{_SPACE}" xmlns:ss="{_SPACE}"><Styles>'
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
    sheet, parser = _Sheet(), XMLPullParser(("start", "end"))  # type: ignore[var-annotated]
    end = data.rfind(b">") + 1  # Windows pads the data
    try:
        for start in range(0, end, _BYTES_AT_A_TIME):
            if start:
                yield
            parser.feed(data[start : min(end, start + _BYTES_AT_A_TIME)])
            for event, element in parser.read_events():  # type: ignore[misc]
                if (event, element.tag) in sheet.takers:  # type: ignore[union-attr]
                    sheet.takers[event, element.tag](element)  # type: ignore[union-attr,arg-type]
        parser.close()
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
        self.takers = {
            ("end", f"{_SS}Style"): self._style,
            ("start", f"{_SS}Table"): self._table,
            ("end", f"{_SS}Column"): self._column,
            ("end", f"{_SS}Row"): self._row,
        }
        self._formats: dict[str | None, str] = {}
        self._table_style = "Default"
        self._column_styles: dict[int, str | None] = {}
        self._hidden_rows: set[int] = set()
        self._hidden_columns: set[int] = set()
        self._rows: dict[int, _Row] = {}
        self._merged: list[tuple[Place, Place]] = []
        self._height = self._width = 0

    def give(self, block: Block, extent: Place) -> Steps[None]:
        """The text may leave out hidden rows and columns; whichever reading has its extent is the right one."""
        rows, columns = range(self._height), range(max((row.width for row in self._rows.values()), default=0))
        seen_rows = [row for row in rows if row not in self._hidden_rows]
        seen_columns = [column for column in columns if column not in self._hidden_columns]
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

    def _style(self, element: Element) -> None:
        own = element.find(f"{_SS}NumberFormat")
        inherited = self._formats.get(element.get(f"{_SS}Parent", "Default"), "")
        self._formats[element.get(f"{_SS}ID")] = inherited if own is None else own.get(f"{_SS}Format", "")

    def _table(self, element: Element) -> None:
        self._table_style = element.get(f"{_SS}StyleID", "Default")

    def _column(self, element: Element) -> None:
        columns = _span(element, self._width, _MOST_COLUMNS)
        self._width = columns.stop
        self._column_styles |= dict.fromkeys(columns, element.get(f"{_SS}StyleID"))
        self._hidden_columns.update(columns if element.get(f"{_SS}Hidden") == "1" else ())

    def _row(self, element: Element) -> None:
        numbers = _span(element, self._height, _MOST_ROWS)
        self._height, row, exact = numbers.stop, _Row(""), list[str]()
        self._hidden_rows.update(numbers if element.get(f"{_SS}Hidden") == "1" else ())
        for cell in element.findall(f"{_SS}Cell"):
            columns = _span(cell, len(exact), _MOST_COLUMNS, "MergeAcross")
            exact += [""] * (columns.stop - len(exact))
            data, column = cell.find(f"{_SS}Data"), columns.start  # not that of its comment
            if data is None or not (text := "".join(data.itertext())).strip():
                continue
            kind, row.width = data.get(f"{_SS}Type"), column + 1
            if kind == "Number":
                style = cell.get(f"{_SS}StyleID") or element.get(f"{_SS}StyleID") or self._column_styles.get(column)
                power, unit = _scaling(self._formats.get(style or self._table_style, ""))
                exact[column] = every_digit(float(text), power) + unit
            elif kind == "DateTime":
                exact[column] = date.fromisoformat(text[:10]).isoformat()
            elif kind == "Error":
                row.errors[column] = text
            elif kind == "String" and '"' in text:
                row.texts[column] = text
            below = int(cell.get(f"{_SS}MergeDown", 0))
            if below or len(columns) > 1:
                self._merged.append(((numbers.start, column), (numbers.start + below, columns[-1])))
        if row.width:
            row.exact, self._rows[numbers.start] = SEP.join(exact), row
        element.clear()


def _span(element: Element, following: int, most: int, further: str = "Span") -> range:
    """An element follows the one before, unless it names its index."""
    first = int(element.get(f"{_SS}Index", following + 1)) - 1
    places = range(first, first + 1 + int(element.get(_SS + further, 0)))
    if not following <= first < places.stop <= most:
        raise ValueError("not a sheet")
    return places


@lru_cache
def _scaling(number_format: str) -> tuple[int, str]:
    """The power of ten and the sign with which the number would be typed: 12.5%, or 2.5m if it is shown in millions."""
    section = re.match(r'(?:"[^"]*"|\\.|[^;])*', re.sub(r"\[[^\]]*\]|[_*].", "", number_format))
    literal = r'"[^"]*"|\\.'
    first = section[0] if section else ""
    code = re.sub(literal, "", first)
    if code == "Percent" or "%" in code:
        return 2, "%"
    commas = len(found[1]) if (found := re.search(r"[0#?](,+)(?!,*[0#?])", code)) else 0
    after = re.sub(r'["\\]', "", re.split(r"[0#?]", first)[-1]) if re.search(r"[0#?]", code) else ""
    if unit := re.match(r"[, ]*(%|(?:k|tsd|mio|mrd|mn|md|m|bn)(?![a-z]))", after.lower()):
        return -3 * commas, unit[1]
    return (-3, "k") if commas else (0, "")
