"""XY bank, after Theiler's section 19.4. Exposures, returns and charges are hers; the risks are invented."""

from typing import Any

import numpy as np

from limitdesk.study import Grid, Loan, Portfolio, Settings, Study

from .credit import MIGRATION, RATINGS, RISKLESS, SPREADS

MILLION = 1e6
# Each book's exposure, least and most exposure, return and charge; then its rating, obligors, LGD and correlation.
LENDING = {
    "Bank bonds": ((102, 50, 150, 0.001, 0.016), ("AA", 10, 0.1, 0.25)),
    "Corporate bonds": ((102, 50, 120, 0.025, 0.08), ("A", 2, 0.75, 0.7)),
    "Machinery loans": ((107, 50, 120, 0.04, 0.08), ("B", 12, 0.5, 0.3)),
    "Building loans": ((108, 50, 120, 0.04, 0.08), ("B", 8, 0.55, 0.42)),
}
EQUITIES, INDEX = "Equity trading", "Equity index"


def xy_bank_study() -> Study:
    books, loans = [], []
    for name, ((size, least, most, rate, charge), (rating, obligors, lgd, correlation)) in LENDING.items():
        books.append(
            _book(name, "Banking book", size, least, most, rate, capital_charge=charge, asset_correlation=correlation)
        )
        coupon = round((RISKLESS[2] + SPREADS[RATINGS.index(rating)]) / 100, 4)
        each, years = round(size * MILLION / obligors, 2), 2.0 if rating == "AA" else 5.0
        loans += [
            Loan(f"{name} {number + 1:02}", name, rating=rating, ead=each, lgd=lgd, maturity=years, coupon=coupon)
            for number in range(obligors)
        ]
    trading = _book(EQUITIES, "XY bank", 6, 0, 20, 0.03, capital_charge=0.04, regulatory_book="trading")
    return Study(
        settings=Settings(
            title="XY bank (synthetic example)",
            currency="EUR",
            capital=65 * MILLION,
            guarantee="full_use",
            target_rorac=0.14,
            model="monte_carlo",
            measure="es",
            period="year",
            scenarios=20_000.0,
            between_correlation=0.25,
            market_correlation=0.8,
            market_index=INDEX,
            regulation="basel2",
            tier1=18 * MILLION,
            tier2=9.5 * MILLION,
            tier3=1.5 * MILLION,
            market_multiplier=0.6,  # 3 on a ten-day VaR, as the scenarios cover a year
        ),
        portfolios=(Portfolio("XY bank"), Portfolio("Banking book", "XY bank"), *books, trading),
        loans=tuple(loans),
        migration=Grid(RATINGS, [*RATINGS, "Default"], (np.array(MIGRATION) / 100).round(6)),
        forward_curves=Grid(RATINGS, ["1", "2", "3", "4"], (np.add.outer(SPREADS, RISKLESS) / 100).round(6)),
        positions=Grid([INDEX], [EQUITIES], [[6 * MILLION]]),
        instruments=Grid([INDEX], ["volatility"], [[0.18]]),
        correlations=Grid([INDEX], [INDEX], [[1.0]]),
    )


def _book(name: str, parent: str, size: float, least: float, most: float, rate: float, **more: Any) -> Portfolio:
    return Portfolio(
        name,
        parent,
        expected_profit=round(rate * size * MILLION),
        elasticity=1.0,
        exposure=size * MILLION,
        min_exposure=least * MILLION,
        max_exposure=most * MILLION,
        **more,
    )
