"""A peer panel's estimate as an Excel workbook."""

from dataclasses import replace
from os import PathLike

from openpyxl.formatting.rule import ColorScaleRule
from openpyxl.utils import get_column_letter

from ..analyses.peers import PeerResult
from . import peers
from .charts import Chart, add_chart_sheet
from .page import Page
from .table_sheet import add_table_sheet
from .workbooks import saved_workbook, write_section


def write_peer_report(result: PeerResult, path: str | PathLike[str]) -> None:
    correlations, components = peers.correlation_table(result), peers.component_table(result)
    lines = len(result.lines)
    with saved_workbook(path, result.study) as workbook:
        page = add_table_sheet(workbook, replace(correlations, note=f"{correlations.note} {peers.headline(result)}"))
        _colour(page, 2, lines)
        write_section(page, "Warnings", result.warnings)
        for table in (peers.error_table(result), peers.line_table(result), peers.explained_table(result)):
            add_table_sheet(workbook, table)
        add_chart_sheet(workbook, Chart(peers.histogram_table(result), "bar", "Banks"), "Histogram")
        _colour(add_table_sheet(workbook, components), 4, lines)
        shares = replace(components.only("component", "share"), note="")
        add_chart_sheet(workbook, Chart(shares, "bar", "Share of the lines' variance"), "Component chart")


def _colour(page: Page, first: int, columns: int) -> None:
    """As in the window: blue at -1, white at 0 and orange at 1. Excel leaves text uncoloured."""
    rule = ColorScaleRule("num", -1, "78B9E3", "num", 0, "FFFFFF", "num", 1, "EBB233")  # type: ignore[no-untyped-call]
    cells = f"{get_column_letter(first)}1:{get_column_letter(first + columns - 1)}{page.row}"
    page.sheet.conditional_formatting.add(cells, rule)
