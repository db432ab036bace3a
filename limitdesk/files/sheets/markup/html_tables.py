"""The tables of an HTML page, each with the text that stands above it."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from html.parser import HTMLParser
from typing import NamedTuple

from limitdesk.files.sheets.number_formats import scaling, shows_date
from limitdesk.files.sheets.scan import DAYS_TO_1904, ERROR_TEXT, PLAIN, Look, Scan, Tab, error_shown, sparse_tab
from limitdesk.files.size_limits import check_cells

from .html_styles import StyleSheet

_EPOCH = datetime(1899, 12, 30)
_HEADINGS = ("h1", "h2", "h3", "h4", "h5", "h6")
_BREAKS = {"br", "p", "div", "li", "hr", "center", "body", "caption", *_HEADINGS}
_UNSEEN = ("script", "style", "title", "xml", "select", "noframes")
_MOST_TITLES = 8  # rows
_MOST_COLUMNS = 1 << 14


class _Cell(NamedTuple):
    value: object
    across: int = 1
    down: int = 1
    is_merged: bool = True  # Excel also spans the empty cells into which a text overflows
    look: Look = PLAIN


class _Title(NamedTuple):
    cells: list[_Cell]
    heading: str = ""  # its tag, if it is one


@dataclass
class _Table:
    rows: list[list[_Cell]] = field(default_factory=list)
    footer: list[list[_Cell]] = field(default_factory=list)  # it may be written before the body
    row: list[_Cell] | None = None
    cell: dict[str, str | None] | None = None  # the attributes of the open one
    text: list[str] = field(default_factory=list)
    in_footer: bool = False
    is_frame: bool = False  # it only lays out other tables

    def start_row(self) -> None:
        self.row = []
        (self.footer if self.in_footer else self.rows).append(self.row)


def html_tables(text: str, source: str, is_1904: bool) -> list[tuple[str, Tab]]:
    """Each with its caption or heading, if it has one of its own."""
    page = _Page(DAYS_TO_1904 * is_1904)
    page.feed(text)
    page.close()
    return [(name, _tab(rows, source, page.shift)) for name, rows in page.tables]


class _Page(HTMLParser):
    def __init__(self, shift: int) -> None:
        super().__init__()
        self.shift = shift
        self.tables: list[tuple[str, list[list[_Cell]]]] = []
        self._open: list[_Table] = []
        self._styles = StyleSheet()
        self._titles: list[_Title] = []
        self._line: list[str] = []
        self._name = self._unseen = self._heading = ""
        self._small: tuple[str, list[list[_Cell]]] | None = None  # a table, unless another follows whose title it is

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        table = self._open[-1] if self._open else None
        if tag in _UNSEEN:
            self._unseen = self._unseen or tag
        elif tag == "table":
            self._end_line()
            self._open.append(_Table())
        elif table and tag in ("td", "th"):
            self._end_cell(table)
            if table.row is None:
                table.start_row()
            table.cell = dict(attrs)
        elif table and tag in ("tr", "thead", "tbody", "tfoot"):
            self._end_cell(table)
            if tag == "tr":
                table.start_row()
            else:
                table.row, table.in_footer = None, tag == "tfoot"
        elif tag == "sup":  # the mark of a footnote must not become a digit
            self.handle_data("^")
        elif tag in _BREAKS:
            self._end_line()
            self._heading = tag if tag in (*_HEADINGS, "caption") else self._heading

    def handle_endtag(self, tag: str) -> None:
        table = self._open[-1] if self._open else None
        if tag == self._unseen:
            self._unseen = ""
        elif table and tag == "table":
            self._end_table()
        elif table and tag in ("body", "html"):
            while self._open:
                self._end_table()
        elif table and tag in ("td", "th", "tr", "tfoot"):
            self._end_cell(table)
            table.row = table.row if tag in ("td", "th") else None
            table.in_footer &= tag != "tfoot"
        elif tag in _BREAKS:
            self._end_line()
            self._heading = "" if tag == self._heading else self._heading

    def handle_data(self, data: str) -> None:
        if self._unseen == "style":
            self._styles.add(data)
        elif not self._unseen:
            (self._open[-1].text if self._open and self._open[-1].cell is not None else self._line).append(data)

    def close(self) -> None:
        super().close()
        if self._open:  # a download that has broken off would pass for a shorter history
            raise ValueError("a table is not closed")
        if self._small and not self.tables:
            self.tables.append(self._small)

    def _end_line(self) -> None:
        if self._open and self._open[-1].cell is not None:
            self._open[-1].text.append(" ")
        elif text := _collapsed(self._line).strip():
            if self._heading in _HEADINGS:  # it ends what stood under the headings of its rank
                ends = (n for n, title in enumerate(self._titles) if title.heading >= self._heading)
                del self._titles[next(ends, len(self._titles)) :]
            self._name = text if self._heading else self._name
            self._titles.append(_Title([_Cell(text)], self._heading if self._heading in _HEADINGS else ""))
        self._line = []

    def _end_cell(self, table: _Table) -> None:
        if table.cell is None or table.row is None:
            return
        attributes, text = table.cell, _collapsed(table.text)
        style = self._styles.of(attributes.get("class") or "", attributes.get("style") or "")
        value: object = error_shown(text) if ERROR_TEXT.fullmatch(text) else text
        if "x:num" in attributes:  # the real number, unless the text is that already
            with suppress(ValueError, OverflowError):
                value = number = float(attributes["x:num"] or text)
                value = _EPOCH + timedelta(number + self.shift) if shows_date(style.number_format) else number
        across, down = (_count(attributes.get(name)) for name in ("colspan", "rowspan"))
        look = Look(scaling(style.number_format).power, style.indent)
        table.row.append(_Cell(value, min(across, _MOST_COLUMNS), down, not style.overflows, look))
        table.cell, table.text = None, []

    def _end_table(self) -> None:
        self._end_cell(self._open[-1])
        table = self._open.pop()
        rows, outer = table.rows + table.footer, self._open[-1] if self._open else None
        filled = [cells for row in rows if (cells := _filled(row))]
        if outer and not table.is_frame and len(filled) < 2:  # it only lays out one cell
            outer.text += [f" {cell.value}" for cells in filled for cell in cells]
            return
        if outer and not outer.is_frame:
            outer.is_frame = True
            above = [cells for row in outer.rows if (cells := _filled(row))] + [[_Cell(_collapsed(outer.text))]]
            self._titles += [_Title(cells) for cells in above if _filled(cells)]
        is_list = all(len(cells) == 1 for cells in filled)
        if table.is_frame and (is_list or len(filled) < 2):
            return
        titles = [[cell._replace(down=1) for cell in title.cells] for title in self._titles[-_MOST_TITLES:]]
        found = self._name, titles + rows
        if len(filled) < 2 or (is_list and len(filled) <= _MOST_TITLES // 2):
            self._small = found if filled else self._small
            self._titles += [_Title(row) for row in rows if _filled(row)]
            return
        self.tables.append(found)
        while self._titles and not self._titles[-1].heading:
            self._titles.pop()
        self._name = ""


def _tab(rows: list[list[_Cell]], source: str, shift: int) -> Tab:
    scan, values = Scan(serial_shift=shift), dict[int, dict[int, object]]()
    taken: dict[int, int] = {}  # by column, the first row below the cell that spans it
    for row, cells in enumerate(rows):
        column, values[row] = 0, {}
        for cell in cells:
            while taken.get(column, 0) > row:
                column += 1
            last = min(row + cell.down, len(rows)) - 1, column + cell.across - 1
            check_cells(row + 1, last[1] + 1, source, "")
            if last[0] > row:
                taken |= dict.fromkeys(range(column, last[1] + 1), last[0] + 1)
            if _filled([cell]):
                values[row][column] = cell.value
                scan.reach(row, column)
                scan.note(row, column, cell.look)
                scan.merged += [((row, column), last)] if cell.is_merged and last != (row, column) else []
            column = last[1] + 1
    return sparse_tab(scan, values)


def _filled(cells: list[_Cell]) -> list[_Cell]:
    return [cell for cell in cells if not isinstance(cell.value, str) or cell.value.strip()]


def _collapsed(pieces: list[str]) -> str:
    """As a browser shows it, where only no-break spaces count singly."""
    return re.sub(r"[ \t\r\n\f]+", " ", "".join(pieces).replace("\u200b", "")).strip(" ")


def _count(span: str | None) -> int:
    return max(int(found[1]), 1) if span and (found := re.match(r"\s*([0-9]{1,7})", span)) else 1
