"""The iso-risk workbook."""

from os import PathLike

import numpy as np

from limitdesk.analyses.isorisk.curves import IsoRiskResult
from limitdesk.arrays import Floats
from limitdesk.formats import Value, fixed
from limitdesk.reports.common.assumptions import assumptions_table
from limitdesk.reports.common.table import Chart, Column, Table
from limitdesk.reports.isorisk import iso_risk_table

from .workbook import in_currency, saved_report


def write_iso_risk(result: IsoRiskResult, path: str | PathLike[str]) -> None:
    table, risk = iso_risk_table(result), result.limits.risk
    with saved_report(path, risk.study) as report:
        report.add_table(table).section("Warnings", result.limits.warnings)
        report.add_chart(_iso_risk_chart(result, table))
        report.add_table(assumptions_table(risk))


def _iso_risk_chart(result: IsoRiskResult, table: Table) -> Chart:
    design, *others = result.curves
    series = {
        "Proposal": np.array([result.optimum]),
        "Today's book limits": np.array([result.today]),
        "Capital used up" if design is None else f"Correlation {fixed(design, 2)} (design)": result.curves[design],
        **{f"Correlation {fixed(other or 0, 2)}": result.curves[other] for other in others},
    }
    series = {label: points for label, points in series.items() if not np.isnan(points).all()}
    rows = tuple(
        (x, *(y if other == label else None for other in series))
        for label, points in series.items()
        for x, y in _with_gaps(points)
    )
    across, up = (in_currency(result.limits.study, f"Limit of {axis.portfolio}") for axis in result.plane.axes)
    columns = Column("x", across), *(Column(label, label) for label in series)
    return Chart(Table("Iso-risk curves", columns, rows, table.scale, note=table.note), "scatter", up)


def _with_gaps(points: Floats) -> list[tuple[Value, Value]]:
    """One blank point between the pieces of a curve."""
    drawn = np.flatnonzero(~np.isnan(points[:, 0]))
    kept = np.union1d(drawn, drawn[:-1] + 1)
    return [(None, None) if np.isnan(x) else (x, y) for x, y in points[kept].tolist()]
