"""The correlations and formulas behind the sheet on which a manager tries limits."""

from collections.abc import Mapping, Sequence

from openpyxl import Workbook
from openpyxl.utils import get_column_letter

from ..results import LimitResult
from ..risk.normal import NormalRisk
from .listed_uses import ListedUses
from .page import HEADER, NOTE, TITLE, Page
from .text_size import caption

_FIRST_BOOK = 3  # the column after the labels and the risks
_NOTE = (
    "Nothing here needs changing. Each use is a row in which 1 is a book at its limit and 0 an idle one. Its risk is "
    "the square root of C'PC, where C holds the limits in use and P the correlations of the design, stress included. "
    "The figures are not printed."
)


def add_workings(
    workbook: Workbook,
    result: LimitResult,
    model: NormalRisk,
    uses: Mapping[str, ListedUses],
    inputs: Sequence[str],
    amounts: tuple[str, float],
) -> dict[str, str]:
    """Returns the formula for each parent's risk. `inputs` are the books' cells; `amounts` a format and a width."""
    hierarchy, (amount_format, width) = result.study.hierarchy, amounts
    page = Page(workbook, "Workings", [32, *[max(width, 14)] * (1 + len(inputs))])
    page.paragraph("Workings", TITLE)
    page.paragraph(_NOTE, NOTE)
    page.print_down_to_here()
    page.put(1, "Book", HEADER)
    for column, label in enumerate(["Risk", *hierarchy.books], 2):
        page.put(column, caption(label, 30), HEADER.but(align="right"))
    page.next_row()
    page.freeze()
    limit_row = _write_row(page, "Limit to try", 0, [f"={cell}" for cell in inputs], amount_format)
    page.heading("Correlations")
    matrix_row = page.row
    for book, correlations in zip(hierarchy.books, model.correlation.tolist(), strict=True):
        _write_row(page, book, 0, correlations, "0.000")
    page.heading("Uses")
    rows: dict[str, list[int]] = {}
    limits = {}
    for name, listed in uses.items():
        first, last = hierarchy.members[name][[0, -1]].tolist()  # a parent's books stand side by side
        limits[name] = _block(first, last, limit_row, limit_row)
        matrix = _block(first, last, matrix_row + first, matrix_row + last)
        rows[name] = [_write_row(page, name, first, corner) for corner in listed.corners.astype(int).tolist()]
        for row in rows[name]:
            used = f"{_block(first, last, row, row)}*{limits[name]}"
            page.cell(row, 2).value = f"=SQRT(MAX(0,SUMPRODUCT(MMULT({used},{matrix}),{used})))"
            page.cell(row, 2).number_format = amount_format
    sheet = page.sheet.title
    if not result.problem.any_use:
        return {name: f"={sheet}!$B${rows[name][0]}" for name in uses}
    # A use of a part is also a use of the whole, so a parent never shows less risk than anything under it.
    ends = {name: max(rows[part][-1] for part in hierarchy.subtree(name) if part in rows) for name in uses}
    return {name: f"=MAX({sheet}!$B${rows[name][0]}:$B${ends[name]},{sheet}!{limits[name]})" for name in uses}


def _write_row(page: Page, label: str, first_book: int, values: Sequence[float | str], shown: str = "") -> int:
    row = page.row
    page.put(1, caption(label, 30))
    for column, value in enumerate(values, _FIRST_BOOK + first_book):
        cell = page.sheet.cell(row, column, value)
        if shown:
            cell.number_format = shown
    page.next_row()
    return row


def _block(first_book: int, last_book: int, top: int, bottom: int) -> str:
    left, right = (get_column_letter(_FIRST_BOOK + book) for book in (first_book, last_book))
    return f"${left}${top}:${right}${bottom}"
