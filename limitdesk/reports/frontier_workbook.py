"""The frontier workbook, and the chart of the risk-return plane."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike

import numpy as np

from ..analyses.frontier import FrontierResult, curve
from ..analyses.reallocation import PathResult
from . import capital, tables, wording
from .charts import Chart, add_chart_sheet
from .table import Column, Table
from .table_sheet import add_table_sheet
from .workbooks import in_currency, saved_workbook

BOTH_BIND = "Both capitals bind"


def write_frontier(found: FrontierResult, path: str | PathLike[str]) -> None:
    result, study = found.limits, found.limits.study
    with saved_workbook(path, study) as workbook:
        table = capital.frontier_table(found, found.points, "Frontier")
        add_table_sheet(workbook, replace(table, note=f"{capital.frontier_headline(found)} {table.note}"))
        if found.unregulated:
            add_table_sheet(workbook, capital.frontier_table(found, found.unregulated, "Without regulation"))
        add_chart_sheet(workbook, plane_chart(found), "Risk and return")
        add_chart_sheet(
            workbook,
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
        add_chart_sheet(
            workbook, Chart(replace(books, title="Books along the frontier"), "scatter", sized, close=True), "Books"
        )
        add_table_sheet(workbook, capital.targets_table(result), capital.regulation_table(result))
        add_table_sheet(workbook, tables.assumptions_table(result.risk))


def plane_chart(found: FrontierResult, paths: Sequence[PathResult] = ()) -> Chart:
    result = found.limits
    series: list[tuple[str, Sequence[Sequence[float]]]] = [
        *([(BOTH_BIND, _stretch(found, *found.both_bind))] if found.both_bind else []),  # first, so it lies underneath
        ("Proposal", curve([found.proposal]).tolist()),
        ("Today", curve([found.today]).tolist()),
        ("Efficient frontier", curve(found.points).tolist()),
        *([("Without regulation", curve(found.unregulated).tolist())] if found.unregulated else []),
        *((each.plan.name, [(step.risk, step.gain) for step in each.steps]) for each in paths),
    ]
    if found.tangent:
        series.append(("Best RAROC", curve([found.tangent]).tolist()))
    gains = [gain for _, points in series for _, gain in points]
    series.append(("Capital", [(result.problem.capital, gain) for gain in (min(gains), max(gains))]))
    rows = tuple(
        (risk, *(gain if other == place else None for other in range(len(series))))
        for place, (_, points) in enumerate(series)
        for risk, gain in points
    )
    across = Column("risk", in_currency(result.study, f"Total {wording.measure_name(result.study)}"))
    columns = (across, *(Column(str(place), name) for place, (name, _) in enumerate(series)))
    table = Table("Risk and return", columns, rows, tables.amount_scale(result.risk))
    up, band = in_currency(result.study, "Profit after hurdle"), "0" * bool(found.both_bind)
    return Chart(table, "scatter", up, close=True, guides=(columns[-1].key,), band=band)


def _stretch(found: FrontierResult, start: float, end: float | None) -> list[tuple[float, float]]:
    """The frontier between these risks."""
    risks, gains = curve(found.points).T
    end = end or float(risks[-1])
    across = np.r_[start, risks[(start < risks) & (risks < end)], end]
    return list(zip(across.tolist(), np.interp(across, risks, gains).tolist(), strict=True))
