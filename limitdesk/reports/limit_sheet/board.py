"""The limit sheet: the proposal as a workbook for the board to approve."""

from dataclasses import replace
from os import PathLike

from openpyxl import Workbook

from limitdesk.analyses.limits.result import LimitResult
from limitdesk.analyses.limits.sheet import SheetFigures
from limitdesk.faults import Fault
from limitdesk.files.xlsx.text_size import caption
from limitdesk.files.xlsx.worksheet import NOTE, PLAIN, TITLE, CellStyle, Worksheet
from limitdesk.formats import Kind
from limitdesk.reports import capital, review
from limitdesk.reports.common.assumptions import assumptions_table
from limitdesk.reports.common.columns import VERDICTS
from limitdesk.reports.common.phrases import risk_in_words
from limitdesk.reports.common.table import Chart, Column, Table
from limitdesk.reports.data_check import in_one_line
from limitdesk.reports.excel.table_sheet import OVER, column_widths, write_legend, write_table
from limitdesk.reports.excel.workbook import in_currency, saved_report
from limitdesk.reports.limits.promise import guarantee, promise_in_short, promise_terms
from limitdesk.reports.limits.tables import (
    constraints_table,
    demands_table,
    dual_price_table,
    limit_table,
    profit_inputs_table,
    profit_points_table,
)
from limitdesk.reports.limits.wording import gain_in_words, headline, remarks
from limitdesk.reports.risk import risk_table

from .formula_sheet import add_formula_sheet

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


def write_sheet(figures: SheetFigures, path: str | PathLike[str]) -> None:
    """Raises OSError with a message for the user."""
    result, reviewed = figures.limits, figures.review
    limits = limit_table(result)
    further = [column.key for column in limits.columns if column.key not in BOARD_COLUMNS]
    if result.top.exposure is None:
        further.remove("proposed_exposure")
    if result.promise.assurance is None:
        further = [key for key in further if "assurance" not in key]
    with saved_report(path, result.study) as report:
        _add_board_sheet(report.workbook, result, _flag_closed(limits.only(*BOARD_COLUMNS)), _review_words(figures))
        report.add_chart(_limit_chart(result, limits))
        if reviewed:
            report.add_table(review.beside_proposal(reviewed, result)).section(
                "Warnings", in_one_line(reviewed.warnings)
            )
            if reviewed.pnl:
                report.add_table(review.backtest_table(reviewed))
        report.add_table(capital.targets_table(result), capital.regulation_table(result))
        report.add_table(demands_table(result))
        report.add_table(replace(limits.only("portfolio", "limit", *further), title="Details"))
        report.add_table(dual_price_table(result), constraints_table(result))
        report.add_table(risk_table(result.risk))
        report.add_table(
            assumptions_table(result.risk),
            profit_inputs_table(result),
            profit_points_table(result.study, limits.scale),
        )
        add_formula_sheet(report.workbook, result, figures.uses)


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


def _review_words(figures: SheetFigures) -> list[str | Fault]:
    if figures.review_faults:
        return ["The review is left out, because its table has faults.", *figures.review_faults]
    if (found := figures.review) is None:
        return []
    warned = ", with warnings about its data" * bool(found.warnings)
    return [f"{review.headline(found)} The sheet Review sets this beside the proposal{warned}."]


def _add_board_sheet(workbook: Workbook, result: LimitResult, table: Table, review_words: list[str | Fault]) -> None:
    sheet = Worksheet(workbook, table.title, column_widths(table))
    title = result.study.settings.title
    # All of this is frozen with the header, so it must stay low.
    sheet.paragraph(f"Limit sheet: {title}" if title else "Limit sheet", TITLE, most_lines=1)
    sheet.paragraph(_terms(result), NOTE, most_lines=2)
    has_room = sheet.lines_for(headline(result)) <= 3
    sheet.paragraph(headline(result) if has_room else promise_in_short(result), most_lines=3)
    write_table(sheet, table, stress="limit")
    write_legend(sheet, table)
    unmet = dict.fromkeys(
        f"{VERDICTS[demand.met]}: {demand.statement}. {demand.finding}" for demand in result.demands if not demand.met
    )
    sheet.section("Guarantee", guarantee(result))
    sheet.section("Remarks", [*[gain_in_words(result)] * (not has_room), *remarks(result), *unmet])
    sheet.section("Review of usage", review_words)
    sheet.section("Warnings", in_one_line(result.warnings))
    _write_approval(sheet, len(table.columns))
    sheet.avoid_short_last_page()


def _terms(result: LimitResult) -> str:
    settings = result.study.settings
    dates = [
        f"{word} {day or '____________'}"  # to fill in by hand
        for word, day in (("Valid from", settings.valid_from), ("until", settings.valid_until))
    ]
    terms = [
        settings.currency and f"Amounts in {caption(settings.currency, 30)}",
        risk_in_words(result.risk),
        promise_terms(result.promise),
        " ".join(dates),
    ]
    return "  ·  ".join(filter(None, terms))


def _write_approval(sheet: Worksheet, columns: int) -> None:
    sheet.heading("Approval")
    fields = (("Name", 2, 4), ("Date", 5, 6), ("Signature", 7, columns))
    for label, first, last in fields:
        sheet.put(first, label, NOTE, last=last)
    sheet.next_row()
    for signatory in SIGNATORIES:
        sheet.put(1, signatory, PLAIN)
        for _, first, last in fields:
            sheet.put(first, None, CellStyle(rule="595959"), last=last)
        sheet.next_row(30)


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
    return Chart(table, "bar", in_currency(result.study, risk_in_words(result.risk)))
