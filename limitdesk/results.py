"""Frozen answers. Each carries the study that it came from, so old figures never meet new inputs."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from .arrays import Floats
from .faults import Fault
from .limits.demands import Demand
from .limits.problem import Cell, Problem
from .risk.losses import Losses, ScenarioLosses
from .risk.matrices import split
from .study import Study


@dataclass(frozen=True, kw_only=True)
class PortfolioRisk:
    var: float
    es: float
    var_error: float | None  # standard errors, where the figures come from scenarios
    es_error: float | None
    risk: float  # VaR or ES, whichever is the study's measure; so are the figures below
    component: float  # Euler share of the top portfolio's risk
    parent_component: float | None  # Euler share of the parent's risk
    diversification: float  # its books' stand-alone risks added up, less its own
    use: float | None  # of today's limit


@dataclass(frozen=True, kw_only=True, eq=False)
class RiskResult:
    """Today's risk. `portfolios` lists each parent before its children; arrays follow `study.hierarchy.books`."""

    study: Study
    portfolios: Mapping[str, PortfolioRisk]
    book_risks: Floats  # stand-alone, as limits count it: under the normal model without the mean
    losses: Losses  # by book
    source: str
    basis: str
    period: str
    warnings: tuple[Fault, ...]

    @property
    def scenarios(self) -> ScenarioLosses | None:
        """None under the normal model."""
        return self.losses if isinstance(self.losses, ScenarioLosses) else None

    @cached_property
    def book_correlations(self) -> Floats:
        return split(self.losses.covariance)[1]


@dataclass(frozen=True, kw_only=True)
class PortfolioLimit:
    limit: float
    change: float | None  # from today's limit
    exposure: float | None  # None where no book has one
    regulatory_capital: float | None  # None where the study has no regulatory figures
    economic_capital: float  # its Euler share of the top portfolio's risk, times the capital factor
    profit: float  # yearly, at the proposed limits
    gain: float  # profit after the hurdle, funding and moving
    today_gain: float
    hurdle: float | None  # the yearly rate charged on a book's capital; None for a parent
    rapm: float | None  # gain per unit of capital behind the limit
    dual_price: float | None  # None where the objective has no derivative
    held_by: str | None  # the setting, column or constraint that keeps the limit where it is
    full_use: float  # risk with every book at its limit
    any_use: float  # no use of the books' limits gives more risk than this
    proof_gap: float  # how far `any_use` lies above the worst use found; 0 when it is exact


@dataclass(frozen=True, kw_only=True, eq=False)
class LimitResult:
    """Proposed limits, rechecked. `portfolios` lists each parent before its children."""

    risk: RiskResult
    portfolios: Mapping[str, PortfolioLimit]
    objective: float
    today_objective: float
    today_risk: float  # what the guarantee allows the top portfolio under today's limits
    demands_today: tuple[Demand, ...]
    demands: tuple[Demand, ...]
    rounding_cost: float  # of the objective, given up for round figures
    status: str  # optimal; or feasible, where scenario VaR leaves no proof that no limits do better
    es_gain: float | None  # then: the gain that ES in place of VaR would allow
    shortfall: float  # no unrounded limits gain more than this above the unrounded proposal
    bound_prices: Mapping[Cell, float | None]  # by the bound's cell; 0 where absent, None where undefined
    warnings: tuple[Fault, ...]
    problem: Problem
    book_limits: Floats
    today_sizes: Floats  # each book's limit today, or else its risk

    @property
    def study(self) -> Study:
        return self.risk.study

    @property
    def lot(self) -> float:
        """A round amount of limit to quote prices for."""
        largest = float(self.today_sizes.max() or self.book_limits.max()) or self.problem.capital
        return float(10.0 ** math.floor(math.log10(largest) - 0.5))

    @property
    def top(self) -> PortfolioLimit:
        return self.portfolios[self.study.hierarchy.top]
