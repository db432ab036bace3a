"""One step of a reallocation: Baud et al.'s remark 7 and (34), and the way back inside the constraints."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..faults import NoSolutionError
from .book_sum import BookSum, Move
from .problem import Bound, Problem, Requirement
from .ratio import maximise_ratio
from .relaxation import Relaxation
from .signals import best_move
from .solve import maximise_gain

TIE_BREAK = 1e-3  # the gain's weight beside the distance, when several ways back are about as short


def distance(first: Floats, second: Floats) -> float:
    """Increases and cuts added up."""
    return float(np.abs(first - second).sum())


def pair_step(relaxation: Relaxation, problem: Problem, limits: Floats, step: float) -> Floats | None:
    """The best move of the two books with the best dual prices; None where a pair cannot make headway."""
    move = best_move(relaxation.restated(problem), limits, step)
    movers = np.abs(move) > 1e-6 * step
    if not 0 < movers.sum() <= 2:  # several constraints bind, and each needs a book of its own
        return None
    lower = np.where(move < -1e-6 * step, problem.lower, limits)
    upper = np.where(move > 1e-6 * step, problem.upper, limits)
    with suppress(NoSolutionError):
        moved = best_step(relaxation, problem.within(lower, upper), limits, step)
        if distance(moved, limits) > step / 2:  # or else pairs would zigzag in ever smaller moves
            return moved
    return None


def best_step(relaxation: Relaxation, problem: Problem, limits: Floats, step: float) -> Floats:
    """The best limits within a distance of `step`."""
    near = Requirement(Bound(step, "the step"), _nearness(problem, limits), -step, -1.0)
    relaxation.restated(replace(problem, requirements=(*problem.requirements, near)))
    by_ratio = problem.ratio and limits.any()
    return (maximise_ratio(relaxation, limits) if by_ratio else maximise_gain(relaxation, near=limits)).limits


def nearest_feasible(relaxation: Relaxation, problem: Problem, limits: Floats) -> Floats:
    size = np.maximum(limits, problem.lower)
    weight = TIE_BREAK * size.sum() / (problem.gain.size(size) or np.inf)
    return maximise_gain(
        relaxation.restated(replace(problem, gain=_nearness(problem, limits).plus(problem.gain, weight)))
    ).limits


def straight_line(start: Floats, end: Floats, step: float) -> list[Floats]:
    """Equal steps after `start`. The constraints are convex, so a line between feasible limits is feasible."""
    pieces = int(np.ceil(distance(start, end) / step * (1 - 1e-9)))
    return [start + (end - start) * piece / pieces for piece in range(1, pieces)] + [end] * bool(pieces)


def _nearness(problem: Problem, limits: Floats) -> BookSum:
    return BookSum(problem.gain.profits, np.zeros(len(limits)), moves=(Move(limits, np.ones(len(limits))),))
