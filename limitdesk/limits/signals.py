"""Dual prices of holding each book where it is: Baud et al.'s problem (28), at any limits.

Where a constraint binds, growth has to pay for the room that it takes, and (28) leaves the price of that room open.
The prices of the best small move, a linear programme, make the largest signal as small as it can be, so that none is
left at the optimum.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Flags, Floats
from ..faults import NoSolutionError
from .profit import ProfitCurves
from .ratio import charged
from .relaxation import Relaxation
from .solve import UNCONFIRMED

NEAR = 1e-6  # of the largest limit: less room than this is none
ENTRY = 0.01  # of the reference risk: a power curve has no slope at 0, so its average up to here stands in


@dataclass(frozen=True, eq=False)
class Signals:
    """By book, in units of the objective per unit of limit."""

    grow: Floats
    shrink: Floats
    can_grow: Flags  # as far as the book's own bounds go
    can_shrink: Flags

    @property
    def direction(self) -> Floats:
        """Positive where growing pays, negative where shrinking does, 0 where neither pays or is allowed."""
        shrinking = np.where(self.can_shrink & (self.shrink > 0), -self.shrink, 0.0)
        return np.where(self.can_grow & (self.grow > 0), self.grow, shrinking)


def signals(relaxation: Relaxation, limits: Floats, lot: float = 0.0) -> Signals:
    """A cap on risk counts as binding if moving two books by a `lot` each could reach it."""
    problem, books = relaxation.problem, len(limits)
    local = _Local(relaxation, limits, NEAR * (float(limits.max()) or problem.capital), lot)
    net = local.net(local.evened_prices()) * local.scale
    net[np.abs(net) < 1e-7 * local.scale] = 0
    if problem.ratio:
        net /= problem.capital_factor * (problem.top_risk(limits) or problem.capital)
    return Signals(net[:books], net[books:], local.free[:books], local.free[books:])


def best_move(relaxation: Relaxation, limits: Floats, step: float) -> Floats:
    """To first order, with increases and cuts that add up to `step`. It moves the books with the best prices."""
    return _Local(relaxation, limits, step, 0.0).move


class _Local:
    """The problem to first order. Its columns: each book's increase, each book's cut, the rise in the top risk."""

    def __init__(self, relaxation: Relaxation, limits: Floats, radius: float, lot: float) -> None:
        from scipy.optimize import linprog  # slow to load, and the window's process needs only the results

        problem, books = charged(relaxation.problem, limits), len(limits)
        at = np.where(limits > 0, limits, _entry(problem.gain.profits))
        gains = np.concatenate([problem.gain.slope(at), -problem.gain.left_slope(at), [-problem.risk_charge]])
        self.scale = float(np.abs(gains).max()) or 1.0
        rows, room, of_caps = _constraints(relaxation, limits, at, problem.risk_charge > 0)
        sizes = np.abs(rows).max(axis=1)
        room[of_caps & (room < 2 * lot * sizes)] = 0  # not bands: both their sides would then freeze a book
        near = (sizes > 0) & (room < 2 * radius * sizes)
        self._gains, self._rows = gains / self.scale, rows[near] / sizes[near, None]
        reach = np.clip(np.concatenate([problem.upper - limits, limits - problem.lower]) / radius, 0, 2)
        best = linprog(
            -self._gains,
            np.vstack([self._rows, np.append(np.ones(2 * books), 0)]),
            np.append(np.maximum(room[near], 0) / sizes[near] / radius, 1),
            bounds=[*((0, most) for most in reach), (-2, 2) if problem.risk_charge else (0, 0)],
        )
        if best.x is None:
            raise NoSolutionError([UNCONFIRMED])
        self.free: Flags = reach > 0.01
        self.move: Floats = radius * (best.x[:books] - best.x[books:-1])
        self._prices: Floats = -best.ineqlin.marginals[:-1]

    def net(self, prices: Floats) -> Floats:
        net: Floats = (self._gains - prices @ self._rows)[:-1]
        return net

    def evened_prices(self) -> Floats:
        """One outlying book can leave the prices of room loose; take those with the least squared signals."""
        from scipy.optimize import minimize

        largest = self.net(self._prices)[self.free].max(initial=0)
        if largest < 1e-7 or not self._prices.size:
            return self._prices

        def unevenness(prices: Floats) -> tuple[float, Floats]:
            paying = np.where(self.free, np.maximum(self.net(prices * largest) / largest, 0), 0)
            above = np.maximum(paying - 1, 0)
            return float(paying @ paying + 1e5 * above @ above), -2 * self._rows[:, :-1] @ (paying + 1e5 * above)

        start = self._prices / largest
        bounds = [(price, price) if row[-1] else (0, np.inf) for price, row in zip(start, self._rows, strict=True)]
        evened: Floats = largest * minimize(unevenness, start, jac=True, bounds=bounds, method="L-BFGS-B", tol=1e-13).x
        return evened


def _entry(profits: ProfitCurves) -> Floats:
    """The limit at which a power curve's slope is its average up to ENTRY; 0 for other curves."""
    bend = np.where(profits.power > 0, profits.elasticity, 0)
    entry: Floats = ENTRY * profits.reference * bend ** (1 / (1 - bend))
    return entry


def _constraints(
    relaxation: Relaxation, limits: Floats, at: Floats, risk_is_charged: bool
) -> tuple[Floats, Floats, Flags]:
    """Each constraint to first order, as rows * move <= room, and which of them are caps."""
    problem, top_risk = relaxation.problem, relaxation.problem.top_risk(limits)
    relaxation.stand_in(limits)  # one scenario's row would make a noisy slope of VaR
    ceilings = relaxation.ceilings
    for index, cap in enumerate(problem.caps):  # the corners that are worst here, or as good as
        ceilings[index] = min(ceilings[index], problem.reached(limits, cap).found) * (1 - NEAR)
    relaxation.learn(limits, ceilings)
    rows, room = [], []
    for corner, risk in zip(relaxation.corners, relaxation.risks(limits), strict=True):
        gradient = corner.gradient(limits)
        rows.append([*gradient, *-gradient, 0])
        room.append(relaxation.ceilings[corner.cap] - risk)
        if risk_is_charged and corner.cap == 0:
            rows.append([*gradient, *-gradient, -1])
            room.append(min(top_risk, relaxation.top_risk(limits)) - risk)
    corner_rows = len(rows)
    for requirement in problem.requirements:
        row = np.concatenate([-requirement.total.slope(at), requirement.total.left_slope(at), [0]])
        rows += [list(row), list(-row)] if requirement.exact else [list(row)]
        room += [0.0, 0.0] if requirement.exact else [requirement.total(limits) - requirement.needed]
    return (
        np.array(rows),
        np.array(room),
        np.array([place < corner_rows and not row[-1] for place, row in enumerate(rows)]),
    )
