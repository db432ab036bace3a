"""The performance workbook."""

from dataclasses import replace
from os import PathLike

from limitdesk.analyses.performance.assess import PerformanceResult
from limitdesk.reports import performance
from limitdesk.reports.common.assumptions import assumptions_table
from limitdesk.reports.common.table import Chart
from limitdesk.reports.performance import problem_in_words

from .workbook import saved_report


def write_performance(found: PerformanceResult, path: str | PathLike[str]) -> None:
    settings, problem = found.study.settings, problem_in_words(found)
    today, realised = performance.today_table(found), performance.realised_table(found)
    with saved_report(path, found.study) as report:
        first = report.add_table(replace(today, note=f"{problem} {today.note}"))
        first.section("Warnings", found.warnings)
        report.add_table(performance.optimum_table(found))
        if realised.rows:
            report.add_table(realised)
        else:
            first.section(realised.title, [realised.note])
        for table, name in ((today, "Chart of today"), (realised, "Chart of realised")):
            if table.rows and (bars := performance.bars_table(found, table)).rows:
                report.add_chart(Chart(bars, "bar", "RAROC"), name)
        report.add_table(replace(performance.problems_table(settings), note=problem))
        report.add_table(assumptions_table(found.limits.risk))
