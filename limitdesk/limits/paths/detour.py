"""Ways between feasible limits where the straight line can break a cap: under scenario VaR, or with margins."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from itertools import pairwise

import numpy as np

from limitdesk.arrays import Floats
from limitdesk.faults import NoSolutionError
from limitdesk.limits.problem.gain.book_sum import BookSum
from limitdesk.limits.problem.problem import Problem
from limitdesk.limits.solver.proposal.settling import until_it_holds
from limitdesk.limits.solver.relaxation import Relaxation
from limitdesk.limits.solver.solve import maximise_gain
from limitdesk.progress import Progress

from .moves import AS_TYPED, distance, nearest_feasible, straight_line

STRIDE = 0.8  # of a step: stops that are pulled off the line come to lie further apart
SPLITS = 4  # of a gap that is still wider than a step
PULLS = 8
DESCENTS = 4


class Detours:
    """Detours link feasible limits by stops that are feasible too, and at most a step apart."""

    def __init__(self, problem: Problem, step: float, rounding: float | None, progress: Progress) -> None:
        self._problem, self._step, self._rounding, self._progress = problem, step, rounding, progress

    @cached_property
    def _relaxation(self) -> Relaxation:
        return Relaxation(self._problem)

    def along_line(self, start: Floats, end: Floats) -> list[Floats] | None:
        """The stops after `start`, on the line or as near it as the caps allow. None if they leave a gap."""
        line = straight_line(start, end, self._step)
        return line if all(map(self.holds, line[:-1])) else self._through([start, end])

    def through_low_risk(self, start: Floats, end: Floats) -> list[Floats] | None:
        """Down to little risk, across where the caps leave most room, and up again."""
        downs, ups = [start, *self._descent(start)], [end, *self._descent(end)]
        return self._through(downs + ups[::-1])

    def holds(self, limits: Floats) -> bool:
        return not self._problem.measured_at(limits).broken(limits, AS_TYPED, self._rounding)

    def _through(self, marks: list[Floats], splits: int = SPLITS) -> list[Floats] | None:
        way = [marks[0]]
        for start, end in pairwise(marks):
            stops: list[Floats] | None = [end]
            if distance(start, end) > self._step:
                line = straight_line(start, end, STRIDE * self._step)[:-1] if splits else []
                between = [mended for each in line if (mended := self.mended(each, start, end)) is not None]
                stops = self._through([start, *between, end], splits - 1) if between else None
            if stops is None:
                return None
            for stop in stops:
                while len(way) > 1 and distance(way[-2], stop) <= self._step:
                    way.pop()
                way.append(stop)
        return way[1:]

    def mended(self, limits: Floats, *neighbours: Floats) -> Floats | None:
        """Risk is in proportion to size, so pull in towards the floors. If that breaks a requirement, solve."""
        self._progress("Looking for a way to the proposal")
        pulled = limits
        for _ in range(PULLS):
            if self.holds(pulled):
                return pulled
            problem = self._problem.measured_at(pulled)
            strain = max(cap.reached(pulled).bound / cap.bound.value for cap in problem.caps if cap.bound.value > 0)
            if strain <= 1 + AS_TYPED:
                break
            pulled = np.maximum(pulled / strain, problem.lower)
        for anchor in (limits, *neighbours):
            with suppress(NoSolutionError):
                nearest = partial(self._nearest, limits, anchor)
                return until_it_holds(self._problem.measured_at(limits), nearest, lambda found: found, self._rounding)[
                    0
                ]
        return None

    def _nearest(self, limits: Floats, anchor: Floats, problem: Problem) -> Floats:
        return nearest_feasible(self._relaxation, problem, limits, anchor)

    def _descent(self, limits: Floats) -> Iterator[Floats]:
        """Ever less risk. Each solve keeps to a convex set around the limits before, so the line there is feasible."""
        problem = self._problem
        safest = replace(problem, gain=BookSum(problem.gain.profits, np.zeros(len(limits))), risk_charge=1.0)
        with suppress(NoSolutionError):
            for _ in range(DESCENTS):
                lower = maximise_gain(self._relaxation.restated(safest), near=limits).limits
                if problem.top_risk(lower) >= problem.top_risk(limits) * (1 - AS_TYPED):
                    return
                yield (limits := lower)
