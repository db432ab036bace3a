"""Plans and their differences as a workbook."""

from dataclasses import replace
from os import PathLike

from ..analyses.plans import Plan, PlansResult
from . import plans, tables
from .table_sheet import add_table_sheet
from .workbooks import saved_workbook, write_section


def write_plans(found: PlansResult, base: Plan, path: str | PathLike[str]) -> None:
    """Differences are from `base`, one of the result's plans."""
    summary = plans.summary_table(found, base)
    with saved_workbook(path, found.study) as workbook:
        summary = replace(summary, note=f"{plans.headline(found)} {summary.note}")
        first = add_table_sheet(workbook, summary, plans.findings_table(found))
        write_section(first, "Warnings", [*found.warnings, *found.risk.warnings])
        add_table_sheet(workbook, plans.limits_table(found))
        add_table_sheet(workbook, plans.differences_table(found, base))
        add_table_sheet(workbook, tables.assumptions_table(found.risk))
