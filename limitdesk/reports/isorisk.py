"""Iso-risk curves as tables, sentences and JSON."""

from dataclasses import astuple
from itertools import chain, repeat

import numpy as np

from limitdesk.analyses.isorisk.curves import IsoRiskResult
from limitdesk.analyses.isorisk.plane import PlanePoint
from limitdesk.formats import Kind, amount, amount_decimals

from .common.columns import amount_scale
from .common.payload import Payload, header
from .common.phrases import measure_name, money
from .common.table import Column, Table


def iso_risk_table(result: IsoRiskResult) -> Table:
    plane, labels = result.plane, chain(["These two as today", "Proposal"], repeat("Iso-risk curve"))
    rows = [(label, *astuple(point)) for label, point in zip(labels, result.points, strict=False)]
    columns = (
        Column("point", "Point", Kind.TEXT),
        Column("correlation", "Correlation", Kind.NUMBER, decimals=2),
        Column("first", plane.axes[0].portfolio),
        Column("second", plane.axes[1].portfolio),
        Column("risk", "Total risk"),
        Column("gain", "Profit after hurdle"),
    )
    note = "Pairs of limits that use all the capital, with the other books at their proposed limits."
    return Table("Iso-risk", columns, tuple(rows), amount_scale(result.limits.risk), note=note)


def iso_risk_point(result: IsoRiskResult, point: PlanePoint) -> str:
    plane, study = result.plane, result.limits.study
    _, x, y, risk, gain = astuple(point)
    more = round(gain - result.limits.top.gain, amount_decimals(abs(result.limits.top.gain)))
    against = f"{amount(abs(more))} {'more' if more > 0 else 'less'} than" if more else "the same as"
    proof = f" Risk includes the proof's margin of {plane.margins[study.hierarchy.top] - 1:.1%}." * (
        plane.margins[study.hierarchy.top] > 1.0005
    )
    share = risk / (study.settings.risk_budget or 1)
    return (
        f"With {plane.axes[0].portfolio} at {amount(x)} and {plane.axes[1].portfolio} at {amount(y)}, "
        f"total {measure_name(study)} is {money(study, risk)} ({share:.1%} of capital) "
        f"and profit after the hurdle is {money(study, gain)}, {against} the proposal.{proof}"
    )


def iso_risk_payload(result: IsoRiskResult) -> Payload:
    return {
        **header(result.limits.study),
        "portfolios": [axis.portfolio for axis in result.plane.axes],
        "correlation": result.plane.correlation,
        "today": result.today,
        "optimum": result.optimum,
        "curves": [
            {"correlation": correlation, "points": curve[~np.isnan(curve[:, 0])].tolist()}
            for correlation, curve in result.curves.items()
        ],
    }
