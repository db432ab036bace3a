"""The performance workbook."""

from dataclasses import replace
from os import PathLike

from ..analyses.performance import PerformanceResult
from . import performance, tables
from .charts import Chart, add_chart_sheet
from .performance_wording import problem_in_words
from .table_sheet import add_table_sheet
from .workbooks import saved_workbook, write_section


def write_performance(found: PerformanceResult, path: str | PathLike[str]) -> None:
    settings, problem = found.study.settings, problem_in_words(found)
    today, realised = performance.today_table(found), performance.realised_table(found)
    with saved_workbook(path, found.study) as workbook:
        first = add_table_sheet(workbook, replace(today, note=f"{problem} {today.note}"))
        write_section(first, "Warnings", found.warnings)
        add_table_sheet(workbook, performance.optimum_table(found))
        if realised.rows:
            add_table_sheet(workbook, realised)
        else:
            write_section(first, realised.title, [realised.note])
        for table, name in ((today, "Chart of today"), (realised, "Chart of realised")):
            if table.rows and (bars := performance.bars_table(found, table)).rows:
                add_chart_sheet(workbook, Chart(bars, "bar", "RAROC"), name)
        add_table_sheet(workbook, replace(performance.problems_table(settings), note=problem))
        add_table_sheet(workbook, tables.assumptions_table(found.limits.risk))
