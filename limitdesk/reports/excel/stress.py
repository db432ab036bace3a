"""The stress report."""

from dataclasses import replace
from os import PathLike

from limitdesk.analyses.stress import StressResult
from limitdesk.reports import stress
from limitdesk.reports.common.assumptions import assumptions_table
from limitdesk.reports.common.phrases import measure_name
from limitdesk.reports.common.table import Chart

from .workbook import in_currency, saved_report


def write_stress(found: StressResult, path: str | PathLike[str]) -> None:
    study, reach = found.risk.study, stress.reach_table(found)
    with saved_report(path, study) as report:
        report.add_table(replace(reach, note=f"{stress.stress_headline(found)} {reach.note}"))
        for table in (stress.pairs_table(found), stress.cases_table(found)):
            if table.rows:
                report.add_table(table)
        if found.windows:
            total = in_currency(study, f"Total {measure_name(study)}")
            report.add_chart(Chart(stress.history_table(found), "line", total), "Rolling windows")
        report.add_table(assumptions_table(found.risk))
