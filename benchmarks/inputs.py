"""Seeded banks, as plain arrays for the peers and as studies for LimitDesk."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from limitdesk import Grid, Portfolio, Settings, Study
from limitdesk.arrays import Floats, Indices

MILLION = 1e6
HURDLE = 0.1


@dataclass(frozen=True, eq=False)
class Bank:
    """Amounts are in millions. A book earns profit * (limit / today) ** elasticity, less the hurdle on its limit."""

    correlation: Floats
    today: Floats
    profit: Floats
    elasticity: float
    desks: list[Indices]
    caps: Floats  # by desk
    capital: float

    def study(self, guarantee: str = "full_use", **settings: Any) -> Study:
        names = book_names(len(self.today))
        rows = [Portfolio("Bank")]
        for number, (books, cap) in enumerate(zip(self.desks, self.caps.tolist(), strict=True)):
            rows.append(Portfolio(f"Desk {number}", "Bank", max_limit=cap * MILLION))
            rows += [
                Portfolio(
                    names[book],
                    f"Desk {number}",
                    limit=float(self.today[book] * MILLION),
                    expected_profit=float(self.profit[book] * MILLION),
                    elasticity=self.elasticity,
                )
                for book in books
            ]
        return Study(
            settings=Settings(capital=self.capital * MILLION, guarantee=guarantee, hurdle_rate=HURDLE, **settings),
            portfolios=tuple(rows),
            book_correlations=Grid(names, names, self.correlation),
        )

    def dated_study(self, days: int, **settings: Any) -> Study:
        """Under any use, with daily P&L of these correlations in place of the typed ones."""
        random, study = np.random.default_rng(2), self.study("any_use", **settings)
        gains = random.standard_t(5, (days, len(self.today))) @ np.linalg.cholesky(self.correlation).T
        dates = [str(day) for day in np.busday_offset("2024-01-01", np.arange(days))]
        pnl = Grid(dates, book_names(len(self.today)), gains * self.today * MILLION / 4)
        return replace(study, book_correlations=Grid(), pnl=pnl)


def afresh(study: Study) -> Study:
    """The same figures in new objects, so that no run profits from what an earlier one has kept."""
    grids = {name: grid for name, grid in vars(study).items() if isinstance(grid, Grid)}
    tables: dict[str, Any] = {name: Grid.around(grid.rows, grid.columns, grid.values) for name, grid in grids.items()}
    return replace(study, **tables)


def book_names(count: int) -> list[str]:
    return [f"Book {book}" for book in range(count)]


def bank(books: int, correlations: str = "positive", seed: int = 1) -> Bank:
    """Ten books to a capped desk. Correlations are `positive`, `hedged` (a tenth of the books) or `scattered` about 0.

    Today's limits keep every cap at full use, and about half of the caps bind at the optimum.
    """
    random = np.random.default_rng(seed)
    if correlations == "scattered":
        loadings = random.standard_normal((books, 10))
    else:
        loadings = np.column_stack([random.uniform(1, 2, books), random.uniform(0, 1, (books, 4))])
    loadings *= (random.uniform(0.4, 0.8, books) / np.linalg.norm(loadings, axis=1))[:, None]
    if correlations == "hedged":
        loadings[random.choice(books, max(1, books // 10), replace=False)] *= -1
    correlation = loadings @ loadings.T
    np.fill_diagonal(correlation, 1)
    today = random.lognormal(0, 0.5, books)
    desks = np.array_split(np.arange(books), max(1, books // 10))

    def risk(use: Indices) -> float:
        return float(today[use] @ correlation[np.ix_(use, use)] @ today[use]) ** 0.5

    caps = np.array([risk(desk) for desk in desks]) * random.uniform(1.02, 1.2, len(desks))
    return Bank(
        correlation, today, today * random.uniform(1, 3, books), 0.5, desks, caps, 1.02 * risk(np.arange(books))
    )


def scenario_losses(scenarios: int, books: int, seed: int = 1) -> Floats:
    """Scenarios by books, with mean 0: five fat-tailed factors and each book's own fat-tailed noise."""
    random = np.random.default_rng(seed)
    loadings = np.vstack([random.uniform(0.2, 1, books), random.normal(0, 0.3, (4, books))])
    losses = np.empty((scenarios, books))
    for part in np.array_split(losses, 1 + scenarios // 2000):  # in pieces, so that no second matrix counts as peak
        part[:] = random.standard_t(5, (len(part), 5)) @ loadings + random.standard_t(4, part.shape)
    losses -= losses.mean(axis=0)
    return losses
