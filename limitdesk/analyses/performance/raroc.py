"""The conventional RAROC beside the one that the decision problem implies (Hallerbach's exhibit 2)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from limitdesk.arrays import Floats
from limitdesk.study import Study

TIE = 1e-5  # relative: RAROCs this close share a rank


@dataclass(frozen=True, kw_only=True)
class PortfolioRaroc:
    """This is one portfolio's conventional and implied RAROC. Both are yearly, and None where it uses no capital."""

    exposure: float
    profit: float
    capital: float  # its component of the top portfolio's risk, times the capital factor
    implied_capital: float  # likewise, of the loss against the risk-free rate where that counts
    conventional: float | None
    implied: float | None
    conventional_rank: int | None  # among the books that use capital; 1 is the best
    implied_rank: int | None
    ranks_differ: bool
    marginal: float | None = None  # the implied RAROC of one more unit, after the hurdle and the cost of moving
    net: float | None = None  # optimum: that, after the prices of other constraints
    held_by: str | None = None  # optimum
    surplus: float | None = None  # today: what it earns at the margin above the price of its risk, (3.10)
    advice: str | None = None  # today: grow, cut or hold, as the proposal does
    change: float | None = None  # today: of its limit, to the optimum
    profit_error: float | None = None  # realised: standard errors
    implied_error: float | None = None


@dataclass(frozen=True)
class RarocView:
    """A view measures every portfolio at one set of limits, each parent before its children."""

    funding_price: float  # q, with the rate that the study charges
    trade_off: float | None  # λ, per unit of capital
    portfolios: Mapping[str, PortfolioRaroc]

    @property
    def held(self) -> list[str]:
        return [name for name, row in self.portfolios.items() if row.held_by]

    @property
    def reranked(self) -> list[str]:
        return [name for name, row in self.portfolios.items() if row.ranks_differ]


def rarocs(
    study: Study,
    profit: Floats,
    exposure: Floats,
    component: Floats,
    interest: Floats,
    funding_price: float,
    *,
    optimal: bool = False,
) -> dict[str, PortfolioRaroc]:
    """By book; `component` includes the forgone `interest`. Only at an optimum has a hedge's ratio a meaning."""
    hierarchy, factor = study.hierarchy, study.settings.capital_factor
    figures = np.array([exposure, profit, factor * (component - interest), factor * component])
    earned, used = np.array([profit, profit - funding_price * exposure]), figures[2:]
    noise = 1e-7 * float(np.abs(used).max())
    ranked = (used > noise).all(axis=0)  # a hedge's ratio has the wrong sign for a ranking
    ranks = np.zeros(earned.shape, dtype=int)
    ranks[:, ranked] = [_ranks(ratios) for ratios in earned[:, ranked] / used[:, ranked]]
    rows = {}
    for name in hierarchy.names:
        members = hierarchy.members[name]
        placed, gained, capital, implied_capital = figures[:, members].sum(axis=1).tolist()
        first, second = ranks[:, members[0]].tolist() if hierarchy.is_book(name) else (0, 0)
        rows[name] = PortfolioRaroc(
            exposure=placed,
            profit=gained,
            capital=capital,
            implied_capital=implied_capital,
            conventional=per(gained, capital, noise) if optimal or capital > 0 else None,
            implied=per(gained - funding_price * placed, implied_capital, noise)
            if optimal or implied_capital > 0
            else None,
            conventional_rank=first or None,
            implied_rank=second or None,
            ranks_differ=first != second,
        )
    return rows


def per(gain: float, capital: float, noise: float) -> float | None:
    return float(gain / capital) if abs(capital) > noise else None


def _ranks(ratios: Floats) -> list[int]:
    ahead = ratios > (ratios + TIE * np.maximum(np.abs(ratios), 1e-3))[:, None]
    return [1 + int(count) for count in ahead.sum(axis=1)]
