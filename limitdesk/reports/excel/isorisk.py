"""The iso-risk workbook."""

from os import PathLike

import numpy as np

from limitdesk.analyses.isorisk.curves import IsoRiskResult
from limitdesk.arrays import Floats
from limitdesk.formats import Value
from limitdesk.reports.common.assumptions import assumptions_table
from limitdesk.reports.common.table import Chart, Column, Table
from limitdesk.reports.isorisk import axis_names, iso_risk_table, named_curves, point_names, today_in_words

from .workbook import in_currency, saved_report


def write_iso_risk(result: IsoRiskResult, path: str | PathLike[str]) -> None:
    table, risk = iso_risk_table(result), result.limits.risk
    with saved_report(path, risk.study) as report:
        report.add_table(table).section("Warnings", result.limits.warnings)
        report.add_chart(_iso_risk_chart(result, table))
        report.add_table(assumptions_table(risk))


def _iso_risk_chart(result: IsoRiskResult, table: Table) -> Chart:
    curves = [curve for curve in named_curves(result) if curve.role not in ("risk", "other profit")]
    today, proposal = point_names(result)
    series = [(curve.name, curve.points) for curve in curves]
    series += [(today, np.array([result.today])), (proposal, np.array([result.optimum]))]  # last, and so on top
    rows = tuple(
        (x, *(y if other == place else None for other in range(len(series))))
        for place, (_, points) in enumerate(series)
        for x, y in _with_gaps(points)
    )
    across, up = (in_currency(result.limits.study, name) for name in axis_names(result))
    columns = Column("x", across), *(Column(str(place), name) for place, (name, _) in enumerate(series))
    guides = tuple(str(place) for place, curve in enumerate(curves) if curve.role not in ("capital", "today"))
    figures = Table("Iso-risk curves", columns, rows, table.scale, note=today_in_words(result))
    return Chart(figures, "scatter", up, guides=guides)


def _with_gaps(points: Floats) -> list[tuple[Value, Value]]:
    """One blank point between the pieces of a curve."""
    drawn = np.flatnonzero(~np.isnan(points[:, 0]))
    kept = np.union1d(drawn, drawn[:-1] + 1)
    return [(None, None) if np.isnan(x) else (x, y) for x, y in points[kept].tolist()]
