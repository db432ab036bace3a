"""Iso-risk curves as tables, sentences and JSON."""

from dataclasses import astuple, dataclass
from itertools import chain, repeat
from typing import Literal

import numpy as np

from limitdesk.analyses.isorisk.curves import IsoRiskResult
from limitdesk.analyses.isorisk.plane import PlanePoint
from limitdesk.arrays import Floats
from limitdesk.formats import Kind, abbreviated, amount, amount_decimals

from .common.columns import amount_scale
from .common.payload import Payload, header
from .common.phrases import measure_name, money
from .common.table import Column, Table

Role = Literal["capital", "today", "risk", "profit", "other profit", "bound", "range"]


@dataclass(frozen=True, eq=False)
class NamedCurve:
    """A named curve is a line of the iso-risk plot, with the words and the value that stand on it."""

    role: Role
    name: str
    points: Floats  # NaN separates pieces


def named_curves(result: IsoRiskResult) -> list[NamedCurve]:
    """Those that show in the window, the most important first."""
    limits, axes = result.limits, result.plane.axes
    capital, measure = limits.problem.capital, measure_name(limits.study)
    own = result.today_curve is not None
    curves = [
        NamedCurve(
            "capital", f"Capital {_short(capital)}{', the rest as proposed' * own}", next(iter(result.curves.values()))
        )
    ]
    if result.today_curve is not None:
        level = f"{'Capital' if result.today_level == capital else f'Total {measure}'} {_short(result.today_level)}"
        curves.append(NamedCurve("today", f"{level}, the rest as today", result.today_curve))
    (best, touching), *others = result.indifference.items()
    curves.append(NamedCurve("profit", f"Profit {_short(best)}", touching))
    if not own:  # or today would be read against these
        curves += [NamedCurve("risk", f"Total {measure} {_short(risk)}", each) for risk, each in result.levels.items()]
    curves += [
        NamedCurve("other profit", f"Profit {_short(abs(gain - best))} {'more' if gain > best else 'less'}", each)
        for gain, each in others
    ]
    curves += [
        NamedCurve("bound", name[0].upper() + name[1:], each)
        for name, each in zip(result.bound_names, result.bounds, strict=True)
    ]
    if any(axis.least > 0 or axis.most < axis.end for axis in axes):
        (left, right), (bottom, top) = ((axis.least, min(axis.most, axis.end)) for axis in axes)
        frame = np.array([(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)])
        of_books = all(limits.study.hierarchy.is_book(axis.portfolio) for axis in axes)
        curves.append(NamedCurve("range", "Allowed range" + " at the proposed mix" * (not of_books), frame))
    return [curve for curve in curves if not np.isnan(curve.points).all()]


def point_names(result: IsoRiskResult) -> tuple[str, str]:
    """Of today and the proposal, each with the share of the capital that all its limits take up."""
    today, proposal = (f"{point.risk / result.limits.problem.capital:.0%}" for point in result.points[:2])
    today = "just over 100%" if today == "100%" and not result.today_keeps else today
    return f"Today (all limits: {today} of capital)", f"Proposal: {proposal} of capital"


def axis_names(result: IsoRiskResult) -> list[str]:
    study = result.limits.study
    return [
        f"Limit of {name}" if study.hierarchy.is_book(name) else f"{measure_name(study)} that {name} can reach"
        for name in (axis.portfolio for axis in result.plane.axes)
    ]


def today_in_words(result: IsoRiskResult, *, drawn: bool = True) -> str:
    limits = result.limits
    margin = " with the margin for the assurance" * bool(limits.problem.assurance)
    verdict = "keep" if result.today_keeps else "do not keep"
    own = ""
    if drawn and any(curve.role == "today" for curve in named_curves(result)):
        own = " Read today against its own curve, with the other books as today."
    elif drawn and len(limits.problem.books) > 2:
        own = " The curves hold the other books as proposed."
    return (
        f"Today's limits {verdict} the capital: they allow a total {measure_name(limits.study)} of "
        f"{money(limits.study, limits.today_risk)}{margin}.{own}"
    )


def _short(value: float) -> str:
    return abbreviated(float(f"{value:.4g}"))


def iso_risk_table(result: IsoRiskResult) -> Table:
    plane, labels = result.plane, chain(["Today", "Proposal"], repeat("Iso-risk curve"))
    rows = [(label, *astuple(point)) for label, point in zip(labels, result.points, strict=False)]
    columns = (
        Column("point", "Point", Kind.TEXT),
        Column("correlation", "Correlation", Kind.NUMBER, decimals=2),
        Column("first", plane.axes[0].portfolio),
        Column("second", plane.axes[1].portfolio),
        Column("risk", f"Total {measure_name(result.limits.study)}"),
        Column("gain", "Profit after hurdle"),
    )
    verdict = today_in_words(result, drawn=False)
    note = f"Pairs of limits that use all the capital, with the other books at their proposed limits. {verdict}"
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
        f"With {plane.axes[0].portfolio} at {amount(x)}, {plane.axes[1].portfolio} at {amount(y)} and the rest as "
        "proposed, "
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
        "today_risk": result.limits.today_risk,
        "today_level": result.today_level,
        "today_curve": None if (own := result.today_curve) is None else own[~np.isnan(own[:, 0])].tolist(),
        "curves": [
            {"correlation": correlation, "points": curve[~np.isnan(curve[:, 0])].tolist()}
            for correlation, curve in result.curves.items()
        ],
    }
