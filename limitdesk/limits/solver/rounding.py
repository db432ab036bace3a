"""Round limits to multiples of a step, and keep the guarantee.

Rounding down is not enough: it can break a floor, and under full_use a smaller hedge means more risk.
"""

from dataclasses import replace

import numpy as np

from limitdesk.arrays import Floats
from limitdesk.faults import Fault, NoSolutionError
from limitdesk.formats import Kind, amount
from limitdesk.limits.problem.bounds import Bound
from limitdesk.limits.problem.problem import TOLERANCE, Problem
from limitdesk.limits.problem.restraint import is_restraint

from .relaxation import MOST_ROUNDS, Relaxation

SHRINKS = (1, 0.99, 0.97, 0.94, 0.9, 0.8, 0.6, 0.3, 0)  # ever safer places to start from
NOISE = 1e-12


def multiple(value: float, step: float, *, up: bool) -> float:
    """The next multiple, without counting the last bits of a float as a step."""
    steps = np.ceil(value / step * (1 - NOISE)) if up else np.floor(value / step * (1 + NOISE))
    return float(f"{steps * step:.15g}")


def on_grid(problem: Problem, step: float) -> Problem:
    """The problem with each book's bounds moved inward to multiples. A fixed limit stays as it was typed."""

    def inward(bound: Bound, *, up: bool) -> Bound:
        value = multiple(bound.value, step, up=up)
        if is_restraint(bound):  # one setting for all books, which a conflict names once
            return replace(bound, value=value)
        words = f"{bound.words} after rounding {'up' if up else 'down'} to {amount(step)}"
        return bound if value == bound.value else replace(bound, value=value, words=words, typed=None, kind=Kind.AMOUNT)

    def sides(floor: Bound, ceiling: Bound, today: float) -> tuple[Bound, Bound]:
        if floor.value == ceiling.value:
            return floor, ceiling
        low, high = inward(floor, up=True), inward(ceiling, up=False)
        if low.value > high.value and (is_restraint(floor) or is_restraint(ceiling)):  # too small to take a step
            kept = min(max(today, floor.value), ceiling.value)
            return replace(floor, value=kept), replace(ceiling, value=kept)
        return low, high

    bounds = list(map(sides, problem.floors, problem.ceilings, problem.today.tolist()))
    return replace(problem, floors=tuple(low for low, _ in bounds), ceilings=tuple(high for _, high in bounds))


def round_limits(relaxation: Relaxation, exact: Floats, step: float, *, nearest: bool) -> Floats:
    """Multiples near the exact limits, for a problem that is `on_grid`. Unless `nearest`, spare room is filled."""
    relaxation.stand_in(exact, anchored=True)
    for _ in range(MOST_ROUNDS + 20):
        search = _GridSearch(relaxation, step)
        starts = (search.repaired(search.below(exact * shrink)) for shrink in SHRINKS)
        feasible = next((limits for limits in starts if limits is not None), None)
        if feasible is None:
            break
        limits = search.filled(feasible, exact, nearest=nearest)
        if not limits.any():
            break
        if relaxation.admits(limits):
            return limits
    message = f"no multiples of {amount(step)} were found that keep every bound and are not all 0"
    raise NoSolutionError([Fault(f"{message}; round to a smaller amount", "settings", "rounding", "value")])


class _GridSearch:
    def __init__(self, relaxation: Relaxation, step: float) -> None:
        self.relaxation, self.problem, self.step = relaxation, relaxation.problem, step

    def below(self, limits: Floats) -> Floats:
        rounded = [multiple(limit, self.step, up=False) for limit in limits]
        return np.clip(rounded, self.problem.lower, self.problem.upper)

    def repaired(self, limits: Floats) -> Floats | None:
        """Take the step that mends most until nothing is broken; None if no step helps."""
        breach = self._breaches(limits, np.zeros(len(limits)))[0]
        while breach > 0:
            steps = np.outer([-1, 1], np.full(len(limits), self.step))
            breaches = np.array([self._breaches(limits, row) for row in steps])
            way, book = np.unravel_index(breaches.argmin(), breaches.shape)
            if breaches[way, book] >= breach:
                return None
            limits, breach = self._moved(limits, int(book), steps[way, book]), breaches[way, book]
        return limits

    def filled(self, limits: Floats, exact: Floats, *, nearest: bool) -> Floats:
        """Round up, the most gainful book first or else only to the nearest multiple, while there is room."""
        steps, gain = np.full(len(limits), self.step), self.problem.gain
        while True:
            gains = gain.by_book(limits + steps) - gain.by_book(limits)
            if nearest:
                gains = exact - limits - steps / 2
            gains[(limits >= exact) | (self._breaches(limits, steps) > 0)] = 0
            if gains.max() <= 0:
                return limits
            limits = self._moved(limits, int(gains.argmax()), self.step)

    def _moved(self, limits: Floats, book: int, step: float) -> Floats:
        moved = limits.copy()
        moved[book] = multiple(limits[book] + step + self.step / 2, self.step, up=False)
        return moved

    def _breaches(self, limits: Floats, steps: Floats) -> Floats:
        """For each book, the summed relative breach if it alone takes its step."""
        problem, ceilings, moved = self.problem, self.relaxation.ceilings[self.relaxation.corner_caps], limits + steps
        outside = (moved < problem.lower - self.step / 1e6) | (moved > problem.upper + self.step / 1e6)
        breaches = np.where(outside, np.inf, 0.0)
        above = np.maximum(self.relaxation.batch.after_steps(limits, steps) - ceilings[:, None] * (1 + NOISE), 0)
        breaches += (1 / np.where(ceilings != 0, ceilings, self.step)) @ above
        for requirement in problem.requirements:
            total = requirement.total
            missing = requirement.needed - total(limits) - (total.by_book(moved) - total.by_book(limits))
            if requirement.exact:
                missing = np.abs(missing) - requirement.rounding_room(self.step)
            breaches += np.maximum(missing / requirement.size(limits) - TOLERANCE, 0)
        return breaches
