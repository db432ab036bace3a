"""Iso-risk curves for any two portfolios."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from limitdesk.analyses.limits.result import LimitResult
from limitdesk.arrays import Floats
from limitdesk.faults import Fault, InputError, refuse
from limitdesk.frames import frame_of
from limitdesk.limits.problem.demands import FULLY
from limitdesk.progress import Progress, silently
from limitdesk.study.hierarchy import Hierarchy
from limitdesk.threads import one_thread

from .plane import Plane, PlaneAxis, PlanePoint, plane_of

if TYPE_CHECKING:
    import pandas as pd

MOST_EDGES = 12
SAMPLES = 12  # points of each curve, for a table
Spot = tuple[float, float]


@dataclass(frozen=True, eq=False)
class IsoRiskResult:
    """This result holds the curves in the plane of two portfolios' limits, with all other books as proposed."""

    limits: LimitResult
    plane: Plane
    today: Spot
    optimum: Spot
    curves: dict[float | None, Floats]  # by correlation, the design's first
    proposal_curve: Floats | None  # at the proposal's total risk, where that leaves capital unused
    bounds: list[Floats]  # the lines of other caps, floors and constraints
    indifference: dict[float, Floats]  # by gain, the proposal's first
    points: tuple[PlanePoint, ...]  # today, the proposal, then some of each curve

    def to_frame(self) -> "pd.DataFrame":
        """A row for each of `points`."""
        return frame_of(dict(enumerate(map(vars, self.points))), "point")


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
    margins = {cap.portfolio: 1 + cap.reached(result.book_limits).gap for cap in problem.limit_caps}
    plane = plane_of(problem, axes[0], axes[1], others, margins)
    low, high = plane.correlation_range
    design = plane.correlation
    possible = (value for value in (-0.5, 0.0, 0.5, 1.0) if low - 1e-9 <= value <= high + 1e-9)
    correlations = [design, *(value for value in possible if design is not None and abs(value - design) > 0.05)]
    best = float(plane.gain(np.array(optimum)))
    step = (best - float(plane.gain(np.zeros(2)))) / 6
    curves = {correlation: plane.iso_risk(correlation) for correlation in correlations}
    used = plane.point(*optimum).risk
    return IsoRiskResult(
        result,
        plane,
        today,
        optimum,
        curves,
        plane.iso_risk(level=used) if used < FULLY * problem.capital else None,
        [plane.iso_risk(cap=cap) for cap in plane.caps if cap is not problem.top]
        + _straight_bounds(*axes)
        + _edges(plane),
        {best + k * step: plane.indifference(best + k * step) for k in (0, -2, -1, 1)},
        (plane.point(*today), plane.point(*optimum), *_samples(plane, curves)),
    )


def _samples(plane: Plane, curves: Mapping[float | None, Floats]) -> Iterator[PlanePoint]:
    for correlation, curve in curves.items():
        curve = curve[~np.isnan(curve[:, 0])]
        for spot in curve[np.unique(np.linspace(0, len(curve) - 1, SAMPLES).astype(int))] if curve.size else ():
            x, y = spot.tolist()
            yield PlanePoint(correlation, x, y, float(plane.risk(spot, correlation)), float(plane.gain(spot)))


def position(result: LimitResult, book_limits: Floats, first: str, second: str) -> Spot:
    """Where a set of book limits puts the two portfolios."""
    members = result.study.hierarchy.members
    x, y = (result.problem.reached(book_limits, name, members[name]).found for name in (first, second))
    return x, y


def _edges(plane: Plane) -> list[Floats]:
    """Of the caps on other figures than limits, and of the requirements that have least room."""
    middle = plane.limits(np.array([axis.end / 2 for axis in plane.axes]))
    tightest = sorted(plane.problem.requirements, key=lambda requirement: abs(requirement.shortfall(middle)))
    further = [plane.cap_edge(cap) for cap in plane.problem.caps if cap not in plane.problem.limit_caps]
    return further + [plane.edge(requirement) for requirement in tightest[:MOST_EDGES]]


def _straight_bounds(across: PlaneAxis, up: PlaneAxis) -> list[Floats]:
    upright = [np.array([[x, 0], [x, up.end]]) for x in (across.least, across.most) if 0 < x <= across.end]
    return upright + [np.array([[0, y], [across.end, y]]) for y in (up.least, up.most) if 0 < y <= up.end]


def _axis(result: LimitResult, name: str, end: float) -> PlaneAxis:
    problem, members = result.problem, result.study.hierarchy.members[name]
    mix = np.zeros(len(problem.books))
    for sizes in (result.book_limits, result.today_sizes, np.ones(len(mix)), np.arange(len(mix)) == members[0]):
        mix[members] = sizes[members]
        if (risk := problem.reached(mix, name, members).found) > 1e-6 * mix.max():
            break
    mix /= risk
    held = mix > 0
    inner = [cap for cap in problem.limit_caps if cap is not problem.top and np.isin(cap.members, members).all()]
    room = [cap.bound.value / (cap.reached(mix).found or math.nan) for cap in inner]
    most = float(np.nanmin([*(problem.upper[held] / mix[held]), *room]))
    return PlaneAxis(name, mix, float((problem.lower[held] / mix[held]).max()), most, end)
