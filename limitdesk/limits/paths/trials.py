"""Moves judged under the inputs that they bring about.

A step's prices see moving inputs only to first order, and miss the jump in (37). So before a path gives up, books are
moved by long and short amounts, and a linear programme combines what each move really did.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from limitdesk.arrays import Floats
from limitdesk.limits.solver.relaxation import Relaxation
from limitdesk.risk.simplex import linear_optimum
from limitdesk.study import PathPlan

from .drift import Drifting
from .moves import AS_TYPED, straight_line
from .route import Route
from .signals import signals

BOOKS = 8  # with the best signals, each way
LENGTHS = 2.0 ** -np.array([0, 1, 2, 3, 4, 6, 8, 10])  # of the largest position
CORRECTIONS = 6  # for what moves do together


class Trials:
    """Trials look for a move that pays, from positions that it has cost `paid` to reach."""

    def __init__(self, route: Route, plan: PathPlan, start: Floats, paid: float) -> None:
        self._route, self._plan, self._start, self._paid = route, plan, start, paid
        now = Drifting(route, plan, start, paid)
        self._now, self._problem = now, replace(now.problem, ratio=route.by_ratio)
        self._objective = self._problem.objective(now.limits)

    def paying_way(self, step: float) -> list[Floats]:
        """The positions, step by step, up to the best move found. Empty if none pays."""
        start, limits = self._start, self._now.limits
        prices = signals(Relaxation(self._problem), limits)
        units = np.zeros((0, len(start)))
        for sign, gains, free in (
            (1, prices.grow, prices.can_grow),
            (-1, prices.shrink, prices.can_shrink & (start > 0)),
        ):
            books = np.flatnonzero(free)[np.argsort(-gains[free], kind="stable")[:BOOKS]]
            units = np.vstack([units, sign * (books[:, None] == np.arange(len(start)))])
        lengths = LENGTHS * (start.max() or self._route.proposal.max()) if units.size else []
        ends = [end for length in lengths for end in self._combined(np.maximum(length * units, -start))]
        for end in sorted(ends, key=self._worth, reverse=True):
            if self._worth(end) <= self._objective + 1e-6 * abs(self._objective):
                break
            way = straight_line(start, end, step / np.maximum(self.at(end).drift.risks, self._now.drift.risks).max())
            befores = map(self.at, [start, *way])
            if not any(
                before.problem.broken(each * before.drift.risks, AS_TYPED)
                for each, before in zip(way, befores, strict=False)
            ):
                return way
        return []

    def at(self, positions: Floats) -> Drifting:
        cost = self._now.step_cost * self._now.drift.risks @ np.abs(positions - self._start)
        return Drifting(self._route, self._plan, positions, self._paid + float(cost))

    def _worth(self, positions: Floats) -> float:
        then = self.at(positions)
        return replace(then.problem, ratio=self._route.by_ratio).objective(then.limits)

    def _combined(self, moves: Floats) -> Iterator[Floats]:
        """The feasible positions that the best shares of these moves, each of one book, lead to."""
        here, lengths = self._figures(self._now), moves.sum(axis=1)
        effects = np.array([self._figures(self.at(self._start + move)) - here for move in moves]).T
        sizes = np.maximum(np.abs(effects).max(axis=1), 1e-9)
        rows, grows = -effects[1:] / sizes[1:, None], lengths > 0
        cuts = np.where(grows, 0, np.minimum(2, np.abs(moves) @ self._start / lengths**2))
        ranges = [(np.zeros(len(moves)), cuts + grows)]
        if self._plan.return_decay:  # part of a rise bears the whole jump, so also try each rise whole and alone
            ranges += [(whole, cuts + whole) for whole in np.eye(len(moves))[grows]]
        for least, most in ranges:
            room = here
            for _ in range(CORRECTIONS):
                if (best := linear_optimum(effects[0] / sizes[0], rows, room[1:] / sizes[1:], least, most)) is None:
                    break
                end = np.maximum(self._start + best[0] @ moves, 0)
                then = self.at(end)
                if not then.problem.broken(then.limits, AS_TYPED):
                    yield end
                    break
                room = self._figures(then) - effects @ best[0]

    def _figures(self, then: Drifting) -> Floats:
        """The gain, less the risk at the present ratio if that is the objective; then the room in every constraint."""
        problem, limits = then.problem, then.limits
        charge = self._objective * problem.capital_factor * problem.top_risk(limits) if self._route.by_ratio else 0
        rooms = [cap.bound.value - cap.reached(limits).bound for cap in problem.caps]
        rooms += [*(limits - problem.lower), *(problem.upper - limits)[np.isfinite(problem.upper)]]
        rooms = [room / problem.capital for room in rooms]
        for each, first in zip(problem.requirements, self._problem.requirements, strict=True):
            room = (each.total(limits) - each.needed) / first.size(self._now.limits)
            rooms += [room, -room] if each.exact else [room]
        return np.array([problem.net_gain(limits) - charge, *rooms])
