"""The stress report."""

from dataclasses import replace
from os import PathLike

from ..analyses.stress import StressResult
from . import stress, tables, wording
from .charts import Chart, add_chart_sheet
from .table_sheet import add_table_sheet
from .workbooks import in_currency, saved_workbook


def write_stress(found: StressResult, path: str | PathLike[str]) -> None:
    study, reach = found.risk.study, stress.reach_table(found)
    with saved_workbook(path, study) as workbook:
        add_table_sheet(workbook, replace(reach, note=f"{stress.stress_headline(found)} {reach.note}"))
        for table in (stress.pairs_table(found), stress.cases_table(found)):
            if table.rows:
                add_table_sheet(workbook, table)
        if found.windows:
            total = in_currency(study, f"Total {wording.measure_name(study)}")
            add_chart_sheet(workbook, Chart(stress.history_table(found), "line", total), "Rolling windows")
        add_table_sheet(workbook, tables.assumptions_table(found.risk))
