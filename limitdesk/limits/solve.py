"""From a problem to limits that provably keep it, with proof that no others gain more."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..faults import Fault, NoSolutionError
from ..progress import Progress, silently
from . import conflicts
from .polish import polish
from .problem import TOLERANCE
from .relaxation import MOST_ROUNDS, Point, Relaxation

PROVEN = 1e-9  # of the gain's size: a shortfall that counts as none
UNCONFIRMED = Fault("the solver found no limits that pass the recheck; look for figures of very different sizes")


@dataclass(frozen=True, eq=False)
class Optimum:
    """Prices are derivatives of the objective by a bound, ordered as the problem's books, caps and requirements."""

    limits: Floats
    book_prices: Floats  # by the floor or ceiling that the book stands on; NaN where it is infinite
    cap_prices: Floats
    requirement_prices: Floats
    shortfall: float  # at most this much more gain is possible


def maximise_gain(relaxation: Relaxation, progress: Progress = silently) -> Optimum:
    problem = relaxation.problem
    conflicts.refuse_crossed_bounds(problem)
    point = _admitted_point(relaxation, progress)
    conflicts.refuse_endless_limits(relaxation, point.limits)
    limits = point.limits
    slopes = relaxation.priced(problem.gain, point).slope(limits)
    held = ((limits <= problem.lower) & (slopes < 0)) | ((limits >= problem.upper) & (slopes > 0))
    book_prices = np.where(held, slopes, 0.0)
    book_prices[(limits == 0) & (problem.upper == 0) & (problem.gain.profits.power > 0)] = np.nan
    per_bound = np.array([requirement.per_bound(limits) for requirement in problem.requirements])
    shortfall = relaxation.best_possible(point, with_margins=False) - relaxation.value(limits)
    return Optimum(
        limits,
        book_prices,
        np.where(relaxation.ceilings > 0, relaxation.cap_prices(point) * relaxation.margins, np.nan),
        0.0 - point.requirement_prices * per_bound,
        shortfall if shortfall > PROVEN * problem.gain.size(limits) else 0.0,
    )


def _admitted_point(relaxation: Relaxation, progress: Progress) -> Point:
    from .conic import InfeasibleError  # not at the top: the window's process must start without cvxpy

    for round_number in range(1, MOST_ROUNDS + 20):
        progress("Solving" if round_number == 1 else f"Solving against worse uses of the limits, round {round_number}")
        try:
            point = _best_point(relaxation)
        except InfeasibleError:
            break
        if point is None:
            break
        point = _without_idle_limit(relaxation, point)
        if relaxation.admits(point.limits):
            return point
    progress("Looking for the conflict")
    raise NoSolutionError(conflicts.explain(relaxation) or [UNCONFIRMED])


def _best_point(relaxation: Relaxation) -> Point | None:
    """A solver's "optimal" is a claim: take the first point whose feasibility and optimality numpy confirms."""
    best, least = None, np.inf
    for point in _attempts(relaxation):
        if relaxation.excess(point.limits) > 100 * TOLERANCE:
            continue
        size = relaxation.problem.gain.size(point.limits) or relaxation.problem.gain.size(relaxation.box) or 1.0
        shortfall = (relaxation.best_possible(point) - relaxation.value(point.limits)) / size
        if shortfall <= PROVEN and relaxation.excess(point.limits) <= TOLERANCE:
            return point
        if abs(shortfall) < least:
            best, least = point, abs(shortfall)
    return best


def _attempts(relaxation: Relaxation) -> Iterator[Point]:
    from .conic import Programme

    unit = conflicts.typical_limit(relaxation)
    for power_cones, step in ((True, 0.99), (True, 0.8), (False, 0.99), (False, 0.8)):
        point = Programme(relaxation, unit, power_cones=power_cones).maximise(max_step_fraction=step)
        if point is not None:
            with np.errstate(all="ignore"):  # a polish that runs wild is dropped below
                polished = polish(relaxation, point)
            if np.isfinite(polished.limits).all() and np.isfinite(polished.corner_prices).all():
                yield polished
            yield point
            unit = float(np.sqrt((point.limits**2).mean())) or unit


def _without_idle_limit(relaxation: Relaxation, point: Point) -> Point:
    """Limit that earns nothing costs the solver nothing either, so it hands some out. Take back what no hedge needs."""
    problem, limits = relaxation.problem, point.limits
    idle = np.flatnonzero((problem.gain.left_slope(limits) == 0) & (limits > problem.lower))
    enough = problem.gain.best(problem.lower, limits) if idle.size else limits
    for book in idle:
        trial = np.where(np.arange(len(limits)) == book, enough, limits)
        keeps_value = relaxation.value(trial) >= relaxation.value(limits) - PROVEN * problem.gain.size(limits) / 10
        hedges = any(
            problem.model.gradient(limits, corner.use)[book] < 0
            for corner, price in zip(relaxation.corners, point.corner_prices, strict=True)
            if price
        )
        if keeps_value and not hedges and relaxation.excess(trial) <= TOLERANCE:
            limits = trial
    return replace(point, limits=limits)
