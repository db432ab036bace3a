"""Each book's yearly profit as a concave function of its limit."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from limitdesk.arrays import Flags, Floats
from limitdesk.faults import Fault, refuse
from limitdesk.formats import amount
from limitdesk.study import ProfitPoint, Study
from limitdesk.study.defaults import curve_of, elasticity_of, quoted_profit, reference_risk

STRAIGHT = 0.98  # an elasticity drawn above this counts as 1, since powers so near it are slow to solve


@dataclass(frozen=True, eq=False)
class ProfitTable:
    """A profit table joins a desk's points by straight lines. Beyond the last, more limit earns nothing more."""

    limits: Floats  # rising, from 0
    profits: Floats

    @cached_property
    def slopes(self) -> Floats:
        """To the right of each point."""
        slopes = np.diff(self.profits) / np.diff(self.limits)
        return np.append(slopes, min(0.0, slopes[-1]))

    def segment(self, limit: Floats | float) -> np.typing.NDArray[np.intp]:
        return np.maximum(np.searchsorted(self.limits, limit, side="right") - 1, 0)


@dataclass(frozen=True, eq=False)
class ProfitCurves:
    """Each book earns  linear C - square C^2 + power (C / reference)^elasticity + table(C)  at the limit C.

    The methods take limits with books on the last axis.
    """

    linear: Floats
    square: Floats
    power: Floats
    reference: Floats
    elasticity: Floats
    tables: Mapping[int, ProfitTable]

    @cached_property
    def _powered(self) -> bool:
        return bool(self.power.any())

    @cached_property
    def _steepness(self) -> Floats:
        """The slope of the power curve at the reference."""
        return self.power * self.elasticity / self.reference

    def at(self, limits: Floats) -> Floats:
        profits: Floats = (self.linear - self.square * limits) * limits
        if self._powered:
            profits += self.power * (np.maximum(limits, 0) / self.reference) ** self.elasticity
        for book, table in self.tables.items():
            point = table.segment(limits[..., book])
            profits[..., book] += table.profits[point] + table.slopes[point] * (limits[..., book] - table.limits[point])
        return profits

    def slope(self, limits: Floats) -> Floats:
        """The derivative from the right; huge but finite where a power curve starts."""
        slopes: Floats = self.linear - 2 * self.square * limits
        if self._powered:
            slopes += self._steepness * np.maximum(limits / self.reference, 1e-100) ** (self.elasticity - 1)
        for book, table in self.tables.items():
            slopes[..., book] += table.slopes[table.segment(limits[..., book])]
        return slopes

    def peak(self, slopes: Floats, weights: Floats | float) -> Floats:
        """Where slopes * C + weights * profit(C) stops rising, from 0 to infinity. Tables do not count."""
        slopes = slopes + weights * self.linear
        square, steep = weights * self.square, weights * self._steepness
        with np.errstate(all="ignore"):
            parabola = np.where(slopes > 0, slopes / (2 * np.abs(square)), 0)
            power = np.where(slopes < 0, self.reference * (steep / -slopes) ** (1 / (1 - self.elasticity)), np.inf)
        return np.where(steep > 0, power, parabola)

    @property
    def are_linear(self) -> bool:
        return not (self.square.any() or self.power.any() or self.tables)

    def drifted(self, returns: Floats, risks: Floats) -> "ProfitCurves":
        """When the same positions earn `returns` times as much and need `risks` times the limit. Costs stay."""
        returns = np.where(self.linear < 0, 1, returns)
        tables = {
            j: ProfitTable(table.limits * risks[j], table.profits * returns[j]) for j, table in self.tables.items()
        }
        linear, square = self.linear * returns / risks, self.square * returns / risks**2
        return ProfitCurves(linear, square, self.power * returns, self.reference * risks, self.elasticity, tables)

    def misjudged(self, profits: Floats, elasticities: Floats) -> "ProfitCurves":
        """With each book's quoted profit and its elasticity times these factors. A table has no elasticity."""
        plain = replace(self, tables={})
        quoted = plain.at(self.reference)
        bend = plain.slope(self.reference) * self.reference / np.where(quoted > 0, quoted, np.inf) * elasticities
        bend = np.where((quoted > 0) & (bend < STRAIGHT), bend, 1.0)
        tables = {j: ProfitTable(table.limits, table.profits * profits[j]) for j, table in self.tables.items()}
        return _curves(quoted * profits, self.reference, bend, self.square > 0, tables)

    def curvature(self, limits: Floats) -> Floats:
        curvature = -2 * self.square
        if self._powered:
            share = np.maximum(limits / self.reference, 1e-100)
            curvature += self._steepness * (self.elasticity - 1) / self.reference * share ** (self.elasticity - 2)
        return curvature


def profit_curves(study: Study, risks_today: Floats) -> ProfitCurves:
    books = study.hierarchy.books
    quoted, quadratic = np.zeros(len(books)), np.full(len(books), False)
    reference, elasticity = np.ones((2, len(books)))
    tables = {}
    strays = dict.fromkeys(point.portfolio for point in study.profit_points if point.portfolio not in books)
    faults = [Fault("is not a book of the portfolios table", "profit_points", name, "portfolio") for name in strays]
    for index, book in enumerate(books):
        portfolio = study.hierarchy.portfolios[book]
        curve, profit = curve_of(study, portfolio), quoted_profit(study, portfolio)
        size = reference_risk(portfolio, float(risks_today[index]))
        if profit and portfolio.expected_profit is None:  # today's loans and assets earn it, whatever the limit
            size = float(risks_today[index])
        reference[index] = size or 1.0
        if curve == "table":
            points = [point for point in study.profit_points if point.portfolio == book]
            faults += (found := list(_table_faults(book, points)))
            if not found:
                tables[index] = _table(points)
        elif profit and not size:
            message = "is needed: the book has neither a limit nor risk today to quote its expected_profit at"
            faults.append(Fault(message, "portfolios", book, "reference_risk"))
        elif profit:
            quoted[index], quadratic[index] = profit, curve == "quadratic"
            elasticity[index] = elasticity_of(study, portfolio)
    refuse(faults)
    return _curves(quoted, reference, elasticity, quadratic, tables)


def _curves(
    quoted: Floats, reference: Floats, elasticity: Floats, quadratic: Flags, tables: Mapping[int, ProfitTable]
) -> ProfitCurves:
    """Each passes through 0, with the quoted profit and the elasticity at the reference."""
    powered = (elasticity < 1) & ~quadratic
    parabola = np.where(powered, 0, quoted)  # straight where the elasticity is 1
    linear, square = parabola * (2 - elasticity) / reference, parabola * (1 - elasticity) / reference**2
    return ProfitCurves(linear, square, quoted - parabola, reference, np.where(powered, elasticity, 1), tables)


def _table(points: Sequence[ProfitPoint]) -> ProfitTable:
    profits = {0.0: 0.0} | {point.limit or 0.0: point.profit or 0.0 for point in points}
    limits = sorted(profits)
    return ProfitTable(np.array(limits), np.array([profits[limit] for limit in limits]))


def _table_faults(book: str, points: Sequence[ProfitPoint]) -> Iterator[Fault]:
    limits = [point.limit for point in points if point.limit is not None]
    if len(limits) < len(points) or any(point.profit is None for point in points):
        yield Fault("every point needs a limit and a profit", "profit_points", book, "profit")
    elif not any(limits) or min(limits) < 0:
        yield Fault("the table needs a point with a limit above 0, and none below", "profit_points", book, "limit")
    elif len(set(limits)) < len(limits):
        twice = next(low for low, high in pairwise(sorted(limits)) if low == high)
        yield Fault(f"the limit {amount(twice)} has two points", "profit_points", book, "limit")
    else:
        table = _table(points)
        for limit, (before, after) in zip(table.limits[1:], pairwise(table.slopes), strict=True):
            if after > before + 1e-9 * np.abs(table.slopes).max():
                message = (
                    f"each further unit of limit must earn no more than the one before, but at {amount(limit)} "
                    f"its profit rises from {before:.4g} to {after:.4g}"
                )
                yield Fault(message, "profit_points", book, "profit")
