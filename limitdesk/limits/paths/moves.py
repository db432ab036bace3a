"""One step of a reallocation: Baud et al.'s remark 7 and (34), and the way back inside the constraints."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from limitdesk.arrays import Floats
from limitdesk.faults import NoSolutionError
from limitdesk.limits.problem.bounds import Bound, Requirement
from limitdesk.limits.problem.gain.book_sum import BookSum, Move
from limitdesk.limits.problem.problem import Problem
from limitdesk.limits.solver.ratio import maximise_ratio
from limitdesk.limits.solver.relaxation import Relaxation
from limitdesk.limits.solver.solve import Optimum, maximise_gain

from .signals import best_move
from .warm_step import WarmStep, is_smooth, warm_step

AS_TYPED = 1e-6  # today's limits are typed to few digits; within this they keep a bound
QUICK_ROUNDS = 8  # of learning corners
TIE_BREAK = 1e-3  # the gain's weight beside the distance, when several ways back are about as short


def distance(first: Floats, second: Floats) -> float:
    """Increases and cuts added up."""
    return float(np.abs(first - second).sum())


class Stepper:
    """A stepper finds the steps of a path. It remembers the last best one, from which the next is found quickly."""

    def __init__(self, relaxation: Relaxation, step: float) -> None:
        self._relaxation, self._step = relaxation, step
        self._last: WarmStep | None = None

    def by_pair(self, problem: Problem, limits: Floats) -> Floats | None:
        """The best move of the two books with the best dual prices; None where a pair cannot make headway."""
        step = self._step
        first = best_move(self._relaxation.restated(problem), limits, step)
        if not 0 < (np.abs(first.move) > 1e-6 * step).sum() <= 2:  # several constraints bind, and each needs a book
            return None
        lower = np.where(first.move < -1e-6 * step, problem.lower, limits)
        upper = np.where(first.move > 1e-6 * step, problem.upper, limits)
        with suppress(NoSolutionError):
            warm = self._quickly(problem, limits, first, (lower, upper))
            moved = (
                warm.limits if warm else best_step(self._relaxation, problem.within(lower, upper), limits, step).limits
            )
            if distance(moved, limits) > step / 2:  # or else pairs would zigzag in ever smaller moves
                return moved
        return None

    def best(self, problem: Problem, limits: Floats) -> Floats:
        """The best limits within the distance of a step."""
        if self._last and (warm := self._quickly(problem, limits, self._last, (problem.lower, problem.upper))):
            self._last = warm
            return warm.limits
        point = best_step(self._relaxation, problem, limits, self._step).point
        *prices, distance_price = point.requirement_prices
        self._last = WarmStep(
            point.limits, point.limits - limits, point.corner_prices, np.array(prices), distance_price
        )
        return point.limits

    def _quickly(
        self, problem: Problem, limits: Floats, guess: WarmStep, bounds: tuple[Floats, Floats]
    ) -> WarmStep | None:
        relaxation = self._relaxation.restated(problem)
        if not is_smooth(problem) or relaxation.has_cuts:
            return None
        for _ in range(QUICK_ROUNDS):
            warm = warm_step(relaxation, limits, self._step, guess, bounds)
            if warm is None or relaxation.admits(warm.limits):
                return warm
            guess = warm
        return None


def best_step(relaxation: Relaxation, problem: Problem, limits: Floats, step: float) -> Optimum:
    """The general route to the best limits within a distance of `step`."""
    near = Requirement(Bound(step, "the step"), _nearness(problem, limits), -step, -1.0)
    relaxation.restated(replace(problem, requirements=(*problem.requirements, near)))
    by_ratio = problem.ratio and limits.any()
    return maximise_ratio(relaxation, limits) if by_ratio else maximise_gain(relaxation, near=limits)


def nearest_feasible(relaxation: Relaxation, problem: Problem, limits: Floats, near: Floats | None = None) -> Floats:
    size = np.maximum(limits, problem.lower)
    weight = TIE_BREAK * size.sum() / (problem.gain.size(size) or np.inf)
    nearest = replace(problem, gain=_nearness(problem, limits).plus(problem.gain, weight))
    return maximise_gain(relaxation.restated(nearest), near=near).limits


def straight_line(start: Floats, end: Floats, step: float) -> list[Floats]:
    """Equal steps after `start`. Where the constraints are convex, a line between feasible limits is feasible."""
    pieces = int(np.ceil(distance(start, end) / step * (1 - 1e-9)))
    return [start + (end - start) * piece / pieces for piece in range(1, pieces)] + [end] * bool(pieces)


def book_by_book(problem: Problem, start: Floats, end: Floats, step: float) -> list[Floats]:
    """As many steps as a straight line has, but each book makes its whole move in turn, the cheapest first."""
    if not (line := straight_line(start, end, step)):
        return []
    lengths, gains = np.abs(end - start), problem.gain.by_book(end) - problem.gain.by_book(start)
    order, waits = np.argsort(-gains / np.where(lengths > 0, lengths, 1), kind="stable"), np.zeros(len(start))
    waits[order] = np.cumsum(lengths[order]) - lengths[order]
    travelled = lengths.sum() * np.arange(1, len(line)) / len(line)
    return [*(start + np.sign(end - start) * np.clip(each - waits, 0, lengths) for each in travelled), end]


def _nearness(problem: Problem, limits: Floats) -> BookSum:
    return BookSum(problem.gain.profits, np.zeros(len(limits)), moves=(Move(limits, np.ones(len(limits))),))
