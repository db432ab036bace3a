"""What one more unit of a book's limit costs the other books, at an optimum's prices."""

from dataclasses import dataclass

import numpy as np

from limitdesk.arrays import Floats
from limitdesk.limits.problem.bounds import Bound
from limitdesk.limits.solver.relaxation import Relaxation
from limitdesk.limits.solver.solve import PROVEN, Optimum


@dataclass(frozen=True, eq=False)
class Scarcity:
    """Scarcity is the yearly cost of a unit of each book's limit in each bound that binds.

    Each book is taken at its own size, on the side that faces the optimum, with all others at the optimum.
    """

    sizes: Floats  # today's; or the optimum's, for a book that has none
    bounds: tuple[Bound, ...]
    costs: Floats  # bounds by books


def scarcity_at(relaxation: Relaxation, optimum: Optimum) -> Scarcity:
    problem, point, limits = relaxation.problem, optimum.point, optimum.limits
    sizes = np.where(problem.today > 0, problem.today, limits)
    nudge = 1e-6 * (sizes.max() or 1.0) * np.where(limits < sizes, -1, 1)
    before, after = (relaxation.batch.after_steps(limits, sizes - limits + side) for side in (0, nudge))
    caps, noise = relaxation.corner_caps, PROVEN * problem.gain.size(limits)
    prices = np.bincount(caps[: len(point.corner_prices)], point.corner_prices, len(problem.caps))
    costs = {
        cap.bound: prices[place] * (after[caps == place].max(axis=0) - before[caps == place].max(axis=0)) / nudge
        for place, cap in enumerate(problem.caps)
        if prices[place] * cap.bound.value > noise
    }
    for each, price in zip(problem.requirements, point.requirement_prices.tolist(), strict=True):
        if abs(price) * each.size(limits) > noise:
            costs[each.bound] = costs.get(each.bound, 0.0) - price * each.total.slope(sizes + nudge)
    return Scarcity(sizes, tuple(costs), np.reshape(list(costs.values()), (-1, len(limits))))
