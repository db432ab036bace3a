"""The efficient frontier: the most gain for each amount of the top portfolio's risk."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..faults import NoSolutionError
from ..progress import Progress
from .problem import Problem
from .ratio import optimise
from .relaxation import Relaxation
from .solve import maximise_gain

POINTS = 14
BEYOND = 1.25  # the frontier runs this far past the capital, to show what more of it would earn


def frontier(problem: Problem, marks: Sequence[float], progress: Progress) -> Floats:
    """Rows of (risk, gain), closest together between the risks in `marks`."""
    problem = _with_capital(replace(problem, ratio=False), BEYOND * max(problem.capital, *marks))
    relaxation = Relaxation(problem)
    points: list[tuple[float, float]] = []

    def trace(variant: Problem) -> None:
        progress(f"Tracing the frontier, point {len(points) + 1}")
        with suppress(NoSolutionError):
            limits = maximise_gain(relaxation.restated(variant)).limits
            points.append((problem.top_risk(limits), problem.gain(limits)))

    trace(problem)
    if not points or not (most := points[0][0]):
        return np.empty((0, 2))
    if problem.scale_is_fixed:
        trace(replace(problem, risk_charge=1000 * (abs(points[0][1]) or most) / most))
    else:
        points.append((0.0, problem.gain(problem.lower)))
    least = points[-1][0]
    spread = least + (most - least) * np.linspace(0, 1, POINTS)[1:-1] ** 2  # it bends most at its foot
    for risk in np.union1d(spread, np.linspace(0.95 * min(marks), 1.05 * max(marks), 6).tolist() + list(marks)):
        if least * (1 + 1e-6) < risk < most * (1 - 1e-6):
            trace(_with_capital(problem, float(risk)))
    return np.array(sorted(points))


def tangent_limits(problem: Problem, progress: Progress) -> Floats | None:
    """The best ratio of gain to risk, whatever the capital; None where that lies at no risk at all."""
    if problem.scale_is_fixed:
        with suppress(NoSolutionError):
            return optimise(
                Relaxation(_with_capital(replace(problem, ratio=True), 4 * problem.capital)), progress
            ).limits
    return None


def _with_capital(problem: Problem, capital: float) -> Problem:
    top = problem.caps[0]
    return replace(problem, caps=(replace(top, bound=replace(top.bound, value=capital)), *problem.caps[1:]))
