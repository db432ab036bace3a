"""Merged cells: headers of several rows, and names that stand beside several rows."""

from collections.abc import Collection

from limitdesk.files.sheets.sheet import Sheet, text_of
from limitdesk.files.text.names import key

from .layout import SEARCHED_ROWS


def flatten_header(sheet: Sheet, known: Collection[str]) -> None:
    """Bring a header with merged cells down to its last row. `known` holds the keys of the table's headings."""
    for top, cells in enumerate(sheet.rows[:SEARCHED_ROWS] if sheet.merged else ()):
        heads = [column for column, cell in enumerate(cells) if key(text_of(cell)) in known]
        spans = [(first, last) for first, last in sheet.merged if first[0] == top]
        bottom = max((last[0] for first, last in spans if first[1] in heads), default=top)
        if bottom == top and _has_subheadings(sheet, top, heads):
            bottom += 1
        if top < bottom < min(len(sheet.rows), SEARCHED_ROWS):
            _flatten(sheet, top, bottom, known)
        if top < bottom or len(heads) > 1 or (heads and sum(cell != "" for cell in cells) > 2):
            return


def fill_down(sheet: Sheet, columns: Collection[int], header: int) -> None:
    """In these columns a merged cell names each of its rows."""
    spans = {span for span in sheet.merged if span[0][1] in columns and span[0][0] > header}
    for (top, column), (bottom, _) in spans:
        for cells in sheet.rows[top + 1 : bottom + 1]:
            cells[column] = sheet.rows[top][column]
    sheet.merged = [span for span in sheet.merged if span not in spans]


def warn_of_merged(sheet: Sheet) -> None:
    for first, last in sheet.merged:
        if first[0] < last[0] < len(sheet.rows) and sheet.rows[first[0]][first[1]] != "":
            sheet.warn("cells are merged down a column; only the top one has the value", first)


def _has_subheadings(sheet: Sheet, top: int, heads: list[int]) -> bool:
    """Nothing stands under a heading, while a cell merged across columns has words under it."""
    below = sheet.rows[top + 1] if top + 1 < len(sheet.rows) else []
    groups = [below[first[1] : last[1] + 1] for first, last in sheet.merged if first[0] == last[0] == top]
    worded = any(len(group) > 1 and all(isinstance(cell, str) and cell for cell in group) for group in groups)
    return worded and any(below[column] == "" for column in heads)


def _flatten(sheet: Sheet, top: int, bottom: int, known: Collection[str]) -> None:
    for (row, left), (_, right) in sheet.merged:
        if top <= row < bottom:
            cells = sheet.rows[row]
            for column in range(left + 1, min(right + 1, len(cells))):
                if sheet.rows[bottom][column] != "":
                    cells[column] = cells[left]
    for column in range(len(sheet.rows[top])):
        stack = [cells[column] for cells in sheet.rows[top : bottom + 1] if cells[column] != ""]
        words = [text_of(cell) for cell in stack]
        # 'Max' over 'Limit' is max_limit, not limit.
        joined = [text for text in (" ".join(words), " ".join(words[::-1])) if len(words) > 1 and key(text) in known]
        if len(words) > 1 and not joined and key(words[-1]) in known:
            sheet.warn(f"is read without '{words[-2]}' above it", (bottom, column), column=words[-1])
        for cells in sheet.rows[top:bottom]:
            cells[column] = ""
        sheet.rows[bottom][column] = joined[0] if joined else stack[-1] if stack else ""
    sheet.merged = [span for span in sheet.merged if not top <= span[0][0] <= bottom]
