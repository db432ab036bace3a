"""The reallocation workbook: transfers, signals and their charts."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike

from ..analyses.frontier import FrontierResult
from ..analyses.reallocation import Outlook, PathResult
from . import reallocation, tables
from .charts import Chart, add_chart_sheet
from .frontier_workbook import plane_chart
from .table_sheet import add_table_sheet
from .workbooks import saved_workbook, write_section

MOST_BARS = 30


def write_reallocation(
    outlook: Outlook, found: FrontierResult | None, paths: Sequence[PathResult], path: str | PathLike[str]
) -> None:
    """With several paths, their sheets are numbered as on the first sheet."""
    result = outlook.limits
    with saved_workbook(path, result.study) as workbook:
        if len(paths) > 1:
            add_table_sheet(workbook, reallocation.comparison_table(paths))
        for number, each in enumerate(paths, 1):
            for make in (
                reallocation.transfers_table,
                reallocation.steps_table,
                reallocation.limits_by_step_table,
                reallocation.prices_by_step_table,
            ):
                table = make(each)
                if len(paths) > 1:
                    table = replace(
                        table,
                        title=f"{table.title}, path {number}",
                        note=table.note if each.plan.name in table.note else f"{each.plan.name}. {table.note}",
                    )
                add_table_sheet(workbook, table)
        signals = reallocation.signals_table(outlook)
        page = add_table_sheet(
            workbook, replace(signals, note=f"{reallocation.signals_headline(outlook)} {signals.note}")
        )
        write_section(page, "Warnings", result.warnings)
        bars = signals.only("portfolio", "signal")
        if len(bars.rows) > MOST_BARS:
            bars = replace(bars, rows=bars.rows[: MOST_BARS // 2] + bars.rows[-MOST_BARS // 2 :])
        add_chart_sheet(workbook, Chart(bars, "bar", reallocation.price_unit(result)[1]), "Signals chart")
        if found:
            add_chart_sheet(workbook, plane_chart(found, paths), "Risk and return")
        add_table_sheet(workbook, tables.assumptions_table(result.risk), tables.constraints_table(result))
