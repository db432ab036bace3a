"""A path in round figures: each stop can be put in force as it stands."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

from limitdesk.arrays import Floats
from limitdesk.faults import NoSolutionError
from limitdesk.limits.problem.problem import Problem
from limitdesk.limits.solver.proposal.settling import until_it_holds
from limitdesk.limits.solver.relaxation import Relaxation
from limitdesk.limits.solver.rounding import multiple, on_grid, round_limits
from limitdesk.progress import Progress
from limitdesk.study import PathPlan

from .drift import Drifting
from .moves import AS_TYPED, distance, straight_line
from .route import Route
from .walk import Stop

PIECES = 4  # of a step: rounding lengthens some moves, so there must be stops in between to choose from


class RoundSteps:
    """Round steps follow a path in multiples of the study's rounding. A book that hardly moves stays as it is."""

    def __init__(self, route: Route, plan: PathPlan, unit: float, progress: Progress) -> None:
        self._route, self._plan, self._unit, self._progress = route, plan, unit, progress
        self._relaxation = Relaxation(route.problem)

    def along(self, stops: Sequence[Stop]) -> list[Stop] | None:
        """None if round limits that keep every constraint lie further apart than a step, or miss the path's end."""
        way = [self._stop(self._route.today, "today", stops[0])]
        marks = list(self._marks(stops))
        for number, (mark, heading, stop) in enumerate(marks, 1):
            self._progress(f"{self._plan.name}: rounding")
            found = self._rounded(mark, heading, stop, way[-1])
            if found is None and number == len(marks) and not self._plan.inputs_move:
                return None
            if found and not np.array_equal(found.positions, way[-1].positions):
                way += [*self._between(way[-1], found), found]
        kept = self._chosen(way)
        if kept and self._plan.inputs_move:  # the moves that were left out cost nothing
            for place in range(1, len(kept)):
                kept[place] = self._stop(kept[place].positions, kept[place].move, kept[place - 1])
        return kept

    def _between(self, last: Stop, end: Stop) -> Iterator[Stop]:
        """Where two stops lie more than a step apart, link them one book at a time, the cuts first."""
        step, here, unit = self._plan.step or np.inf, last.positions, self._unit
        stride = max(unit, step / PIECES)
        while unit <= step < distance(here, end.positions):
            book, here = int(np.where(here == end.positions, np.inf, end.positions - here).argmin()), here.copy()
            rises, goal = bool(end.positions[book] > here[book]), end.positions[book]
            moved = multiple(here[book] + (stride if rises else -stride), unit, up=not rises)
            here[book] = min(moved, goal) if rises else max(moved, goal)
            stop = self._stop(here, end.move, last)
            if stop.feasible or not last.feasible:
                yield (last := stop)

    def _marks(self, stops: Sequence[Stop]) -> Iterator[tuple[Floats, Floats, Stop]]:
        """The positions to round, each with the path's direction and the stop that it leads to."""
        piece = max((self._plan.step or np.inf) / PIECES, self._unit / 2)
        for before, stop in pairwise(stops):
            heading = stop.positions - before.positions
            for mark in straight_line(before.positions, stop.positions, piece)[:-1]:
                yield mark, heading, replace(stop, feasible=before.feasible)
            yield stop.positions, heading, stop

    def _rounded(self, mark: Floats, heading: Floats, stop: Stop, last: Stop) -> Stop | None:
        route, unit, here = self._route, self._unit, last.positions
        move = "restore" if not last.feasible else "line" if stop.move in ("restore", "revalue") else stop.move
        if np.array_equal(mark, route.proposal) and not self._plan.inputs_move:
            return Stop(route.proposal, route.problem, move)
        onward = (mark - here) * (route.proposal - here) > 0
        stays = np.abs(mark - here) < np.where(onward, unit / 2, unit * (1 - AS_TYPED))
        stays |= ~onward & ((mark - here) * heading <= 0)  # it was moved early, and the path will catch up
        if not (stop.feasible or last.feasible):
            nearest = [multiple(limit + unit / 2, unit, up=False) for limit in mark.tolist()]
            return self._stop(np.where(stays, here, nearest), move, last)
        grid = on_grid(route.problem, unit)
        stays &= (route.problem.lower <= here) & (here <= route.problem.upper)
        down, up = (
            np.clip([multiple(limit, unit, up=up) for limit in mark.tolist()], grid.lower, grid.upper)
            for up in (False, True)
        )
        least, most = np.where(stays, here, down), np.where(stays, here, up)
        span = np.clip([down, up, here, route.proposal], route.problem.lower, route.problem.upper)
        ranges = [(least, most), (least, least)]  # round either way, or only down; then with ever more freedom
        if any(each.exact for each in grid.requirements):  # in a wide range, the search for an equation takes long
            ranges.append((np.maximum(down - 2 * unit, grid.lower), np.minimum(up + 2 * unit, grid.upper)))
        else:
            ranges += [(span.min(axis=0), most), (span.min(axis=0), span.max(axis=0)), (grid.lower, grid.upper)]
        for lower, upper in ranges:
            with suppress(NoSolutionError):
                positions, problem = self._on_grid(mark, last.problem, lower, upper)
                found = self._stop(positions, move, last) if self._plan.inputs_move else Stop(positions, problem, move)
                if found.feasible:
                    return found
        return None

    def _on_grid(self, mark: Floats, near: Problem, lower: Floats, upper: Floats) -> tuple[Floats, Problem]:
        """Multiples within a range that keep every constraint, and the problem with their own margins."""

        def search(problem: Problem) -> Floats:
            relaxation = self._relaxation.restated(problem.within(lower, upper))
            return round_limits(relaxation, mark, self._unit, nearest=problem.ratio or self._plan.inputs_move)

        return until_it_holds(self._route.problem.with_margins(near.margins), search, lambda found: found, self._unit)

    def _stop(self, positions: Floats, move: str, last: Stop) -> Stop:
        """Under the margins and the inputs that these very positions bring about."""
        stop = Stop(positions, self._route.problem, move)
        if self._plan.inputs_move and move != "today":
            now = Drifting(self._route, self._plan, positions, 0)
            paid = last.problem.sunk_cost + float(now.step_cost * now.drift.risks @ np.abs(positions - last.positions))
            stop = Stop(now.limits, replace(now.problem, sunk_cost=paid), move, True, now.drift.risks, positions)
        problem = stop.problem.measured_at(stop.limits)
        return replace(stop, problem=problem, feasible=not problem.broken(stop.limits, AS_TYPED, self._unit))

    def _worth(self, stop: Stop) -> float:
        return replace(stop.problem, ratio=self._route.by_ratio).objective(stop.limits)

    def _chosen(self, way: list[Stop]) -> list[Stop] | None:
        """The stops over which the objective falls least: as few as the step allows, or else all the periods."""
        step, worth = self._plan.step, [self._worth(stop) for stop in way]
        best: dict[int, tuple[float, int, int]] = {0: (0.0, 0, 0)}  # by stop: the fall, a count, and the stop before
        for end in range(1, len(way)):
            links = []
            for start in range(end - 1, -1, -1):
                if step and distance(way[start].positions, way[end].positions) > step * (1 + 1e-9):
                    break
                if start in best:
                    fall = max(worth[start] - worth[end], 0) if way[start].feasible else 0
                    # To stay outside the constraints for longer is no way to avoid a fall.
                    if way[start].feasible or not way[end - 1].feasible:
                        links.append((best[start][0] + fall, best[start][1] + (1 if step else -1), start))
            if links:
                best[end] = min(links)
        places = [len(way) - 1]
        if self._plan.inputs_move:
            places = [max(best, key=lambda place: (way[place].feasible, worth[place]))]
        if places[0] not in best or not way[places[0]].feasible:
            return None
        while places[-1]:
            places.append(best[places[-1]][2])
        return [way[place] for place in reversed(places)]
