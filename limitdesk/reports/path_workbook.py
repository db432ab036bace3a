"""The reallocation workbook: transfers, signals and their charts."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike

from ..analyses.reallocation import Outlook, PathResult
from . import reallocation, tables, wording
from .charts import Chart, add_chart_sheet
from .table import Column, Table
from .table_sheet import add_table_sheet
from .workbooks import in_currency, saved_workbook, write_section

MOST_BARS = 30


def write_reallocation(outlook: Outlook, paths: Sequence[PathResult], path: str | PathLike[str]) -> None:
    """With several paths, their sheets are numbered as on the first sheet."""
    result = outlook.limits
    with saved_workbook(path, result.study.settings.title) as workbook:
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
                    table = replace(table, title=f"{table.title} {number}", note=table.note or each.plan.name)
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
        add_chart_sheet(workbook, _plane_chart(outlook, paths), "Risk and return")
        add_table_sheet(workbook, tables.assumptions_table(result.risk), tables.constraints_table(result))


def _plane_chart(outlook: Outlook, paths: Sequence[PathResult]) -> Chart:
    result = outlook.limits
    series: list[tuple[str, Sequence[Sequence[float]]]] = [
        ("Proposal", [outlook.proposal]),
        ("Today", [outlook.today]),
        ("Efficient frontier", outlook.frontier.tolist()),
        *((each.plan.name, [(step.risk, step.gain) for step in each.steps]) for each in paths),
    ]
    if outlook.tangent:
        series += [("Tangent portfolio", [outlook.tangent]), ("Capital line", [(0.0, 0.0), outlook.tangent])]
    rows = tuple(
        (risk, *(gain if other == place else None for other in range(len(series))))
        for place, (_, points) in enumerate(series)
        for risk, gain in points
    )
    across = Column("risk", in_currency(result.study, f"Total {wording.measure_name(result.study)}"))
    columns = (across, *(Column(str(place), name) for place, (name, _) in enumerate(series)))
    table = Table("Risk and return", columns, rows, tables.amount_scale(result.risk))
    return Chart(table, "scatter", in_currency(result.study, "Profit after hurdle"))
