"""The risk of books that books given amounts of limit, from scenarios: VaR or ES of their scaled losses, added up."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from limitdesk.arrays import Floats, Indices

from .tails import Tail
from .uses import IDLE_TO_FULL, Uses

LARGE, TOTALS_KEPT = 200_000, 6


@dataclass(frozen=True, eq=False)
class ScenarioRisk:
    """This is the VaR or ES of books at any limits, from scenarios.

    One unit of book j's limit loses scale[j] * losses[j] + shift[j], so that all variants share one matrix. Those
    losses, and so `totals` and `parts`, are before `stress`: the `cases` have it in their scale and shift.
    """

    losses: Floats  # books by scenarios
    scale: Floats
    shift: Floats
    tail: Tail
    kind: str  # var or es
    known: Mapping[tuple[Tail, str], Floats] = field(default_factory=dict)  # the risk of each row of `losses`
    uses: Uses = IDLE_TO_FULL
    recent: dict[bytes, Floats] = field(default_factory=dict)  # totals, which all variants share
    stress: float = 0.0  # the share of the way to the plain sum of the books' risks
    summed: Floats | float = 1.0  # what one unit of each book's limit adds to that sum

    def at(self, shares: Floats) -> ScenarioRisk:
        """The model of this one use of the limits."""
        scale, sizes = self.scale * self.uses.positions(shares), np.abs(shares)
        return replace(self, scale=scale, shift=self.shift * sizes, summed=self.summed * sizes)

    @property
    def cases(self) -> tuple[ScenarioRisk, ...]:
        """Plain models, the largest of whose risks is this one's: VaR can exceed the sum, and stress lowers nothing."""
        if not self.stress:
            return (self,)
        calm = replace(self, stress=0.0)
        return replace(calm, scale=(1 - self.stress) * self.scale, shift=self.shift + self.stress * self.summed), calm

    @property
    def is_convex(self) -> bool:
        return self.kind == "es"

    def totals(self, sizes: Floats) -> Floats:
        """By scenario, for sizes on the last axis. Not to be changed: the last few are kept."""
        if sizes.ndim > 1 or self.losses.size < LARGE:
            return self._totals(sizes)
        kept, key = self.recent, (np.array([self.scale, self.shift]) * sizes + 0.0).tobytes()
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
        alone: Floats = np.max([case.scale * own + case.shift for case in self.cases], axis=0)
        return alone

    def parts(self, sizes: Floats, books: Indices, scenarios: Indices | None = None) -> Floats:
        """These books by all scenarios, or by these."""
        span = slice(books[0], books[-1] + 1)
        losses = self.losses[span] if scenarios is None else self.losses[span].take(scenarios, axis=1)
        parts: Floats = (sizes * self.scale)[books, None] * losses[books - books[0]] + (sizes * self.shift)[books, None]
        return parts

    def risk(self, sizes: Floats, books: Indices) -> float:
        return max(float(self.tail.measure(case.totals(only(sizes, books)), self.kind)) for case in self.cases)

    def binding(self, sizes: Floats, books: Indices) -> ScenarioRisk:
        """The case with the most risk."""
        return max(self.cases, key=lambda case: case.risk(sizes, books)) if self.stress else self

    def gradient(self, sizes: Floats, books: Indices) -> Floats:
        """For ES a subgradient, so gradient * C is nowhere above the risk. For VaR a smoothed slope."""
        case = self.binding(sizes, books)
        return only(case.scale * self._in_tail(case.totals(only(sizes, books))) + case.shift, books)

    def worst_slopes(self, sizes: Floats, shares: Floats) -> Floats:
        """Every book's loss per unit of limit in the tail of this use, at whichever end of its uses it loses more."""
        return self.larger_ends(self._in_tail(self.at(shares).totals(sizes)))

    def larger_ends(self, losses: Floats) -> Floats:
        """Per unit of limit, the most that any use makes of these losses of the books."""
        least = self.at(self.uses.lowest(len(losses)))
        return np.maximum(self.scale * losses + self.shift, least.scale * losses + least.shift)

    def _in_tail(self, totals: Floats) -> Floats:
        weights = self.tail.weights(totals, self.kind)
        counted = np.flatnonzero(weights)
        losses: Floats = self.losses.take(counted, axis=1) @ weights[counted]
        return losses

    def as_es(self, sizes: Floats | None = None, shares: Floats | None = None) -> ScenarioRisk:
        """ES at the same confidence; or at the level where it equals the VaR of this use (Theiler's 19.18)."""
        if sizes is None or shares is None:
            tail = self.tail if self.is_convex else replace(self.tail, es_tail="fractional")  # no part of a VaR
            return replace(self, kind="es", tail=tail)
        totals = self.at(shares).totals(sizes)
        excess = np.cumsum(np.sort(totals)[::-1] - self.tail.var(totals))  # over the worst 1, 2, ... scenarios
        whole = int(np.clip((excess >= 0).sum(), 1, len(totals) - 1))
        size = whole + min(1, excess[whole - 1] / (excess[whole - 1] - excess[whole] or np.inf))
        return replace(self, kind="es", tail=Tail(1 - float(np.clip(size, 1, len(totals) - 1)) / len(totals)))

    def var_cuts(self, sizes: Floats, books: Indices, anchor: Floats, most: int) -> list[Floats]:
        """Slopes whose constraints together keep the VaR: the worst scenarios at `anchor` may exceed it, no others."""
        totals, place = self.totals(only(sizes, books)), self.tail.place(self.losses.shape[1])
        by_anchor = np.argsort(self.totals(only(anchor, books)), kind="stable")
        within, share = by_anchor[: math.floor(place) + 1], float(place % 1)
        next_worst = max(by_anchor[: math.floor(place) + 2], key=totals.__getitem__) if share else 0
        rows = (
            (1 - share) * self.losses[:, scenario] + share * self.losses[:, next_worst]
            for scenario in within[np.argsort(-totals[within], kind="stable")[:most]]
        )
        return [only(self.scale * row + self.shift, books) for row in rows]

    def surface(self, basis: Floats, grid: Floats) -> Callable[[Floats], Floats]:
        """The risk of x * basis[0] + y * basis[1] + basis[2], from the scenarios near the tail on the grid."""
        if self.stress:
            return partial(_highest, [case.surface(basis, grid) for case in self.cases])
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


def _highest(surfaces: list[Callable[[Floats], Floats]], points: Floats) -> Floats:
    risks: Floats = np.max([surface(points) for surface in surfaces], axis=0)
    return risks


def _ranked(totals: Floats, weights: Floats, points: Floats) -> Floats:
    risks: Floats = np.sort(points @ totals[:2] + totals[2], axis=-1) @ weights
    return risks


def only(values: Floats, books: Indices) -> Floats:
    """With 0 for all other books."""
    kept = np.zeros(len(values))
    kept[books] = values[books]
    return kept
