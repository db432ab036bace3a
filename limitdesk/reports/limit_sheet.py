"""The limit sheet: the proposal as a workbook for the board to approve."""

from dataclasses import replace
from os import PathLike

from openpyxl import Workbook

from ..analyses.review import ReviewResult, review_usage
from ..faults import Fault, InputError
from ..formats import Kind
from ..results import LimitResult
from ..study.settings import SETTINGS
from . import capital, review, tables, wording
from .charts import Chart, add_chart_sheet
from .formula_sheet import add_formula_sheet
from .page import NOTE, PLAIN, TITLE, Page, Style
from .review_workbook import add_backtest_sheet
from .table import Column, Table
from .table_sheet import OVER, add_table_sheet, column_widths, write_legend, write_table
from .text_size import caption
from .workbooks import in_currency, saved_workbook, write_section

BOARD_COLUMNS = (
    "portfolio",
    "owner",
    "risk",
    "today_limit",
    "use",
    "limit",
    "change",
    "change_share",
    "proposed_use",
    "warning",
)
SIGNATORIES = ("Proposed by", "Reviewed by", "Approved by")
MOST_BARS = 30


def write_limit_sheet(result: LimitResult, path: str | PathLike[str]) -> None:
    """Raises OSError with a message for the user."""
    limits = tables.limit_table(result)
    further = [column.key for column in limits.columns if column.key not in BOARD_COLUMNS]
    if result.top.exposure is None:
        further.remove("proposed_exposure")
    reviewed, review_words = _review(result)
    with saved_workbook(path, result.study) as workbook:
        _add_board_sheet(workbook, result, _flag_closed(limits.only(*BOARD_COLUMNS)), review_words)
        add_chart_sheet(workbook, _limit_chart(result, limits))
        if reviewed:
            write_section(
                add_table_sheet(workbook, review.beside_proposal(reviewed, result)), "Warnings", reviewed.warnings
            )
            add_backtest_sheet(workbook, reviewed)
        add_table_sheet(workbook, capital.targets_table(result), capital.regulation_table(result))
        add_table_sheet(workbook, tables.demands_table(result))
        add_table_sheet(workbook, replace(limits.only("portfolio", "limit", *further), title="Details"))
        add_table_sheet(workbook, tables.dual_price_table(result), tables.constraints_table(result))
        add_table_sheet(workbook, tables.risk_table(result.risk))
        add_table_sheet(
            workbook,
            tables.assumptions_table(result.risk),
            tables.profit_inputs_table(result),
            tables.profit_points_table(result.study, limits.scale),
        )
        add_formula_sheet(workbook, result)


def _flag_closed(table: Table) -> Table:
    """Risk against a limit of 0 has no share, but is above the limit all the same."""
    rows = []
    for row in table.rows:
        cells = dict(zip(BOARD_COLUMNS, row, strict=True))
        for use, limit in (("use", "today_limit"), ("proposed_use", "limit")):
            if cells[limit] == 0 and isinstance(risk := cells["risk"], float) and risk > 0:
                cells[use] = OVER
        rows.append(tuple(cells.values()))
    return replace(table, rows=tuple(rows))


def _review(result: LimitResult) -> tuple[ReviewResult | None, list[str | Fault]]:
    """With what the first sheet says of it. Faulty usage costs only the review, and the sheet says why."""
    if not result.study.usage:
        return None, []
    try:
        found = review_usage(result.study)
    except InputError as error:
        return None, ["The review is left out, because its table has faults.", *error.faults]
    warned = ", with warnings about its data" * bool(found.warnings)
    return found, [f"{review.headline(found)} The sheet Review sets this beside the proposal{warned}."]


def _add_board_sheet(workbook: Workbook, result: LimitResult, table: Table, review_words: list[str | Fault]) -> None:
    page = Page(workbook, table.title, column_widths(table))
    title = result.study.settings.title
    # All of this is frozen with the header, so it must stay low.
    page.paragraph(f"Limit sheet: {title}" if title else "Limit sheet", TITLE, most_lines=1)
    page.paragraph(_terms(result), NOTE, most_lines=2)
    page.paragraph(wording.headline(result), most_lines=3)
    write_table(page, table, stress="limit")
    write_legend(page, table)
    unmet = dict.fromkeys(
        f"{tables.VERDICTS[demand.met]}: {demand.statement}. {demand.finding}"
        for demand in result.demands
        if not demand.met
    )
    write_section(page, "Guarantee", [wording.guarantee(result)])
    write_section(page, "Remarks", [*wording.remarks(result), *unmet])
    write_section(page, "Review of usage", review_words)
    write_section(page, "Warnings", result.warnings)
    _write_approval(page, len(table.columns))
    page.avoid_short_last_page()


def _terms(result: LimitResult) -> str:
    settings = result.study.settings
    dates = [
        f"{word} {day or '____________'}"  # to fill in by hand
        for word, day in (("Valid from", settings.valid_from), ("until", settings.valid_until))
    ]
    terms = [
        settings.currency and f"Amounts in {caption(settings.currency, 30)}",
        wording.risk_in_words(result.risk),
        f"Guarantee: {SETTINGS['guarantee'].choices[settings.guarantee].lower()}",
        " ".join(dates),
    ]
    return "  ·  ".join(filter(None, terms))


def _write_approval(page: Page, columns: int) -> None:
    page.heading("Approval")
    fields = (("Name", 2, 4), ("Date", 5, 6), ("Signature", 7, columns))
    for label, first, last in fields:
        page.put(first, label, NOTE, last=last)
    page.next_row()
    for signatory in SIGNATORIES:
        page.put(1, signatory, PLAIN)
        for _, first, last in fields:
            page.put(first, None, Style(rule="595959"), last=last)
        page.next_row(30)


def _limit_chart(result: LimitResult, limits: Table) -> Chart:
    books, note = result.study.hierarchy.books, ""
    if len(books) > MOST_BARS:
        note = f"The {MOST_BARS} of {len(books):,} books whose limits change most."
        rows = result.portfolios
        moves = {book: rows[book].limit if (change := rows[book].change) is None else abs(change) for book in books}
        books = tuple(sorted(books, key=lambda book: -moves[book])[:MOST_BARS])
    columns = Column("book", "Book", Kind.TEXT), limits.column("limit"), limits.column("today_limit")
    bars = tuple((caption(book, 40), limits.cell(book, "limit"), limits.cell(book, "today_limit")) for book in books)
    table = Table("Limits by book", columns, bars, limits.scale, note=note)
    return Chart(table, "bar", in_currency(result.study, wording.risk_in_words(result.risk)))
