"""A table with its books or instruments down the rows, and its dates or scenarios across."""

import re
from collections.abc import Sequence

from limitdesk.faults import Fault, InputError
from limitdesk.files.schema import SCENARIO
from limitdesk.files.sheets.sheet import Sheet, is_date, is_day, text_of
from limitdesk.files.tables.layout import SEARCHED_ROWS, filled_rows, heads, is_figure
from limitdesk.files.tables.titles import titles_of
from limitdesk.files.tables.totals import is_summary
from limitdesk.files.text.names import Names
from limitdesk.files.text.units import without_unit
from limitdesk.study.study import GRIDS, Axis

_LONG_RUN = 20
_LABEL_COLUMNS = 8  # that are searched for the names


def corner_of_turned(sheet: Sheet, table: str, known: Names) -> tuple[int, int] | None:
    """The header row and the column of names, if the names that should head the columns run down the rows."""
    sides = GRIDS[table]
    top = [row for row in filled_rows(sheet, SEARCHED_ROWS) if row >= (sheet.header or 0)]
    if sheet.header is not None:
        cells = sheet.rows[sheet.header]
        is_upright = any(heads(cell, sides.rows) for cell in cells)
        return None if is_upright else (sheet.header, [heads(cell, sides.columns) for cell in cells].index(True))
    if sheet.is_own:
        return None

    def is_known(row: int, column: int) -> bool:
        name = text_of(sheet.rows[row][column])
        return name in known or without_unit(name)[0] in known

    width = len(sheet.rows[0])
    with_figures = [row for row in top if any(map(is_figure, sheet.rows[row][1 : _LABEL_COLUMNS + 2]))]
    down = [[row for row in with_figures if is_known(row, column)] for column in range(min(width, _LABEL_COLUMNS))]
    names = [{sheet.rows[row][column] for row in rows} for column, rows in enumerate(down)]
    column = max(reversed(range(len(down))), key=lambda column: len(names[column]))
    if rows := down[column]:
        above = [row for row in top if row < rows[0]]
        across = max((sum(is_known(row, each) for each in range(width)) for row in [*above, rows[0]]), default=0)
        is_list = len(names[column]) < len(rows)
        header = max(above, key=lambda row: sum(cell != "" for cell in sheet.rows[row]), default=None)
        in_one_cell = len(rows) == across == 1 and not any(is_known(row, c) for row in above for c in range(width))
        if header is not None and not is_list and (len(rows) > across or in_one_cell):
            return header, column
    for row in top[:-1] if sides.rows is Axis.DATE else ():
        days = [at for at, cell in enumerate(sheet.rows[row][:50]) if is_day(cell)]
        if days[:1] == [0] or (row in with_figures and len(days) < 3):
            break
        if len(days) > 2 and not is_date(sheet.rows[top[-1]][0]):
            return row, days[0] - 1
    return None


def turn(sheet: Sheet, header: int, names: int) -> None:
    """Other columns of labels, such as the desk, are left out."""
    rows, sides = sheet.rows, GRIDS[sheet.table]
    body = [row for row in filled_rows(sheet) if row > header]
    notes = [row for row in body if sum(cell != "" for cell in rows[row]) == 1 and row > body[0]]
    notes = [row for row in notes if all(later in notes for later in body if later > row) and not any(rows[row - 1])]
    around = [*range(header), *(row for row in body if notes and row >= notes[0])]
    sheet.titles = titles_of(sheet, header, [names])
    for row in around:
        rows[row] = [""] * len(rows[row])
    first = names + 1 + leading_extras(list(map(text_of, rows[header][names + 1 :]))) * (sides.rows is Axis.DATE)
    for column in range(min(len(rows[0]), max(first, names + _LABEL_COLUMNS))):
        cells = [rows[row][column] for row in body if rows[row][column] != ""]
        is_label = (column < first and sheet.header is None) or not any(map(is_figure, cells))
        if column != names and cells and is_label and not is_date(rows[header][column]):
            sheet.warn(
                "is no date or scenario, and is left out"
                if sides.rows is Axis.DATE
                else "holds labels and is left out",
                (header, column),
                column=text_of(rows[header][column]),
            )
            for row in (header, *body):
                if rows[row][names] == "" and is_summary(text_of(rows[row][column])):
                    rows[row][names] = rows[row][column]
                rows[row][column] = ""
    labels = [cell for column, cell in enumerate(rows[header]) if cell != "" and column != names]
    named = sides.rows is Axis.DATE and 2 * sum(map(is_date, labels)) < len(labels)
    rows[header][names] = SCENARIO[0] if named else sides.rows.value
    shown = set(sheet.shown_in.values())
    sheet.shown_in = dict.fromkeys(body, shown.pop()) if len(shown) == 1 else {}
    if any(rows[header][:names]):  # the header must come first
        raise InputError(
            [Fault(f"the names must stand left of the figures ({sheet.place((header, names))})", sheet.table)]
        )
    sheet.rows = [list(cells) for cells in zip(*rows, strict=True)]
    sheet.turned, sheet.header, sheet.lengths, sheet.merged = True, names, [], []


def leading_extras(headings: Sequence[str]) -> int:
    """How many headings, such as Notional, stand before a long run of dates or numbered scenarios."""
    shapes = ["date" if is_date(heading) else re.sub(r"[0-9]+", "0", heading) for heading in headings[:40]]
    start = shapes.index(shapes[-1]) if shapes else 0
    return start if len(shapes) - start >= _LONG_RUN and len(set(shapes[start:])) == 1 else 0
