"""The normal model: tail factors, and the risk of books that use given amounts of limit."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist

import numpy as np

from limitdesk.arrays import Floats, Indices


def tail_factor(measure: str, confidence: float) -> float:
    """VaR or ES of a standard normal loss."""
    z = NormalDist().inv_cdf(confidence)
    return z if measure == "var" else NormalDist().pdf(z) / (1 - confidence)


@dataclass(frozen=True, eq=False)
class NormalRisk:
    """The normal model's risk is sqrt(C'MC) over the books in `use`, where C holds every book's limit."""

    matrix: Floats  # the correlations; in another measure than the limits', times both books' risk per unit of limit
    is_convex = True

    @cached_property
    def cases(self) -> tuple["NormalRisk", ...]:
        """Plain models, the largest of whose risks is this one's."""
        return (self,)

    @property
    def alone(self) -> Floats:
        """The risk of one unit of each book's limit."""
        return np.sqrt(self.matrix.diagonal())

    @cached_property
    def has_hedges(self) -> bool:
        return bool((self.matrix < 0).any())

    def among(self, use: Indices) -> Floats:
        """The block of the matrix for the books in `use`, which is in rising order."""
        if len(use) and use[-1] - use[0] == len(use) - 1:  # as are the books of a portfolio
            return self.matrix[use[0] : use[-1] + 1, use[0] : use[-1] + 1]
        return self.matrix[use][:, use]

    def risk(self, sizes: Floats, use: Indices) -> float:
        if len(use) and (last := int(use[-1]) + 1) - (first := int(use[0])) == len(use):
            used = sizes[first:last]
            return math.sqrt(max(float(used @ self.matrix[first:last, first:last] @ used), 0))
        return math.sqrt(max(float(sizes[use] @ self._pull(sizes, use)), 0))

    def _pull(self, sizes: Floats, use: Indices) -> Floats:
        """M C among the books in `use`. Zeros for the idle books between them cost less than cutting those out."""
        if not len(use):
            return np.zeros(0)
        first, last = use[0], use[-1] + 1
        used = np.zeros(last - first)
        used[use - first] = sizes[use]
        pull: Floats = (self.matrix[first:last, first:last] @ used)[use - first]
        return pull

    def gradient(self, sizes: Floats, use: Indices) -> Floats:
        """By every book's size. Zero, which is a subgradient, where there is no risk."""
        gradient = np.zeros(len(sizes))
        pull = self._pull(sizes, use)
        if (variance := sizes[use] @ pull) > 0:
            gradient[use] = pull / np.sqrt(variance)
        return gradient


@dataclass(frozen=True, eq=False)
class RobustRisk(NormalRisk):
    """The robust risk is the largest under the design's correlations and under further ones."""

    further: Mapping[str, NormalRisk]

    @cached_property
    def cases(self) -> tuple[NormalRisk, ...]:
        return NormalRisk(self.matrix), *self.further.values()

    def risk(self, sizes: Floats, use: Indices) -> float:
        return max(case.risk(sizes, use) for case in self.cases)

    def gradient(self, sizes: Floats, use: Indices) -> Floats:
        return max(self.cases, key=lambda case: case.risk(sizes, use)).gradient(sizes, use)
