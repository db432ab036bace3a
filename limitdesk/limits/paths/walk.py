"""Paths from today's limits: to the proposal, or as far as moving inputs let them go (Baud et al., section 4.3)."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from operator import itemgetter

import numpy as np

from limitdesk.arrays import Floats
from limitdesk.faults import NoSolutionError
from limitdesk.limits.problem.problem import Problem
from limitdesk.limits.solver.relaxation import Relaxation
from limitdesk.progress import Progress
from limitdesk.study import PathPlan

from .detour import Detours
from .drift import Drifting
from .moves import AS_TYPED, Stepper, book_by_book, distance, nearest_feasible, straight_line
from .route import Route
from .trials import Trials

MOST_STEPS = 5000
DEPARTURES = 5  # stops of a climb from which a detour is tried
TRIALS = 8  # paying moves in a row, at most
PATIENCE = 8  # steps in which a path with moving inputs must get somewhere


@dataclass(frozen=True, eq=False)
class Stop:
    """A stop is a set of limits on a path, the problem in force there, and the kind of move that led there."""

    limits: Floats
    problem: Problem
    move: str  # today, restore, pair, best, line, trial or revalue
    feasible: bool = True
    risks: Floats | float = 1.0  # how far each book's risk has moved, as a factor
    round_positions: Floats | None = None  # kept, since dividing by the risks would spoil the last digit

    @property
    def positions(self) -> Floats:
        """The limits for the same positions at today's risks."""
        return self.limits / self.risks if self.round_positions is None else self.round_positions


class Walk:
    """A walk follows a route step by step, and keeps its stops."""

    def __init__(self, route: Route, plan: PathPlan, step: float, progress: Progress) -> None:
        self._route, self._plan, self._step, self._progress = route, plan, step, progress
        self._ratio = route.by_ratio
        self.relaxation = Relaxation(route.problem)
        self._stepper = Stepper(self.relaxation, step)
        problem, today, rounding = route.problem, route.today, route.risk.study.settings.rounding
        broken_today = problem.broken(today, AS_TYPED, rounding)
        self.ends_short = False  # of the proposal
        self.dead_end = False  # moving inputs left no step that keeps the constraints
        self.stops = [Stop(today, problem, "today", not broken_today)]
        if broken_today:
            end = self._nearest_feasible()
            way = book_by_book(problem, today, end, step)
            if any(not set(problem.broken(limits, AS_TYPED, rounding)) <= set(broken_today) for limits in way):
                way = straight_line(today, end, step)  # which keeps what both its ends keep, if that is convex
            self.stops += [Stop(limits, problem, "restore", limits is way[-1]) for limits in way]
        self._follow_inputs() if plan.inputs_move else self._climb()

    def _nearest_feasible(self) -> Floats:
        """No book goes beyond its proposed limit, or it would be cut only to get the limit back later."""
        route, problem = self._route, self._route.problem
        ends = np.clip([route.today, route.proposal], problem.lower, problem.upper)
        between = problem.within(ends.min(axis=0), ends.max(axis=0))
        # Round limits meet an equation only roughly, and a search under scenario VaR can miss limits it found before.
        for each, near in ((between, None), (between, route.proposal), (problem, None)):
            with suppress(NoSolutionError):
                return nearest_feasible(self.relaxation, each, route.today, near)
        return nearest_feasible(self.relaxation, problem, route.today, route.proposal)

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
            self._finish_by_detour(problem, first)
            return
        # The proposal is rounded, or one optimum of several. Leave for it from the last stop that keeps rising.
        while True:
            way = [self.stops[-1].limits, *straight_line(self.stops[-1].limits, target, self._step)]
            rises = all(after >= before - noise for before, after in pairwise(map(problem.objective, way)))
            if rises or len(self.stops) == first + 1:
                break
            self.stops.pop()
        self.stops += [Stop(limits, self._route.problem, "line") for limits in way[1:]]

    def _finish_by_detour(self, problem: Problem, first: int) -> None:
        """Under scenario VaR the climb can end on another summit. Leave it where the way on falls least."""
        route, climb = self._route, [stop.limits for stop in self.stops[first:]]
        detours = Detours(route.problem, self._step, route.risk.study.settings.rounding, self._progress)
        places = np.unique(np.linspace(0, len(climb) - 1, DEPARTURES).round().astype(int))[::-1].tolist()
        found: list[tuple[float, int, list[Floats]]] = []
        for link, starts in ((detours.along_line, places), (detours.through_low_risk, {0, len(climb) - 1})):
            for place in () if found else starts:
                if (way := link(climb[place], route.proposal)) is not None:
                    values = [problem.objective(limits) for limits in (climb[place], *way)]
                    found.append((float(np.maximum(-np.diff(values), 0).sum()), place, way))
                    if found[-1][0] <= 1e-9 * abs(values[-1]):
                        break
        self.ends_short = not found and bool(self._plan.step)
        if not self.ends_short:  # a period may be of any length, so it can leap a gap
            _, place, way = min(found, key=itemgetter(0), default=(0, len(climb) - 1, [route.proposal]))
            self.stops[first + place + 1 :] = [Stop(limits, route.problem, "line") for limits in way]

    def _follow_inputs(self) -> None:
        """Problem (35): each step takes its returns and risks from the positions reached by the step before.

        The jump in (37) shows only after a book has grown, so the path is cut back to its best stop in the end.
        """
        route, step, first = self._route, self._step, len(self.stops) - 1
        trail, heading = [self.stops[-1].limits], np.zeros(len(route.proposal))
        paid = paid_at_first = float(
            Drifting(route, self._plan, route.today, 0).step_cost @ abs(trail[0] - route.today)
        )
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
        end = caught_up[best] if best else self._try_moves(trail[0], paid_at_first)
        if end and end.feasible and any((self._plan.return_decay, self._plan.entry_decay, self._plan.risk_growth)):
            self.stops.append(end)

    def _try_moves(self, positions: Floats, paid: float) -> Stop | None:
        """Where prices led nowhere, take the moves that pay on trial. Returns the last stop, under its own inputs."""
        end = None
        for _ in range(TRIALS):
            self._progress(f"{self._plan.name}: trying moves")
            trials = Trials(self._route, self._plan, positions, paid)
            if not (way := trials.paying_way(self._step)):
                break
            for before, after in pairwise(map(trials.at, [positions, *way])):
                positions, paid, risks = after.limits / after.drift.risks, after.problem.sunk_cost, before.drift.risks
                self.stops.append(
                    Stop(positions * risks, replace(before.problem, sunk_cost=paid), "trial", risks=risks)
                )
                end = Stop(after.limits, after.problem, "revalue", risks=after.drift.risks)
            self.dead_end = False
        return end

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
