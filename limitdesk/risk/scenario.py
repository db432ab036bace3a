"""The risk of books that use given amounts of limit, from scenarios: VaR or ES of their scaled losses, added up."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from weakref import WeakKeyDictionary

import numpy as np

from limitdesk.arrays import Floats, Indices

from .tails import Tail

LARGE, TOTALS_KEPT = 200_000, 6
_recent_totals: WeakKeyDictionary[ScenarioRisk, dict[bytes, Floats]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class ScenarioRisk:
    """This is the VaR or ES of books at any limits, from scenarios.

    One unit of book j's limit loses scale[j] * losses[j] + shift[j], so that all variants share one matrix.
    """

    losses: Floats  # books by scenarios
    scale: Floats
    shift: Floats
    tail: Tail
    kind: str  # var or es
    known: Mapping[tuple[Tail, str], Floats] = field(default_factory=dict)  # the risk of each row of `losses`

    @property
    def is_convex(self) -> bool:
        return self.kind == "es"

    def totals(self, sizes: Floats) -> Floats:
        """By scenario, for sizes on the last axis. Not to be changed: the last few are kept."""
        if sizes.ndim > 1 or self.losses.size < LARGE:
            return self._totals(sizes)
        kept, key = _recent_totals.setdefault(self, {}), sizes.tobytes()
        kept[key] = kept.pop(key) if key in kept else self._totals(sizes)
        if len(kept) > TOTALS_KEPT:
            del kept[next(iter(kept))]
        return kept[key]

    def _totals(self, sizes: Floats) -> Floats:
        weights = sizes * self.scale
        used = np.flatnonzero(weights.reshape(-1, len(self.scale)).any(axis=0))
        books = slice(used[0], used[-1] + 1) if used.size else slice(0)  # a portfolio's books are neighbours
        totals: Floats = weights[..., books] @ self.losses[books] + (sizes @ self.shift)[..., None]
        return totals

    @property
    def alone(self) -> Floats:
        """The risk of one unit of each book's limit."""
        own = self.known.get((self.tail, self.kind))
        if own is None:
            own = np.array([self.tail.measure(row, self.kind) for row in self.losses])
        return self.scale * own + self.shift

    def parts(self, sizes: Floats, use: Indices, scenarios: Indices | None = None) -> Floats:
        """The books in `use` by all scenarios, or by these."""
        books = slice(use[0], use[-1] + 1)
        losses = self.losses[books] if scenarios is None else self.losses[books].take(scenarios, axis=1)
        parts: Floats = (sizes * self.scale)[use, None] * losses[use - use[0]] + (sizes * self.shift)[use, None]
        return parts

    def risk(self, sizes: Floats, use: Indices) -> float:
        return float(self.tail.measure(self.totals(only(sizes, use)), self.kind))

    def gradient(self, sizes: Floats, use: Indices) -> Floats:
        """For ES a subgradient, so gradient * C is nowhere above the risk. For VaR a smoothed slope."""
        return only(self.slopes(sizes, use), use)

    def slopes(self, sizes: Floats, use: Indices) -> Floats:
        """Every book's loss per unit of limit, in the tail of the books in `use`."""
        weights = self.tail.weights(self.totals(only(sizes, use)), self.kind)
        counted = np.flatnonzero(weights)
        losses: Floats = self.scale * (self.losses.take(counted, axis=1) @ weights[counted]) + self.shift
        return losses

    def as_es(self, sizes: Floats | None = None, use: Indices | None = None) -> ScenarioRisk:
        """ES at the same confidence; or at the level where it equals the VaR of these sizes (Theiler's 19.18)."""
        if sizes is None or use is None:
            return replace(self, kind="es")
        totals = self.totals(only(sizes, use))
        excess = np.cumsum(np.sort(totals)[::-1] - self.tail.var(totals))  # over the worst 1, 2, ... scenarios
        whole = int(np.clip((excess >= 0).sum(), 1, len(totals) - 1))
        size = whole + min(1, excess[whole - 1] / (excess[whole - 1] - excess[whole] or np.inf))
        return replace(self, kind="es", tail=Tail(1 - float(np.clip(size, 1, len(totals) - 1)) / len(totals)))

    def var_cuts(self, sizes: Floats, use: Indices, anchor: Floats, most: int) -> list[Floats]:
        """Slopes whose constraints together keep the VaR: the worst scenarios at `anchor` may exceed it, no others."""
        totals, place = self.totals(only(sizes, use)), self.tail.place(self.losses.shape[1])
        by_anchor = np.argsort(self.totals(only(anchor, use)), kind="stable")
        within, share = by_anchor[: math.floor(place) + 1], float(place % 1)
        next_worst = max(by_anchor[: math.floor(place) + 2], key=totals.__getitem__) if share else 0
        rows = (
            (1 - share) * self.losses[:, scenario] + share * self.losses[:, next_worst]
            for scenario in within[np.argsort(-totals[within], kind="stable")[:most]]
        )
        return [only(self.scale * row + self.shift, use) for row in rows]

    def surface(self, basis: Floats, grid: Floats) -> Callable[[Floats], Floats]:
        """The risk of x * basis[0] + y * basis[1] + basis[2], from the scenarios near the tail on the grid."""
        totals, count = self.totals(basis), self.losses.shape[1]
        size = float(self.tail.size(count))
        near = min(count, math.ceil(1.5 * size) + 20)
        kept = np.unique([np.argpartition(-(point @ totals[:2] + totals[2]), near - 1)[:near] for point in grid])
        totals, worst = totals[:, kept], np.arange(len(kept))[::-1]  # each sorted place's rank from the worst
        if self.kind == "es":
            weights = np.clip(size - worst, 0, 1) / size
        else:
            weights = np.maximum(1 - np.abs(worst - float(count - 1 - self.tail.place(count))), 0)
        return partial(_ranked, totals, weights)


def _ranked(totals: Floats, weights: Floats, points: Floats) -> Floats:
    risks: Floats = np.sort(points @ totals[:2] + totals[2], axis=-1) @ weights
    return risks


def only(values: Floats, use: Indices) -> Floats:
    """With 0 for the books that are not in `use`."""
    kept = np.zeros(len(values))
    kept[use] = values[use]
    return kept
