"""Paths from today's limits: to the proposal, or as far as moving inputs let them go (Baud et al., section 4.3)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from limitdesk.arrays import Floats
from limitdesk.faults import NoSolutionError
from limitdesk.limits.problem.problem import Problem
from limitdesk.limits.solver.relaxation import Relaxation
from limitdesk.progress import Progress
from limitdesk.study import PathPlan

from .drift import Drifting
from .moves import Stepper, distance, nearest_feasible, straight_line
from .route import Route

MOST_STEPS = 5000
AS_TYPED = 1e-6  # today's limits are typed to few digits; within this they keep a bound
PATIENCE = 8  # steps in which a path with moving inputs must get somewhere


@dataclass(frozen=True, eq=False)
class Stop:
    """A stop is a set of limits on a path, the problem in force there, and the kind of move that led there."""

    limits: Floats
    problem: Problem
    move: str  # today, restore, pair, best, line or revalue
    feasible: bool = True
    risks: Floats | float = 1.0  # how far each book's risk has moved, as a factor


class Walk:
    """A walk follows a route step by step, and keeps its stops."""

    def __init__(self, route: Route, plan: PathPlan, step: float, progress: Progress) -> None:
        self._route, self._plan, self._step, self._progress = route, plan, step, progress
        self._ratio = route.by_ratio
        self.relaxation = Relaxation(route.problem)
        self._stepper = Stepper(self.relaxation, step)
        problem, today = route.problem, route.today
        self.broken_today = problem.broken(today, AS_TYPED, route.risk.study.settings.rounding)
        self.ends_short = False  # of the proposal
        self.dead_end = False  # moving inputs left no step that keeps the constraints
        self.stops = [Stop(today, problem, "today", not self.broken_today)]
        if self.broken_today:
            way = straight_line(today, nearest_feasible(self.relaxation, problem, today), step)
            self.stops += [Stop(limits, problem, "restore", limits is way[-1]) for limits in way]
        self._follow_inputs() if plan.inputs_move else self._climb()

    def _advance(self, problem: Problem, limits: Floats, *, pairs: bool = True) -> tuple[Floats, str]:
        self._progress(f"{self._plan.name}: step {len(self.stops)}")
        by_prices = pairs and self._plan.method == "dual_prices"
        moved = self._stepper.by_pair(problem, limits) if by_prices else None
        return (self._stepper.best(problem, limits), "best") if moved is None else (moved, "pair")

    def _climb(self) -> None:
        problem, target = replace(self._route.problem, ratio=self._ratio), self._route.proposal
        first, summit = len(self.stops) - 1, problem.objective(target)
        limits, noise = self.stops[-1].limits, 1e-9 * abs(summit)
        while distance(limits, target) > self._step and len(self.stops) < MOST_STEPS:
            try:
                moved, kind = self._advance(problem, limits)
            except NoSolutionError:  # as from rounded limits, which meet an equation only roughly
                break
            if not problem.objective(limits) + noise < problem.objective(moved) <= summit + noise:
                break
            limits = moved
            self.stops.append(Stop(limits, self._route.problem, kind))
        if not problem.is_convex:
            self._finish_if_feasible(problem, noise)
            return
        # The proposal is rounded, or one optimum of several. Leave for it from the last stop that keeps rising.
        while True:
            way = [self.stops[-1].limits, *straight_line(self.stops[-1].limits, target, self._step)]
            rises = all(after >= before - noise for before, after in pairwise(map(problem.objective, way)))
            if rises or len(self.stops) == first + 1:
                break
            self.stops.pop()
        self.stops += [Stop(limits, self._route.problem, "line") for limits in way[1:]]

    def _finish_if_feasible(self, problem: Problem, noise: float) -> None:
        """Under scenario VaR a line between feasible limits can break a cap, so it is taken only if it does not."""
        route, here = self._route, self.stops[-1].limits
        way = straight_line(here, route.proposal, self._step)
        rises = all(after >= before - noise for before, after in pairwise(map(problem.objective, [here, *way])))
        self.ends_short = not rises or any(
            problem.broken(each, AS_TYPED, route.risk.study.settings.rounding) for each in way
        )
        self.stops += [] if self.ends_short else [Stop(limits, route.problem, "line") for limits in way]

    def _follow_inputs(self) -> None:
        """Problem (35): each step takes its returns and risks from the positions reached by the step before.

        The jump in (37) shows only after a book has grown, so the path is cut back to its best stop in the end.
        """
        route, step, first = self._route, self._step, len(self.stops) - 1
        trail, heading = [self.stops[-1].limits], np.zeros(len(route.proposal))
        paid = float(Drifting(route, self._plan, route.today, 0).step_cost @ np.abs(trail[0] - route.today))
        caught_up: list[Stop] = []  # each stop again, under the inputs that it brings about
        while len(self.stops) < MOST_STEPS and (
            len(trail) <= PATIENCE or distance(trail[-1], trail[-PATIENCE]) > step / 2
        ):
            now = Drifting(route, self._plan, trail[-1], paid)
            feasible = not now.problem.broken(now.limits, AS_TYPED)
            moved, kind = self._drifting_step(now, heading, feasible=feasible)
            self.dead_end = moved is None and not feasible
            if not self.dead_end:
                caught_up.append(Stop(now.limits, now.problem, "revalue", feasible, now.drift.risks))
            if moved is None:
                break
            change = moved - now.limits
            paid += float(now.step_cost @ np.abs(change))
            heading = np.where((heading == 0) & (np.abs(change) > 1e-3 * step), np.sign(change), heading)
            trail.append(moved / now.drift.risks)
            self.stops.append(Stop(moved, replace(now.problem, sunk_cost=paid), kind, risks=now.drift.risks))
        values = [replace(stop.problem, ratio=self._ratio).objective(stop.limits) for stop in caught_up]
        best = int(np.argmax(values)) if values else 0
        self.dead_end &= best >= len(values) - 1
        del self.stops[first + best + 1 :]
        if (
            best
            and caught_up[best].feasible
            and any((self._plan.return_decay, self._plan.entry_decay, self._plan.risk_growth))
        ):
            self.stops.append(caught_up[best])

    def _drifting_step(self, now: Drifting, heading: Floats, *, feasible: bool) -> tuple[Floats | None, str]:
        """No book turns back, or the jump in (37) would send limit to and fro for ever."""
        problem, start = now.problem, now.limits
        here = np.clip(start, problem.lower, problem.upper)
        lower, upper = np.where(heading > 0, here, problem.lower), np.where(heading < 0, here, problem.upper)
        onward = replace(now.with_foresight().within(lower, upper), ratio=self._ratio)
        try:
            moved, kind = self._advance(onward, start, pairs=feasible)
        except NoSolutionError:
            return None, ""
        gains = onward.objective(moved) - onward.objective(start) > 1e-9 * abs(onward.objective(start))
        return (moved if gains or not feasible else None), kind


def by_periods(stops: Sequence[Stop], periods: int) -> list[Stop]:
    """The stops that cut the way into this many stretches of about equal length."""
    if len(stops) <= periods + 1:
        return list(stops)
    travelled = np.cumsum([0, *(distance(before.limits, after.limits) for before, after in pairwise(stops))])
    places = [0]
    for period in range(1, periods):
        nearest = int(np.abs(travelled - travelled[-1] * period / periods).argmin())
        places.append(min(max(nearest, places[-1] + 1), len(stops) - 1 - (periods - period)))
    places.append(len(stops) - 1)
    return [stops[0]] + [
        replace(stops[place], move="period" if stops[before].feasible else "restore")
        for before, place in pairwise(places)
    ]
