"""Who consumes the capital: contributions and allocation rules, at every level and down to the position."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..faults import Fault, InputError, refuse
from ..limits.hurdles import hurdle_rates
from ..limits.profit import curve_of, profit_curves
from ..progress import Progress, silently
from ..results import RiskResult
from ..risk.division import Division, Undercut
from ..risk.irb import IrbCharge, irb_charges
from ..risk.model import risk_model
from ..study import Study
from ..study.checks import table_faults
from .risk import risk_of

OWN_MARKET_RISK = "Market risk"  # the position that stands for a book's P&L beside its loans or assets


@dataclass(frozen=True)
class Contribution:
    """To the top portfolio's risk."""

    stand_alone: float
    component: float
    marginal: float | None  # per unit of money in a market position, or else per unit of stand-alone risk
    incremental: float


@dataclass(frozen=True, kw_only=True)
class Part:
    """A portfolio, or a position of a book."""

    name: str
    parent: str | None
    is_position: bool
    var: Contribution
    es: Contribution
    capital: Mapping[str, float | None]  # by rule; None where the rule has no answer
    shapley_error: float  # the standard error; 0 where it is exact
    profit: float | None  # yearly, at today's size
    raroc: Mapping[str, float | None]
    exposure: float | None
    expected_loss: float  # yearly, of loans and assets
    required: Mapping[str, float | None]  # the yearly income that pays the hurdle and the expected loss
    irb_capital: float | None
    rwa: float | None


@dataclass(frozen=True, kw_only=True, eq=False)
class AllocationResult:
    risk: RiskResult
    portfolios: Mapping[str, Part]
    positions: Mapping[str, tuple[Part, ...]]  # by book
    undercuts: Mapping[str, Undercut | None]  # by rule; None where the rule has no answer
    warnings: tuple[Fault, ...]

    @property
    def study(self) -> Study:
        return self.risk.study

    def children(self, name: str) -> Sequence[Part]:
        return [self.portfolios[child] for child in self.study.hierarchy.children[name]] or self.positions.get(name, ())


def allocate_capital(study: Study, *, orders: int | None = None, progress: Progress = silently) -> AllocationResult:
    """Divide the top portfolio's risk by every rule. `orders` is how many are sampled where Shapley is not exact."""
    refuse(table_faults(study))
    model = risk_model(study, progress)
    risk, division, hierarchy = risk_of(model), Division(model, orders, progress), study.hierarchy
    parts = list(_Description(risk, division).parts())
    return AllocationResult(
        risk=risk,
        portfolios=dict(zip(hierarchy.names, parts, strict=False)),
        positions={book: tuple(parts[p] for p in own) for book, own in zip(hierarchy.books, division.own, strict=True)},
        undercuts=division.undercuts,
        warnings=(*risk.warnings, *division.warnings),
    )


class _Description:
    """Sets profit, price and regulatory capital beside each part's share."""

    def __init__(self, risk: RiskResult, division: Division) -> None:
        self._risk, self._division, self._study, self._hierarchy = risk, division, risk.study, risk.study.hierarchy

    def parts(self) -> Iterator[Part]:
        hierarchy, settings = self._hierarchy, self._study.settings
        factors = [self._division.model.factors[factor] for factor in self._division.held_factor]
        labels = [(name, hierarchy.parent[name]) for name in hierarchy.names]
        labels += [
            (factor.name if factor.table else OWN_MARKET_RISK, hierarchy.books[book])
            for factor, book in zip(factors, self._division.held_book, strict=True)
        ]
        exposures = self._exposures(np.array([factor.exposure for factor in factors], dtype=float))
        profits, irb = self._profits(), self._irb()
        by_book = hurdle_rates(self._risk)
        rates = dict(zip(hierarchy.books, by_book.tolist(), strict=True))
        above_usual = settings.capital_factor * (by_book - settings.hurdle_rate)
        surcharges = {  # what its books' own rates add to a portfolio's charge
            rule: (above_usual * np.nan_to_num(values[self._division.books])) @ hierarchy.aggregation
            for rule, values in self._division.capital.items()
        }
        for place, (name, parent) in enumerate(labels):
            position = place - len(hierarchy.names)
            capital = {rule: _figure(values[place]) for rule, values in self._division.capital.items()}
            behind = {rule: value and value * settings.capital_factor for rule, value in capital.items()}
            hurdle = rates[parent or ""] if position >= 0 else settings.hurdle_rate
            more = {rule: 0.0 if position >= 0 else float(each[place]) for rule, each in surcharges.items()}
            profit = _figure(profits[place])
            expected = float(self._division.expected[place])
            per = self._division.amounts[position] if position >= 0 and factors[position].table == "positions" else None
            yield Part(
                name=name,
                parent=parent,
                is_position=position >= 0,
                var=self._contribution(place, "var", per),
                es=self._contribution(place, "es", per),
                capital=capital,
                shapley_error=float(self._division.errors[place]),
                profit=profit,
                raroc={
                    rule: profit / value if profit is not None and value and value > 0 else None
                    for rule, value in behind.items()
                },
                exposure=_figure(exposures[place]),
                expected_loss=expected,
                required={
                    rule: None if value is None else hurdle * value + more[rule] + expected
                    for rule, value in behind.items()
                },
                irb_capital=_figure(irb[0][place]),
                rwa=_figure(irb[1][place]),
            )

    def _contribution(self, place: int, measure: str, amount: float | None) -> Contribution:
        alone, component = float(self._division.alone[measure][place]), float(self._division.components[measure][place])
        per = amount or (alone if alone > 0 else None)
        return Contribution(
            alone, component, per and float(component / per), float(self._division.increments[measure][place])
        )

    def _known(self, by_position: Floats) -> Floats:
        """Summed up the hierarchy; NaN where no position below has the figure."""
        return np.where(
            self._division.summed_up(~np.isnan(by_position) * 1.0) > 0,
            self._division.summed_up(np.nan_to_num(by_position)),
            np.nan,
        )

    def _exposures(self, per_unit: Floats) -> Floats:
        """NaN where some of the risk below has no exposure, since a margin on the rest would be too high."""
        division, aggregation = self._division, self._hierarchy.aggregation
        unknown = division.summed_up(np.isnan(per_unit) * 1.0)
        unlisted = np.array([not own.size for own in division.own]) & division.model.holdings.any(axis=0)
        unknown[: aggregation.shape[1]] += unlisted @ aggregation
        return np.where(unknown > 0, np.nan, self._known(np.abs(division.amounts) * per_unit))

    def _profits(self) -> Floats:
        """A book's own profit curve at today's risk, or else its positions' profits."""
        study, hierarchy = self._study, self._hierarchy
        per_unit = np.array(
            [self._division.model.factors[factor].profit for factor in self._division.held_factor], dtype=float
        )
        profits = self._known(per_unit * self._division.amounts)
        rows = [hierarchy.portfolios[book] for book in hierarchy.books]
        quoted = [row.expected_profit is not None or curve_of(study, row) == "table" for row in rows]
        with suppress(InputError):  # the limits report a faulty curve
            curves = profit_curves(study, self._risk.book_risks).at(self._risk.book_risks)
            profits[self._division.books] = np.where(quoted, curves, profits[self._division.books])
        by_book, aggregation = profits[self._division.books], hierarchy.aggregation
        profits[: len(hierarchy.names)] = np.where(
            ~np.isnan(by_book) @ aggregation, np.nan_to_num(by_book) @ aggregation, np.nan
        )
        return profits

    def _irb(self) -> tuple[Floats, Floats]:
        """Capital and risk-weighted assets. Portfolios have them also where their loans are not simulated."""
        charges, hierarchy = irb_charges(self._study), self._hierarchy
        figures = np.full((2, len(self._division.errors)), np.nan)
        by_book: dict[str, list[IrbCharge]] = {book: [] for book in hierarchy.books}
        for charge in charges.values():
            by_book[charge.book].append(charge)
        for place, name in enumerate(hierarchy.names):
            if under := [each for book in hierarchy.members[name] for each in by_book[hierarchy.books[book]]]:
                figures[:, place] = sum(each.capital for each in under), sum(each.rwa for each in under)
        for place, factor in enumerate(
            (self._division.model.factors[each] for each in self._division.held_factor), len(hierarchy.names)
        ):
            if factor.table == "loans":
                figures[:, place] = charges[factor.name].capital, charges[factor.name].rwa
        return figures[0], figures[1]


def _figure(value: float) -> float | None:
    return None if np.isnan(value) else float(value) + 0.0
