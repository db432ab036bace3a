"""Concave sums over books: the shape of the gain, and of every constraint that is not on risk."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats
from .profit import ProfitCurves


@dataclass(frozen=True, eq=False)
class Move:
    """A cost per unit that each book's limit lies from its anchor."""

    anchor: Floats
    cost: Floats


@dataclass(frozen=True, eq=False)
class BookSum:
    """The sum over books of  linear * C + profit_weight * profit(C) - cost * |C - anchor|."""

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
        """From the right."""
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
        weights = np.abs(self.linear) + sum(move.cost for move in self.moves)
        profits = np.abs(self.profit_weight * self.profits.at(limits)).sum() if self.has_profit else 0.0
        return float(weights @ limits + profits)

    def plus(self, other: BookSum, weight: float) -> BookSum:
        moves = self.moves + tuple(Move(move.anchor, weight * move.cost) for move in other.moves)
        profit_weight = self.profit_weight + weight * other.profit_weight
        return BookSum(self.profits, self.linear + weight * other.linear, profit_weight, moves)

    def best(self, lower: Floats, upper: Floats) -> Floats:
        """Each book's smallest best limit between finite bounds, by bisection on the slope."""
        low, high = lower, np.where(self.slope(lower) > 0, upper, lower)
        for _ in range(72):
            middle = (low + high) / 2
            rising = self.slope(middle) > 0
            low, high = np.where(rising, middle, low), np.where(rising, high, middle)
        return high
