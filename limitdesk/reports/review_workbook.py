"""The yearly review as a workbook."""

from dataclasses import replace
from os import PathLike

from openpyxl import Workbook

from ..analyses.review import ReviewResult
from . import review
from .charts import Chart, add_chart_sheet
from .table_sheet import add_table_sheet
from .workbooks import in_currency, saved_workbook, write_section


def write_review(found: ReviewResult, plotted: str, path: str | PathLike[str]) -> None:
    """`plotted` is the portfolio whose days are charted."""
    use = review.use_table(found)
    with saved_workbook(path, found.study) as workbook:
        first = add_table_sheet(workbook, replace(use, note=f"{review.headline(found)} {use.note}"))
        write_section(first, "Warnings", found.warnings)
        add_backtest_sheet(workbook, found)
        add_table_sheet(workbook, review.events_table(found))
        days = review.daily_table(found, plotted)
        add_chart_sheet(
            workbook, Chart(days, "line", in_currency(found.study, "VaR"), guides=("Warning level",)), "Chart of use"
        )
        if found.portfolios[plotted].backtest:
            days = review.daily_table(found, plotted, backtest=True)
            add_chart_sheet(
                workbook, Chart(days, "line", in_currency(found.study, "VaR and loss")), "Chart of backtest"
            )


def add_backtest_sheet(workbook: Workbook, found: ReviewResult) -> None:
    if found.pnl:
        add_table_sheet(workbook, review.backtest_table(found))
