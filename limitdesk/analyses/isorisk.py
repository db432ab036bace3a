"""Iso-risk curves for any two portfolios."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..faults import Fault, InputError, refuse
from ..limits.demands import FULLY
from ..limits.isorisk import Axis, NormalPlane, Plane, ScenarioPlane
from ..progress import Progress, silently
from ..results import LimitResult
from ..study.hierarchy import Hierarchy
from ..threads import one_thread

MOST_EDGES = 12
Spot = tuple[float, float]


@dataclass(frozen=True, eq=False)
class IsoRiskResult:
    """All other books stand at their proposed limits."""

    limits: LimitResult
    plane: Plane
    today: Spot
    optimum: Spot
    curves: dict[float | None, Floats]  # by correlation, the design's first
    proposal_curve: Floats | None  # at the proposal's total risk, where that leaves capital unused
    bounds: list[Floats]  # the lines of other caps, floors and constraints
    indifference: dict[float, Floats]  # by gain, the proposal's first


def can_pair(hierarchy: Hierarchy, first: str, second: str) -> bool:
    return first != second and first not in hierarchy.ancestors(second) and second not in hierarchy.ancestors(first)


@one_thread()
def iso_risk(result: LimitResult, first: str, second: str, *, progress: Progress = silently) -> IsoRiskResult:
    hierarchy, problem = result.study.hierarchy, result.problem
    refuse(
        Fault("there is no such portfolio", "portfolios", name)
        for name in (first, second)
        if name not in hierarchy.names
    )
    if not can_pair(hierarchy, first, second):
        raise InputError([Fault(f"{first} and {second} share books; choose two portfolios that do not", "portfolios")])
    progress("Tracing iso-risk curves")
    today, optimum = (position(result, limits, first, second) for limits in (result.today_sizes, result.book_limits))
    others = result.book_limits.copy()
    others[np.concatenate([hierarchy.members[first], hierarchy.members[second]])] = 0
    least = 0.3 * max(*today, *optimum) or problem.capital
    axes = [
        _axis(result, name, 2 * max(today[side], optimum[side], least)) for side, name in enumerate((first, second))
    ]
    margins = {name: 1 + row.proof_gap * problem.any_use for name, row in result.portfolios.items()}
    plane = (NormalPlane if result.risk.scenarios is None else ScenarioPlane)(
        problem, axes[0], axes[1], others, margins
    )
    low, high = plane.correlation_range
    design = plane.correlation
    possible = (value for value in (-0.5, 0.0, 0.5, 1.0) if low - 1e-9 <= value <= high + 1e-9)
    correlations = [design, *(value for value in possible if design is not None and abs(value - design) > 0.05)]
    best = float(plane.gain(np.array(optimum)))
    step = (best - float(plane.gain(np.zeros(2)))) / 6
    return IsoRiskResult(
        result,
        plane,
        today,
        optimum,
        {correlation: plane.iso_risk(correlation) for correlation in correlations},
        plane.iso_risk(level=used) if (used := plane.risk_at(*optimum)) < FULLY * problem.capital else None,
        [plane.iso_risk(cap=cap) for cap in plane.caps[1:]] + _straight_bounds(*axes) + _edges(plane),
        {best + k * step: plane.indifference(best + k * step) for k in (0, -2, -1, 1)},
    )


def position(result: LimitResult, book_limits: Floats, first: str, second: str) -> Spot:
    """Where a set of book limits puts the two portfolios."""
    members = result.study.hierarchy.members
    x, y = (result.problem.guaranteed(book_limits, members[name]).found for name in (first, second))
    return x, y


def _edges(plane: Plane) -> list[Floats]:
    """Of the regulatory caps, and of the requirements that have least room at the proposal's other limits."""
    middle = plane.limits(np.array([axis.end / 2 for axis in plane.axes]))
    tightest = sorted(plane.problem.requirements, key=lambda requirement: abs(requirement.shortfall(middle)))
    regulatory = [plane.charge_edge(cap) for cap in plane.problem.caps if cap.charge]
    return regulatory + [plane.edge(requirement) for requirement in tightest[:MOST_EDGES]]


def _straight_bounds(across: Axis, up: Axis) -> list[Floats]:
    upright = [np.array([[x, 0], [x, up.end]]) for x in (across.least, across.most) if 0 < x <= across.end]
    return upright + [np.array([[0, y], [across.end, y]]) for y in (up.least, up.most) if 0 < y <= up.end]


def _axis(result: LimitResult, name: str, end: float) -> Axis:
    problem, members = result.problem, result.study.hierarchy.members[name]
    mix = np.zeros(len(problem.books))
    for sizes in (result.book_limits, result.today_sizes, np.ones(len(mix)), np.arange(len(mix)) == members[0]):
        mix[members] = sizes[members]
        if (risk := problem.guaranteed(mix, members).found) > 1e-6 * mix.max():
            break
    mix /= risk
    held = mix > 0
    inner = [cap for cap in problem.caps[1:] if cap.portfolio and np.isin(cap.members, members).all()]
    room = [cap.bound.value / (problem.guaranteed(mix, cap.members).found or math.nan) for cap in inner]
    most = float(np.nanmin([*(problem.upper[held] / mix[held]), *room]))
    return Axis(name, mix, float((problem.lower[held] / mix[held]).max()), most, end)
