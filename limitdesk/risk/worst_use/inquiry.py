"""What the search for a worst scenario use and its proofs share: the losses, the worst use so far, the open nodes."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from limitdesk.arrays import Floats, Indices
from limitdesk.risk.tails import Tail

from .normal import PROVEN

Nodes: TypeAlias = tuple[NDArray[Any], ...]  # each array has a row for each node; the first holds their bounds
FIRST_BATCH, BATCH_CELLS = 32, 48_000_000


@dataclass(eq=False)
class Inquiry:
    """An inquiry seeks the most risk of base + x @ parts, where each book's x runs from 0, its least use, to 1."""

    base: Floats
    parts: Floats  # books by scenarios
    tail: Tail
    kind: str
    best: Floats  # the x with the most risk so far
    found: float = -np.inf
    enough: float = -np.inf  # a proof may stop at this bound
    _unproven: float = -np.inf  # the highest bound of the nodes given up
    _nodes_left: int = 0

    @cached_property
    def ranks(self) -> tuple[int, float]:
        """VaR is the k-th largest loss, moved a share of the way to the next larger: k, and that share."""
        place = self.tail.place(len(self.base))
        return len(self.base) - math.floor(place), float(place % 1)

    @cached_property
    def envelope(self) -> Floats:
        """The most that any use loses in each scenario."""
        envelope: Floats = self.base + np.maximum(self.parts, 0).sum(axis=0)
        return envelope

    @property
    def level(self) -> float:
        """Nodes with no higher bound need no look."""
        return max(self.found + (PROVEN - 1) * abs(self.found) / 2, self._unproven)

    def settles(self, bound: float) -> bool:
        return bound <= max(self.found + (PROVEN - 1) * abs(self.found), self.enough)

    def offer(self, uses: Floats) -> Floats:
        """The risks of these rows of x, the worst of which is kept."""
        risks = self.tail.measure(self.base + uses @ self.parts, self.kind)
        if risks.max(initial=-np.inf) > self.found:
            self.best, self.found = uses[risks.argmax()].astype(float), float(risks.max())
        return risks

    def within_reach(self) -> Indices:
        """The scenarios that can lie in the tail of a use with more VaR than was found, and at least one tail."""
        rank, share = self.ranks
        worst = np.sort(np.partition(self.envelope, -rank)[-rank:])
        least = (self.found - share * worst[1]) / (1 - share) if share else self.found
        return np.flatnonzero(self.envelope >= min(least, worst[0]))

    def give_up(self, bound: float) -> None:
        self._unproven = max(self._unproven, bound)

    def promising(self, bounds: Floats) -> Indices:
        """The nodes above the level, highest first, and no more than the effort left can reach."""
        places = np.flatnonzero(bounds > self.level)
        places = places[np.argsort(-bounds[places], kind="stable")]
        if len(places) > self._nodes_left:
            self.give_up(float(bounds[places[self._nodes_left]]))
        return places[: self._nodes_left]

    def spend(self, nodes: int) -> bool:
        """Whether there was any effort left."""
        left, self._nodes_left = self._nodes_left, max(0, self._nodes_left - nodes)
        return left > 0

    def branch_and_bound(self, root: Nodes, branch: Callable[..., Nodes], effort: int, cells: int) -> float:
        """A bound on all uses. Highest bounds first, many at a time; a node takes so many cells of the effort."""
        nodes, self._nodes_left, self._unproven = (np.array([np.inf]), *root), max(1, effort // cells), -np.inf
        while True:
            places = self.promising(nodes[0])
            bound = max(self.found, self._unproven, float(nodes[0][places].max(initial=-np.inf)))
            if not places.size or self.settles(bound):
                return bound
            taken, kept = np.split(places, [max(1, min(FIRST_BATCH + len(places) // 4, BATCH_CELLS // cells))])
            self.spend(len(taken))
            children = branch(*(column[taken] for column in nodes))
            nodes = tuple(np.concatenate([old[kept], new]) for old, new in zip(nodes, children, strict=True))
