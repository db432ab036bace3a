"""Dual prices of holding each book where it is: Baud et al.'s problem (28), at any limits.

Where a constraint binds, growth has to pay for the room that it takes, and (28) leaves the price of that room open.
The prices of the best small move, a linear programme, make the largest signal as small as it can be, so that none is
left at the optimum.
"""

from dataclasses import dataclass

import numpy as np

from limitdesk.arrays import Flags, Floats
from limitdesk.faults import NoSolutionError
from limitdesk.limits.problem.gain.profit import ProfitCurves
from limitdesk.limits.solver.ratio import charged
from limitdesk.limits.solver.relaxation import Relaxation
from limitdesk.limits.solver.solve import UNCONFIRMED
from limitdesk.risk.simplex import linear_optimum

from .least_squares import least_excess
from .warm_step import WarmStep

NEAR = 1e-6  # of the largest limit: less room than this is none
PENALTY = 1e5  # on a signal that evening would push above the largest
ENTRY = 0.01  # of the reference risk: a power curve has no slope at 0, so its average up to here stands in


@dataclass(frozen=True, eq=False)
class Signals:
    """Signals say by book what growing or shrinking gains, in units of the objective per unit of limit."""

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


def best_move(relaxation: Relaxation, limits: Floats, step: float) -> WarmStep:
    """To first order, with increases and cuts that add up to `step`. It moves the books with the best prices."""
    return _Local(relaxation, limits, step, 0.0).warm


class _Local:
    """The problem to first order. Its columns: each book's increase, each book's cut, the rise in the top risk."""

    def __init__(self, relaxation: Relaxation, limits: Floats, radius: float, lot: float) -> None:
        problem, books = charged(relaxation.problem, limits), len(limits)
        at = limits if limits.all() else np.where(limits > 0, limits, _entry(problem.gain.profits))
        gains = np.concatenate([problem.gain.slope(at), -problem.gain.left_slope(at), [-problem.risk_charge]])
        self.scale = float(np.abs(gains).max()) or 1.0
        rows, room, of_caps = _constraints(relaxation, limits, at, problem.risk_charge > 0)
        sizes = np.abs(rows).max(axis=1)
        room[of_caps & (room < 2 * lot * sizes)] = 0  # not bands: both their sides would then freeze a book
        near = (sizes > 0) & (room < 2 * radius * sizes)
        self._gains, self._rows = gains / self.scale, rows[near] / sizes[near, None]
        reach = np.clip(np.concatenate([problem.upper - limits, limits - problem.lower]) / radius, 0, 2)
        turn = [2.0 * bool(problem.risk_charge)]
        best = linear_optimum(
            self._gains,
            np.vstack([self._rows, np.append(np.ones(2 * books), 0)]),
            np.append(np.maximum(room[near], 0) / sizes[near] / radius, 1),
            np.append(np.zeros(2 * books), np.negative(turn)),
            np.append(reach, turn),
        )
        if best is None:
            raise NoSolutionError([UNCONFIRMED])
        moves, self._prices = best[0], best[1][:-1]
        self.free: Flags = reach > 0.01
        prices = np.zeros(len(rows))
        prices[near] = self._prices * self.scale / sizes[near]
        move = radius * (moves[:books] - moves[books:-1])
        self.warm = WarmStep(
            limits + move,
            move,
            prices[: len(relaxation.corners)],
            np.zeros(len(problem.requirements)),
            float(best[1][-1]) * self.scale,
        )

    def net(self, prices: Floats) -> Floats:
        net: Floats = (self._gains - prices @ self._rows)[:-1]
        return net

    def evened_prices(self) -> Floats:
        """One outlying book can leave the prices of room loose; take those with the least squared signals."""
        largest = self.net(self._prices)[self.free].max(initial=0)
        if largest < 1e-7 or not self._prices.size:
            return self._prices

        loose, evened = self._rows[:, -1] == 0, self._prices.copy()  # the others share the charge on risk
        if loose.any():
            figures = self.net(np.where(loose, 0, evened))[self.free] / largest
            rows = self._rows[loose, :-1][:, self.free]
            weights = np.repeat([1, PENALTY], len(figures))
            start = np.maximum(evened[loose], 0) / largest
            evened[loose] = largest * least_excess(
                np.append(figures, figures - 1), np.hstack([rows, rows]), weights, 0, start
            )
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
    problem = relaxation.problem
    relaxation.stand_in(limits)  # one scenario's row would make a noisy slope of VaR
    ceilings = relaxation.ceilings
    for index in relaxation.search.open_caps:  # the corners that are worst here, or as good as
        ceilings[index] = min(ceilings[index], problem.caps[index].reached(limits).found) * (1 - NEAR)
    relaxation.learn(limits, ceilings)
    (risks, gradients), caps = relaxation.batch.at(limits), relaxation.corner_caps
    rows, room = [np.hstack([gradients, -gradients, np.zeros((len(caps), 1))])], [relaxation.ceilings[caps] - risks]
    if risk_is_charged:
        on_top = relaxation.on_top
        rows.append(rows[0][on_top])
        rows[-1][:, -1] = -1
        room.append(min(problem.top_risk(limits), risks[on_top].max()) - risks[on_top])
    for requirement in problem.requirements:
        row = np.concatenate([-requirement.total.slope(at), requirement.total.left_slope(at), [0]])
        rows.append(np.array([row, -row] if requirement.exact else [row]))
        room.append(np.zeros(2) if requirement.exact else np.array([requirement.total(limits) - requirement.needed]))
    return np.vstack(rows), np.concatenate(room), np.arange(sum(map(len, room))) < len(caps)
