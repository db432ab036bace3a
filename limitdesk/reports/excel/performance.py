"""The performance workbook."""

from os import PathLike

from limitdesk.analyses.performance.assess import PerformanceResult
from limitdesk.reports.common.assumptions import assumptions_table
from limitdesk.reports.common.table import Chart
from limitdesk.reports.performance import VIEWS, bars_table

from .workbook import saved_report


def write_performance(found: PerformanceResult, path: str | PathLike[str]) -> None:
    ratios, *tables = (view(found) for view in VIEWS.values())
    with saved_report(path, found.study) as report:
        first = report.add_table(ratios)
        first.section("Warnings", found.warnings)
        for table in tables:
            if table.rows:
                report.add_table(table)
            else:
                first.section(table.title, [table.note])
        for table in tables:
            if (bars := bars_table(found, table)).rows:
                report.add_chart(Chart(bars, "bar", "A year"), f"Chart of {table.title.lower()}")
        report.add_table(assumptions_table(found.limits.risk))
