"""The best limits within a distance of others, by Newton steps from a good guess.

Successive steps of a path are much alike, so this takes two or three of them where a solve from nothing takes a dozen.
It may not settle; the general route then takes over.
"""

from dataclasses import dataclass

import numpy as np

from limitdesk.arrays import Flags, Floats
from limitdesk.limits.problem.problem import TOLERANCE, Problem
from limitdesk.limits.solver.relaxation import Relaxation

from .least_squares import least_excess

MOST_STEPS = 12
SETTLED = 2e-5  # each step squares the relative error, so after one this small none is left that counts


@dataclass(frozen=True, eq=False)
class WarmStep:
    """A warm step is a move with its prices, from which the next one can be guessed."""

    limits: Floats  # where it ends
    move: Floats
    corner_prices: Floats
    requirement_prices: Floats
    distance_price: float


def is_smooth(problem: Problem) -> bool:
    gain = problem.gain
    kinked = gain.moves or gain.profits.tables or not all(each.total.is_linear for each in problem.requirements)
    return not (kinked or problem.ratio or problem.risk_charge)


def warm_step(
    relaxation: Relaxation, limits: Floats, step: float, guess: WarmStep, bounds: tuple[Floats, Floats]
) -> WarmStep | None:
    """For a smooth problem, within these bounds. The answer meets the conditions of an optimum of the relaxation."""
    problem, batch, (lower, upper) = relaxation.problem, relaxation.batch, bounds
    gain, corners, requirements = problem.gain, len(batch.caps), problem.requirements
    least = np.where(gain.profits.power > 0, np.maximum(lower, limits / 100), lower)  # a power has no tangent at 0
    if (limits < least).any() or (limits > upper).any():
        return None
    # The rows are the corners, then the requirements. The last price is that of the distance.
    rows = np.array([*np.zeros((corners, len(limits))), *(-each.total.linear for each in requirements)])
    ceilings = np.concatenate([relaxation.ceilings[batch.caps], [-each.needed for each in requirements]])
    learnt = np.zeros(corners - len(guess.corner_prices))
    prices = np.concatenate([guess.corner_prices, learnt, guess.requirement_prices, [guess.distance_price]])
    here, books = np.clip(limits + guess.move, least, upper), np.flatnonzero(least < upper)
    reach = np.concatenate([(upper - limits)[books], (limits - least)[books]])
    ball = _Ball(step, reach, np.array([False] * corners + [each.exact for each in requirements] + [False]))
    for _ in range(MOST_STEPS):
        risks, rows[:corners] = batch.at(here)
        slopes = gain.slope(here)[books]
        hessian = batch.matrices(np.maximum(prices[:corners], 0) / np.where(risks > 0, risks, np.inf), books)
        np.einsum("ii->i", hessian)[:] += 1e-7 * np.abs(slopes).max() / step - gain.curvature(here)[books]
        found = ball.best(hessian, slopes, (here - limits)[books], rows[:, books], ceilings - rows @ limits, prices)
        if found is None:
            return None
        before, here, prices = here, limits.copy(), found[1]
        here[books] += found[0]
        here = np.minimum(np.maximum(here, least), upper)
        if (np.abs(here - before) <= SETTLED * here).all() and prices[~ball.exact].min() >= 0:
            break
    else:
        return None
    if ((here == least) & (least > lower)).any() or np.abs(here - limits).sum() > step * (1 + TOLERANCE):
        return None
    if relaxation.excess(here) > TOLERANCE:
        return None
    return WarmStep(here, here - limits, prices[:corners], prices[corners:-1], float(prices[-1]))


@dataclass(frozen=True, eq=False)
class _Ball:
    """The moves that add up to at most a step."""

    step: float
    reach: Floats  # each book's room to grow, then to shrink
    exact: Flags  # by price: whether its row is an equation

    def best(
        self, hessian: Floats, slopes: Floats, moved: Floats, rows: Floats, room: Floats, prices: Floats
    ) -> tuple[Floats, Floats] | None:
        """The best move from the start, and the prices, for a gain that is quadratic about the move made so far."""
        from scipy.linalg.lapack import dgesv, dposv

        room, give = np.concatenate([room, [self.step]]), 1 / hessian.diagonal()
        move, free, prices = self._movers(slopes + moved / give, give, rows, room, prices)
        if not free.any():
            return None
        rows = np.concatenate([rows, np.sign(move)[None]])
        binding = (self.exact | (prices > 0)) & rows[:, free].any(axis=1)  # a cap may bind without any book moving
        sides = np.concatenate([[slopes - hessian @ (move - moved)], rows[binding]])[:, free]
        _, solved, failed = dposv(hessian[free][:, free].T, sides.T, overwrite_a=1)
        if binding.any() and not failed:
            reactions = sides[1:] @ solved
            *_, prices[binding], failed = dgesv(reactions[:, 1:], reactions[:, 0] - (room - rows @ move)[binding])
        move[free] += solved[:, 0] - solved[:, 1:] @ prices[binding]
        return None if failed or not np.isfinite(move).all() else (move, prices)

    def _movers(
        self, pulls: Floats, give: Floats, rows: Floats, room: Floats, prices: Floats
    ) -> tuple[Floats, Flags, Floats]:
        """The move, the books that it leaves between bounds, and the prices, if each book bends only its own slope.

        The prices are then a small problem of their own, in which a book moves by its pull beyond them times its give.
        """
        books, reach, exact = len(pulls), self.reach, self.exact
        pulls, give, ways = (
            np.concatenate([pulls, -pulls]),
            np.concatenate([give, give]),
            np.ones((len(room), 2 * books)),
        )
        ways[:-1, :books], ways[:-1, books:] = rows, -rows
        near = np.flatnonzero((reach > 0) & (reach < self.step))  # a bound takes back the pull beyond it
        terms = np.concatenate([np.flatnonzero(reach > 0), near])
        figures = np.concatenate([pulls[reach > 0], pulls[near] - reach[near] / give[near]])
        weights = np.concatenate([give[reach > 0], -give[near]])
        both, costs, start = (np.concatenate([each, -each[exact]]) for each in (ways[:, terms], room, prices))
        found = least_excess(figures, both, weights, costs, np.maximum(start, 0))  # an equation is two rows
        prices = found[: len(room)]
        prices[exact] -= found[len(room) :]
        lengths = np.minimum(np.maximum((pulls - prices @ ways) * give, 0), reach)
        inside = (lengths > 0) & (lengths < reach)
        return lengths[:books] - lengths[books:], inside[:books] | inside[books:], prices
