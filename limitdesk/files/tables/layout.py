"""Where a table lies on its sheet: below any title rows, between any blank rows and columns."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from statistics import median_high

from limitdesk.faults import Fault, InputError, listed
from limitdesk.files.schema import AXIS_HEADINGS
from limitdesk.files.sheets.sheet import Cell, Sheet, Unreadable, text_of
from limitdesk.files.text.names import did_you_mean, key
from limitdesk.study.study import Axis

from .headings import apply_percent, heading_key
from .notation import number_readings

_SEARCHED_ROWS = 60
_BARE_NUMBER = re.compile(r"-?[0-9]{1,30}(?:[.,][0-9]+)?")


@dataclass(frozen=True)
class Layout:
    """A layout says where on its sheet a table has its header and its body."""

    header: int
    headings: dict[int, str]  # by column; those without a heading are absent
    body: list[int]  # the rows below the header that are not blank


def filled_rows(sheet: Sheet) -> list[int]:
    return [index for index, row in enumerate(sheet.rows) if any(row) or row.count("") < len(row)]


def best_header(sheet: Sheet, known: Collection[str]) -> tuple[int, set[str]]:
    """The first of the top rows that has the most of these heading keys, and the keys that it has."""
    top = filled_rows(sheet)[:_SEARCHED_ROWS]
    found = {row: {heading_key(cell) for cell in sheet.rows[row] if isinstance(cell, str)} & set(known) for row in top}
    return max(found.items(), key=lambda item: len(item[1]))


def record_layout(sheet: Sheet, known: Mapping[str, str], needed: Sequence[str], rates: Collection[str] = ()) -> Layout:
    """For a table with fixed headings, given by their keys. Other columns are left out with a warning.

    Only `rates` may be headed as percentages: 'Limit %' is not the limit.
    """
    header, found = best_header(sheet, known)
    if missing := [heading for heading in needed if heading not in {known[word] for word in found}]:
        message = f"{sheet.source} needs a header row with the heading {listed([repr(name) for name in missing])}"
        raise InputError([Fault(message, sheet.table, column=missing[0])])
    layout = _layout(sheet, header)
    for column, heading in list(layout.headings.items()):
        meant = known.get(heading_key(heading))
        if meant and ("%" not in heading or meant in rates):
            layout.headings[column] = meant
            if "%" in heading:
                apply_percent(sheet, meant, [(row, column) for row in layout.body])
        elif meant and (sheet.header is not None or (meant in needed and _is_only(heading, layout))):
            raise InputError(
                [Fault(f"cannot be in percent ({sheet.place((header, column))})", sheet.table, column=heading)]
            )
        else:
            hint = "" if meant else did_you_mean(heading, known.values())
            sheet.warn(f"is not a known column and is left out{hint}", (header, column), column=heading)
            del layout.headings[column]
    sheet.refuse_repeats({(header, column): heading for column, heading in layout.headings.items()}, None)
    for at in _unheaded(sheet, layout):
        sheet.warn("a column without a heading is left out", at)
    rows = [row for row in layout.body if any(sheet.rows[row][column] != "" for column in layout.headings)]
    return Layout(header, layout.headings, rows)


def _is_only(heading: str, layout: Layout) -> bool:
    return list(map(heading_key, layout.headings.values())).count(heading_key(heading)) == 1


def grid_layout(sheet: Sheet, axis: Axis) -> tuple[Layout, int]:
    """For a table whose headings are the user's names; also the column that names its rows."""
    header, names = _corner(sheet, axis)
    layout = _layout(sheet, header)
    layout.headings.pop(names, None)
    for row, column in _unheaded(sheet, layout):
        if column > names:
            sheet.error("has a value, but its column has no heading", (row, column), text_of(sheet.rows[row][names]))
        elif column < names:
            sheet.warn("a column without a heading is left out", (row, column))
    return layout, names


def _corner(sheet: Sheet, axis: Axis) -> tuple[int, int]:
    """The header row and the column of row names: at a heading such as 'date', or else top left."""
    if sheet.header is not None:
        return sheet.header, next(c for c, cell in enumerate(sheet.rows[sheet.header]) if _heads(cell, axis))
    top = filled_rows(sheet)[:_SEARCHED_ROWS]
    filled = {row: [column for column, cell in enumerate(sheet.rows[row]) if cell != ""] for row in top}
    # A title stops short of the table's right edge.
    edge = median_high(columns[-1] for columns in filled.values())
    wide = [row for row in top if filled[row][-1] >= edge]
    # A row that merely starts with the word is no header: a book named Book, or a title like "Date, 1 May".
    if _has_numbers(sheet, wide[0], filled[wide[0]][1:]):
        likely = [row for row in top if row <= wide[0] and len(filled[row]) > 1]
    else:
        likely = [row for row in wide if not _has_numbers(sheet, row, filled[row][1:])]
    corners = [(row, column) for row in likely for column in filled[row] if _heads(sheet.rows[row][column], axis)]

    def rank(at: tuple[int, int]) -> tuple[int, bool]:
        """Of two rows as wide, the header has figures below it."""
        below = next((row for row in top if row > at[0]), at[0])
        return len(filled[at[0]]), _has_numbers(sheet, below, filled[below][-1:])

    header, named = max(corners, key=rank, default=(wide[0], None))
    left = min(filled[row][0] for row in top if row >= header)
    if named is None:
        return header, left
    below = [row for row in top if row > header and named in filled[row]]
    heads_figures = axis is not Axis.DATE and all(_has_numbers(sheet, row, [named]) for row in below)
    return header, left if heads_figures and left < filled[header][0] else named


def _has_numbers(sheet: Sheet, row: int, columns: Sequence[int]) -> bool:
    cells = (sheet.rows[row][column] for column in columns)
    return bool(columns) and all(isinstance(cell, float) or _is_number(text_of(cell)) for cell in cells)


def _is_number(text: str) -> bool:
    return bool(_BARE_NUMBER.fullmatch(text) or number_readings(text))


def _heads(cell: Cell, axis: Axis) -> bool:
    return isinstance(cell, str) and key(cell) in (axis.value, *AXIS_HEADINGS.get(axis, ()))


def _layout(sheet: Sheet, header: int) -> Layout:
    headings = {}
    for column, cell in enumerate(sheet.rows[header]):
        if isinstance(cell, Unreadable):
            sheet.error(f"a heading {cell.reason}", (header, column))
        elif cell != "":
            headings[column] = text_of(cell)
    body = [row for row in filled_rows(sheet) if row > header]
    for row in body if sheet.lengths else ():
        if any(sheet.rows[row][sheet.lengths[header] :]):
            message = (
                f"the row has more cells than the header; put quotes around a value with '{sheet.separator}' in it"
            )
            sheet.error(message, (row, sheet.lengths[header]), text_of(sheet.rows[row][0]))
    return Layout(header, headings, body)


def _unheaded(sheet: Sheet, layout: Layout) -> list[tuple[int, int]]:
    """The first filled cell of each column that has no heading."""
    headings = sheet.rows[layout.header][: sheet.lengths[layout.header] if sheet.lengths else None]
    cells = (
        next(((row, column) for row in layout.body if sheet.rows[row][column] != ""), None)
        for column, heading in enumerate(headings)
        if heading == ""
    )
    return [at for at in cells if at]
