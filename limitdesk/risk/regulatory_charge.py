"""A regulatory charge under the normal model: a multiple of the trading book's VaR, plus a charge per unit of limit."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from limitdesk.arrays import Floats, Indices


@dataclass(frozen=True, eq=False)
class NormalCharge:
    """This charge is sqrt(C'MC) + linear * C. It always counts every book."""

    matrix: Floats
    linear: Floats
    is_convex = True

    def at(self, _shares: Floats) -> "NormalCharge":
        return self

    def risk(self, sizes: Floats, _use: Indices) -> float:
        return math.sqrt(max(float(sizes @ self.matrix @ sizes), 0)) + float(self.linear @ sizes)

    def gradient(self, sizes: Floats, _use: Indices) -> Floats:
        pull = self.matrix @ sizes
        gradient: Floats = self.linear + pull / (math.sqrt(max(float(sizes @ pull), 0)) or math.inf)
        return gradient

    def surface(self, basis: Floats, _grid: Floats) -> Callable[[Floats], Floats]:
        """The charge of x * basis[0] + y * basis[1] + basis[2]."""
        gram, linear = basis @ self.matrix @ basis.T, basis @ self.linear

        def charge(points: Floats) -> Floats:
            mix = np.concatenate([points, np.ones((*points.shape[:-1], 1))], axis=-1)
            charges: Floats = np.sqrt(np.maximum(((mix @ gram) * mix).sum(axis=-1), 0)) + mix @ linear
            return charges

        return charge
