"""Concave sums over books: the shape of the gain, and of every constraint that is not on risk."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from limitdesk.arrays import Floats, Indices

from .profit import ProfitCurves


@dataclass(frozen=True, eq=False)
class Move:
    """A move charges a cost for each unit that a book's limit lies from its anchor."""

    anchor: Floats
    cost: Floats


@dataclass(frozen=True, eq=False)
class BookSum:
    """A book sum adds up  linear * C + profit_weight * profit(C) - cost * |C - anchor|  over the books."""

    profits: ProfitCurves
    linear: Floats
    profit_weight: Floats | float = 0.0
    moves: tuple[Move, ...] = ()

    @cached_property
    def has_profit(self) -> bool:
        return bool(np.any(self.profit_weight))

    @property
    def is_linear(self) -> bool:
        return not self.has_profit and not self.moves

    def __call__(self, limits: Floats) -> float:
        return float(self.by_book(limits).sum())

    def by_book(self, limits: Floats) -> Floats:
        values = self.linear * limits - sum(move.cost * np.abs(limits - move.anchor) for move in self.moves)
        return values + self.profit_weight * self.profits.at(limits) if self.has_profit else values

    def slope(self, limits: Floats) -> Floats:
        """Each book's derivative from the right."""
        slopes = self.linear - sum(np.where(limits >= move.anchor, move.cost, -move.cost) for move in self.moves)
        return slopes + self.profit_weight * self.profits.slope(limits) if self.has_profit else slopes

    def left_slope(self, limits: Floats) -> Floats:
        return self.slope(np.nextafter(limits, -np.inf))

    def curvature(self, limits: Floats) -> Floats:
        return self.profit_weight * self.profits.curvature(limits)

    def kinks(self) -> list[tuple[int, float]]:
        """Each book and limit at which the slope jumps."""
        tables = self.profits.tables if self.has_profit else {}
        points = [(book, float(limit)) for book, table in tables.items() for limit in table.limits[1:]]
        return points + [(int(book), move.anchor[book]) for move in self.moves for book in np.flatnonzero(move.cost)]

    def size(self, limits: Floats) -> float:
        """The magnitude of the terms, against which an error in the sum is judged."""
        return float(self.sizes(limits).sum())

    def sizes(self, limits: Floats) -> Floats:
        sizes: Floats = (np.abs(self.linear) + sum(move.cost for move in self.moves)) * limits
        return sizes + np.abs(self.profit_weight * self.profits.at(limits)) if self.has_profit else sizes

    def as_hinges(self) -> tuple[Floats, float, Indices, Floats, Floats]:
        """All but the smooth profit, as  linear * C + constant - the sum of drop * max(0, C[book] - kink).

        Returns linear, constant, books, kinks and drops.
        """
        linear = self.linear + sum(move.cost for move in self.moves)
        constant = -sum(float(move.cost @ move.anchor) for move in self.moves)
        parts = [(np.arange(len(linear)), move.anchor, 2 * move.cost) for move in self.moves]
        weights = self.profit_weight * np.ones(len(linear))
        for book, table in self.profits.tables.items():
            linear[book] += weights[book] * table.slopes[0]
            constant += weights[book] * table.profits[0]
            drops = -weights[book] * np.diff(table.slopes)
            parts.append((np.full(len(drops), book), table.limits[1:], drops))
        books, kinks, drops = (np.concatenate([part[side] for part in parts] or [np.zeros(0)]) for side in range(3))
        return linear, constant, books[drops > 0].astype(np.intp), kinks[drops > 0], drops[drops > 0]

    def plus(self, other: BookSum, weight: float) -> BookSum:
        moves = self.moves + tuple(Move(move.anchor, weight * move.cost) for move in other.moves)
        profit_weight = self.profit_weight + weight * other.profit_weight
        return BookSum(self.profits, self.linear + weight * other.linear, profit_weight, moves)

    def best(self, lower: Floats, upper: Floats) -> Floats:
        """Each book's smallest best limit between finite bounds: from kink to kink, while the slope is positive."""
        slopes, _, books, kinks, drops = self.as_hinges()
        best = np.clip(self.profits.peak(slopes, self.profit_weight), lower, upper)
        order = np.lexsort((kinks, books))
        turns = np.arange(len(books)) - np.searchsorted(books[order], books[order])
        for turn in range(turns.max(initial=-1) + 1):
            now = order[turns == turn]
            bent = books[now]
            slopes[bent] -= drops[now]
            beyond = np.maximum(self.profits.peak(slopes, self.profit_weight)[bent], kinks[now])
            best[bent] = np.maximum(np.minimum(best[bent], beyond), lower[bent])
        return best
