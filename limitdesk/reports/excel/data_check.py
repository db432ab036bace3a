"""The check of the data as a workbook."""

from os import PathLike

from limitdesk.analyses.data_check import DataCheck
from limitdesk.reports.data_check import findings_table, series_table

from .workbook import saved_report


def write_data_check(check: DataCheck, path: str | PathLike[str]) -> None:
    with saved_report(path, check.study) as report:
        report.add_table(findings_table(check))
        report.add_table(series_table(check))
