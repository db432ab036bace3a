"""The template's first sheet, which explains the others."""

from openpyxl import Workbook

from ..formats import Kind, exact
from ..study.fields import ANY_NUMBER, Field
from ..study.settings import SETTINGS
from ..study.study import GRIDS, INSTRUMENT_FIGURES, Axis, GridTable
from .schema import GUIDE_SHEET, ROW_TABLES, WITH_PARENTS
from .worksheet import Worksheet

_START = (
    "Fill in portfolios, the settings that you need, and one source of risk: positions with market data "
    "(prices, returns, or instruments with correlations or covariance), or pnl, or book_correlations alone. "
    "For the Monte Carlo model, assets and loans may join that source or take its place. "
    "To estimate correlations from other banks, add peer_returns and peer_mix. "
    "For the yearly review, add usage. "
    "Leave the other sheets as they are, or delete them."
)
_NOUNS = {Axis.BOOK: "book", Axis.OUTCOME: "rating, and Default,", Axis.YEAR: "number of years"}


def write_guide(workbook: Workbook) -> None:
    sheet = Worksheet(workbook, GUIDE_SHEET)
    for heading, width in {"sheet": 20, "column or setting": 22, "meaning": 85, "values": 36}.items():
        sheet.add_column(heading, width)
    sheet.write_header()
    sheet.append_wrapped([sheet.text("Start here", bold=True), None, sheet.text(_START)])
    _write_table(sheet, "settings", "One value for each setting. A blank value means the default.", SETTINGS)
    for name, table in ROW_TABLES.items():
        _write_table(sheet, name, table.help, table.columns)
    for name, grid in GRIDS.items():
        _write_table(sheet, name, grid.help, {}, _shape(name, grid))


def _write_table(sheet: Worksheet, name: str, help: str, fields: dict[str, Field], shape: str = "") -> None:
    sheet.append([])
    sheet.append_wrapped([sheet.text(name, bold=True), None, sheet.text(help), sheet.text(shape)])
    for heading, field in fields.items():
        sheet.append_wrapped([None, sheet.text(heading), sheet.text(field.help), sheet.text(_values(field))])


def _shape(name: str, grid: GridTable) -> str:
    nouns = _NOUNS | {Axis.BOOK: "portfolio"} if name in WITH_PARENTS else _NOUNS
    down, across = (nouns.get(axis, axis.value) for axis in (grid.rows, grid.columns))
    if grid.columns is Axis.FIGURE:
        return f"A row for each {down}, with its {', '.join(INSTRUMENT_FIGURES)}"
    if grid.rows is Axis.BANK:
        return "A row for each bank and date, which may be blank; name each line in row 1, from C1 on"
    return f"A row for each {down}; name each {across} in row 1, from B1 on"


def _values(field: Field) -> str:
    words = ", ".join(field.choices) if field.kind is Kind.CHOICE else field.kind.value
    if field.rule is not ANY_NUMBER:
        words += f", {field.rule.words}"
    return words if field.default in (None, "") else f"{words}; default {exact(field.default, field.kind)}"
