"""The rows of "XML Spreadsheet 2003", which Excel both saves and puts on the clipboard."""

from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, XMLPullParser

SPACE = "urn:schemas-microsoft-com:office:spreadsheet"

_SS = f"{{{SPACE}}}"
_MOST_ROWS, _MOST_COLUMNS = 1 << 20, 1 << 14  # of a sheet


class XmlCell(NamedTuple):
    """An XML cell is one with a value or a formula."""

    column: int
    last: tuple[int, int]  # the row and column to which it is merged
    kind: str  # Number, String, DateTime, Boolean or Error; blank for a formula without a result
    text: str
    number_format: str
    indent: int  # in levels


class XmlRow(NamedTuple):
    """An XML row holds its filled cells."""

    sheet: str
    number: int
    cells: list[XmlCell]


class XmlRows:
    """XML rows are parsed piece by piece. Height and hidden lines are those of the latest sheet."""

    def __init__(self) -> None:
        self._parser: Any = XMLPullParser(("start", "end"))
        self._styles: dict[str, tuple[str, int]] = {}
        self.sheet_names: list[str] = []
        self.is_1904 = False
        self._start_table("Default")

    def feed(self, data: bytes | str) -> Iterator[XmlRow]:
        """Raises ParseError and ValueError."""
        self._parser.feed(data)
        for event, element in self._parser.read_events():
            tag = element.tag.rpartition("}")[2]
            if event == "start":
                if tag == "Worksheet":
                    self.sheet_names.append(_get(element, "Name") or f"Sheet{len(self.sheet_names) + 1}")
                elif element.tag == f"{_SS}Table":
                    self._start_table(_get(element, "StyleID") or "Default")
            elif element.tag == f"{_SS}Row":
                yield self._row(element)
            elif element.tag == f"{_SS}Column":
                self._column(element)
            elif element.tag == f"{_SS}Style":
                self._style(element)
            elif tag == "Date1904":
                self.is_1904 = True

    def close(self) -> None:
        """Raises ParseError if the text has broken off."""
        self._parser.close()

    def _start_table(self, style: str) -> None:
        self._table_style, self._column_styles = style, dict[int, str]()
        self.hidden_rows, self.hidden_columns = set[int](), set[int]()
        self.height = self._width = 0

    def _style(self, element: Element) -> None:
        number_format, indent = self._styles.get(_get(element, "Parent") or "Default", ("", 0))
        for own in element.iterfind(f"{_SS}NumberFormat"):
            number_format = _get(own, "Format")
        for own in element.iterfind(f"{_SS}Alignment"):
            indent = 0 if _get(own, "Horizontal") == "Right" else int(_get(own, "Indent") or 0)
        self._styles[_get(element, "ID")] = number_format, indent

    def _column(self, element: Element) -> None:
        columns = _span(element, self._width, _MOST_COLUMNS)
        self._width = columns.stop
        self._column_styles |= dict.fromkeys(columns, _get(element, "StyleID"))
        self.hidden_columns.update(columns if _get(element, "Hidden") == "1" else ())

    def _row(self, element: Element) -> XmlRow:
        numbers, row_style = _span(element, self.height, _MOST_ROWS), _get(element, "StyleID")
        self.height, cells, columns = numbers.stop, [], range(0)
        self.hidden_rows.update(numbers if _get(element, "Hidden") == "1" else ())
        for cell in element.findall(f"{_SS}Cell"):
            columns = _span(cell, columns.stop, _MOST_COLUMNS, "MergeAcross")
            data = cell.find(f"{_SS}Data")  # not that of its comment
            if data is None and not _get(cell, "Formula"):
                continue
            kind, text = ("", "") if data is None else (_get(data, "Type") or "String", "".join(data.itertext()))
            style = _get(cell, "StyleID") or row_style or self._column_styles.get(columns.start) or self._table_style
            last = numbers.start + int(_get(cell, "MergeDown") or 0), columns[-1]
            cells.append(XmlCell(columns.start, last, kind, text, *self._styles.get(style, ("", 0))))
        element.clear()
        return XmlRow("".join(self.sheet_names[-1:]), numbers.start, cells)


def _get(element: Element, name: str) -> str:
    return element.get(_SS + name) or element.get(name) or ""


def _span(element: Element, following: int, most: int, further: str = "Span") -> range:
    """An element follows the one before, unless it names its index."""
    first = int(_get(element, "Index") or following + 1) - 1
    places = range(first, first + 1 + int(_get(element, further) or 0))
    if not following <= first < places.stop <= most:
        raise ValueError("not a sheet")
    return places
