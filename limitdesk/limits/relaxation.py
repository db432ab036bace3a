"""The problem with each cap enforced on a few corners. More are added until no use of the limits breaks a cap."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Indices
from ..risk.worst_use import bad_uses
from .book_sum import BookSum
from .problem import TOLERANCE, Problem

ENDLESS = 1000  # times the capital: a limit that reaches this is taken to grow without end
MOST_ROUNDS = 30  # of adding corners; after that the caps are tightened instead
NEW_CORNERS = 4  # per cap and round


@dataclass(frozen=True, eq=False)
class Corner:
    cap: int  # position in `Problem.caps`
    use: Indices


@dataclass(frozen=True, eq=False)
class Point:
    """Limits, with the gain from one more unit of room at each corner and each requirement."""

    limits: Floats
    corner_prices: Floats
    requirement_prices: Floats


class Relaxation:
    """Mutable: it learns corners, which stay valid for any other problem with the same caps."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.corners = [Corner(index, cap.members) for index, cap in enumerate(problem.caps)]
        self.margins = np.ones(len(problem.caps))  # below 1 where a proof needs room above the worst corner found
        self.reach = _reach(problem)
        self._rounds = self._tightenings = 0

    def restated(self, problem: Problem) -> "Relaxation":
        """Go on with another gain or other bounds, keeping what was learnt about the caps."""
        self.problem = problem
        self._rounds = self._tightenings = 0
        return self

    @property
    def ceilings(self) -> Floats:
        """By cap."""
        return np.array([cap.bound.value for cap in self.problem.caps]) * self.margins

    @property
    def corner_caps(self) -> Indices:
        return np.array([corner.cap for corner in self.corners])

    @property
    def box(self) -> Floats:
        """A finite upper bound for each book, which no sound answer reaches unless the user set it."""
        return np.maximum(np.minimum(self.problem.upper, self.reach), self.problem.lower)

    def risks(self, limits: Floats) -> Floats:
        """By corner."""
        return np.array([self.problem.model.risk(limits, corner.use) for corner in self.corners])

    def top_risk(self, limits: Floats) -> float:
        return max(self.problem.model.risk(limits, corner.use) for corner in self.corners if corner.cap == 0)

    def excess(self, limits: Floats) -> float:
        """The largest relative breach of a known corner or a requirement."""
        ceilings = self.ceilings[self.corner_caps]
        breaches = (self.risks(limits) - ceilings) / np.where(ceilings > 0, ceilings, self.problem.capital or 1.0)
        return max([float(breaches.max()), *(each.shortfall(limits) for each in self.problem.requirements)])

    def admits(self, limits: Floats) -> bool:
        """Whether the limits provably keep every cap. If not, the relaxation has been tightened for another try."""
        caps, ceilings = self.problem.caps, self.ceilings
        if self.problem.risk_charge:  # the charge falls on the worst corner, so that one must be known
            ceilings[0] = min(ceilings[0], self.top_risk(limits))
        self._rounds += 1
        if self._rounds <= MOST_ROUNDS and self.learn(limits, ceilings):
            return False
        worst = [self.problem.guaranteed(limits, cap.members) for cap in caps]
        found = [
            self._add(i, [each.use], limits, ceilings[i]) for i, each in enumerate(worst) if self._rounds <= MOST_ROUNDS
        ]
        if any(found):
            return False
        broken = [i for i, each in enumerate(worst) if each.bound > caps[i].bound.value * (1 + TOLERANCE)]
        risks = self.risks(limits)
        for index in broken:
            known = min(risks[self.corner_caps == index].max(), self.ceilings[index])
            room = min(0.05, (1e-4 if worst[index].gap else TOLERANCE) * 4**self._tightenings)
            self.margins[index] = known / worst[index].bound * (1 - room)
        self._tightenings += bool(broken)
        return not broken

    def learn(self, limits: Floats, ceilings: Floats) -> bool:
        """Add corners that a quick search finds above these ceilings, and say whether there were any."""
        problem = self.problem
        known = len(self.corners)
        for index, cap in enumerate(problem.caps if problem.any_use else ()):
            self._add(index, bad_uses(problem.model, limits, cap.members), limits, ceilings[index])
        return len(self.corners) > known

    def _add(self, cap: int, uses: list[Indices], limits: Floats, ceiling: float) -> bool:
        known = {corner.use.tobytes() for corner in self.corners if corner.cap == cap}
        broken = [use for use in uses if self.problem.model.risk(limits, use) > ceiling * (1 + TOLERANCE)]
        new = [Corner(cap, use) for use in broken if use.tobytes() not in known][:NEW_CORNERS]
        self.corners += new
        return bool(new)

    def priced(self, gain: BookSum, point: Point) -> BookSum:
        """The Lagrangian: each book's gain less the price of the room that it takes, with risk at its tangent."""
        problem = self.problem
        charge = np.zeros(len(problem.books))
        for corner, price in zip(self.corners, point.corner_prices, strict=False):
            charge += price * problem.model.gradient(point.limits, corner.use) if price else 0
        gain = replace(gain, linear=gain.linear - charge)
        for requirement, price in zip(problem.requirements, point.requirement_prices, strict=True):
            gain = gain.plus(requirement.total, price)
        return gain

    def cap_prices(self, point: Point) -> Floats:
        """The gain from one more unit of each ceiling."""
        caps = self.corner_caps[: len(point.corner_prices)]
        prices = np.bincount(caps, point.corner_prices, len(self.problem.caps)).astype(float)
        prices[0] -= self.problem.risk_charge
        return np.where(prices > 1e-12 * self.problem.risk_charge, prices, 0)

    def value(self, limits: Floats) -> float:
        charge = self.problem.risk_charge
        return self.problem.gain(limits) - (charge * self.top_risk(limits) if charge else 0.0)

    def best_possible(self, point: Point, *, with_margins: bool = True) -> float:
        """No limits can beat this, by weak duality. It needs only numpy, so it checks the solver's claim."""
        problem, gain = self.problem, self.priced(self.problem.gain, point)
        ceilings = self.ceilings if with_margins else self.ceilings / self.margins
        needed = np.array([requirement.needed for requirement in problem.requirements])
        room = self.cap_prices(point) @ ceilings - point.requirement_prices @ needed
        return gain(gain.best(problem.lower, self.box)) + float(room)


def _reach(problem: Problem) -> Floats:
    """Twice the largest limit that the top cap leaves possible."""
    if problem.any_use or (problem.model.correlation >= 0).all():
        return np.full(len(problem.books), 2 * problem.capital)
    eigenvalues, vectors = np.linalg.eigh(problem.model.correlation)
    largest = np.sqrt((vectors**2 / np.maximum(eigenvalues, 1e-14)).sum(axis=1))
    reach: Floats = problem.capital * np.minimum(2 * largest, ENDLESS)
    return reach
