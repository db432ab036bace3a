"""The normal model: tail factors, and the risk of books that use given amounts of limit."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from statistics import NormalDist
from typing import Self

import numpy as np

from limitdesk.arrays import Floats, Indices

from .uses import IDLE_TO_FULL, Uses

TURNING = np.array([1.0, -1.0])  # the signs of the rows of `NormalRisk.turning`


def tail_factor(measure: str, confidence: float) -> float:
    """VaR or ES of a standard normal loss."""
    z = NormalDist().inv_cdf(confidence)
    return z if measure == "var" else NormalDist().pdf(z) / (1 - confidence)


@dataclass(frozen=True, eq=False)
class NormalRisk:
    """The normal model's risk is sqrt(C'MC) over some of the books, where C holds every book's limit."""

    matrix: Floats  # the correlations; in another measure than the limits', times both books' risk per unit of limit
    _: KW_ONLY
    uses: Uses = IDLE_TO_FULL
    together: Floats | float = 0.0  # its outer product is the part of the matrix that stress adds
    shares: Floats | None = None  # of each limit that is used; None is all
    is_convex = True

    def at(self, shares: Floats) -> Self:
        """The model of this one use of the limits."""
        return replace(self, shares=shares)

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

    def may_hedge(self, books: Indices) -> bool:
        """Whether any use of these books can have more risk than their full use."""
        turns = (self.uses.lowest(len(self.matrix))[books] < 0).any()
        return bool(turns) or any(case.has_hedges and (case.among(books) < 0).any() for case in self.cases)

    @cached_property
    def positions(self) -> Floats:
        return np.ones(len(self.matrix)) if self.shares is None else self.uses.positions(self.shares)

    @cached_property
    def turning(self) -> Floats | None:
        """Rows a and b, where aa' - bb' joins the matrix: stress adds risk whichever way a book points."""
        if self.shares is None or not (np.any(self.together) and (self.shares < 0).any()):
            return None
        return np.array([np.abs(self.shares), self.positions]) * self.together

    def among(self, books: Indices) -> Floats:
        """The matrix of this use for these books, which are in rising order."""
        if len(books) and books[-1] - books[0] == len(books) - 1:  # as are the books of a portfolio
            block = self.matrix[books[0] : books[-1] + 1, books[0] : books[-1] + 1]
        else:
            block = self.matrix[books][:, books]
        if self.shares is not None:
            block = block * np.outer(self.positions[books], self.positions[books])
        return block if self.turning is None else block + (self.turning[:, books].T * TURNING) @ self.turning[:, books]

    def risk(self, sizes: Floats, books: Indices) -> float:
        return math.sqrt(max(float(sizes[books] @ self._pull(sizes, books)), 0))

    def _pull(self, sizes: Floats, books: Indices) -> Floats:
        """M C among these books. Zeros for the others between them cost less than cutting those out."""
        if not len(books):
            return np.zeros(0)
        first, last, positions = books[0], books[-1] + 1, self.positions[books]
        used = np.zeros(last - first)
        used[books - first] = sizes[books] * positions
        pull: Floats = (self.matrix[first:last, first:last] @ used)[books - first] * positions
        if self.turning is not None:
            pull += (self.turning[:, books] @ sizes[books] * TURNING) @ self.turning[:, books]
        return pull

    def gradient(self, sizes: Floats, books: Indices) -> Floats:
        """By every book's size. Zero, which is a subgradient, where there is no risk."""
        gradient = np.zeros(len(sizes))
        pull = self._pull(sizes, books)
        if (variance := sizes[books] @ pull) > 0:
            gradient[books] = pull / np.sqrt(variance)
        return gradient


@dataclass(frozen=True, eq=False)
class RobustRisk(NormalRisk):
    """The robust risk is the largest under the design's correlations and under further ones."""

    further: Mapping[str, Floats]

    @cached_property
    def cases(self) -> tuple[NormalRisk, ...]:
        return tuple(
            NormalRisk(matrix, uses=self.uses, together=self.together, shares=self.shares)
            for matrix in (self.matrix, *self.further.values())
        )

    def risk(self, sizes: Floats, books: Indices) -> float:
        return max(case.risk(sizes, books) for case in self.cases)

    def gradient(self, sizes: Floats, books: Indices) -> Floats:
        return max(self.cases, key=lambda case: case.risk(sizes, books)).gradient(sizes, books)
