"""The frontier workbook, and the chart of the risk-return plane."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike

from limitdesk.analyses.frontier.curves import FrontierResult
from limitdesk.analyses.reallocation.steps import PathResult
from limitdesk.reports import capital
from limitdesk.reports.common.assumptions import assumptions_table
from limitdesk.reports.common.columns import amount_scale
from limitdesk.reports.common.phrases import measure_name
from limitdesk.reports.common.table import Chart, Column, Table
from limitdesk.reports.frontier import curve, frontier_headline, frontier_table

from .workbook import in_currency, saved_report

BOTH_BIND = "Both capitals bind"


def write_frontier(found: FrontierResult, path: str | PathLike[str]) -> None:
    result, study = found.limits, found.limits.study
    with saved_report(path, study) as report:
        table = frontier_table(found, found.points, "Frontier")
        report.add_table(replace(table, note=f"{frontier_headline(found)} {table.note}"))
        if found.unregulated:
            report.add_table(frontier_table(found, found.unregulated, "Without regulation"))
        report.add_chart(plane_chart(found), "Risk and return")
        report.add_chart(
            Chart(
                replace(table.only("risk", "raroc"), title="RAROC along the frontier", note=""),
                "scatter",
                "RAROC",
                close=True,
            ),
            "RAROC",
        )
        books = table.only("risk", *(f"book {book}" for book in result.problem.books))
        sized = in_currency(study, "Exposure" if result.problem.exposure.any() else "Limit")
        report.add_chart(Chart(replace(books, title="Books along the frontier"), "scatter", sized, close=True), "Books")
        report.add_table(capital.targets_table(result), capital.regulation_table(result))
        report.add_table(assumptions_table(result.risk))


def plane_chart(found: FrontierResult, paths: Sequence[PathResult] = ()) -> Chart:
    result = found.limits
    series: list[tuple[str, Sequence[Sequence[float]]]] = [
        ("Proposal", curve([found.proposal]).tolist()),
        ("Today", curve([found.today]).tolist()),
        ("Efficient frontier", curve(found.points).tolist()),
        *((each.plan.name, [(step.risk, step.gain) for step in each.steps]) for each in paths),
    ]
    if found.tangent:
        series.append(("Best RAROC", curve([found.tangent]).tolist()))
    solid = len(series)
    if found.unregulated:
        series.append(("Without regulation", curve(found.unregulated).tolist()))
    low, high = (pick(gain for _, points in series for _, gain in points) for pick in (min, max))
    series.append(("Capital", [(result.problem.capital, low), (result.problem.capital, high)]))
    if found.both_bind:  # a frame, since a shade would hide the curves in one spreadsheet program or the other
        start, end = found.both_bind[0], found.both_bind[1] or found.points[-1].risk
        series.append((BOTH_BIND, [(start, low), (start, high), (end, high), (end, low), (start, low)]))
    rows = tuple(
        (risk, *(gain if other == place else None for other in range(len(series))))
        for place, (_, points) in enumerate(series)
        for risk, gain in points
    )
    across = Column("risk", in_currency(result.study, f"Total {measure_name(result.study)}"))
    columns = (across, *(Column(str(place), name) for place, (name, _) in enumerate(series)))
    table = Table("Risk and return", columns, rows, amount_scale(result.risk))
    guides = tuple(column.key for column in columns[1 + solid :])
    return Chart(table, "scatter", in_currency(result.study, "Profit after hurdle"), close=True, guides=guides)
