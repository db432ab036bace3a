"""A small bank with rated loans and market positions. Every figure is invented."""

import numpy as np

from limitdesk.study import Grid, Loan, Portfolio, Settings, Study

RATINGS = ("AA", "A", "BBB", "BB", "B")
MIGRATION = (  # percent; the last column is default
    (92.0, 7.0, 0.75, 0.15, 0.05, 0.05),
    (2.5, 90.5, 6.0, 0.7, 0.2, 0.1),
    (0.3, 4.7, 89.0, 4.6, 1.1, 0.3),
    (0.1, 0.5, 6.4, 84.0, 7.7, 1.3),
    (0.0, 0.2, 0.8, 8.0, 86.0, 5.0),
)
RISKLESS = (2.4, 2.6, 2.75, 2.85)  # percent, for 1 to 4 years
SPREADS = (0.4, 0.7, 1.3, 2.9, 5.5)  # percent, by rating
# Each book's prefix, obligors, loans to each, typical EAD, LGD, ratings and asset correlation.
LENDING = {
    "Large corporates": ("Group", 20, 2, 20e6, 0.45, ("AA", "A", "A", "BBB", "BBB"), None),
    "Mid-sized firms": ("Firm", 60, 1, 6e6, 0.4, ("BBB", "BB", "BB", "B"), None),
    "Property": ("Estate", 20, 1, 15e6, 0.25, ("BBB", "BBB", "BB"), 0.35),
}
INSTRUMENTS = ("Equity index", "Government bonds", "Corporate bonds")
MARKET_PROFITS = {"Equities": 1.6e6, "Treasury": 1.2e6}


def credit_study() -> Study:
    lending = [
        Portfolio(book, "Lending", elasticity=0.6, asset_correlation=figures[-1]) for book, figures in LENDING.items()
    ]
    markets = [Portfolio(book, "Markets", expected_profit=p, elasticity=0.6) for book, p in MARKET_PROFITS.items()]
    return Study(
        settings=Settings(
            title="Credit and market bank (synthetic example)",
            currency="EUR",
            capital=70e6,
            hurdle_rate=0.04,  # on stand-alone limits, which add up to about twice the capital
            model="monte_carlo",
            measure="es",
            period="year",
            scenarios=50_000.0,
            market_distribution="student_t",
            degrees_of_freedom=6.0,
            market_correlation=0.6,
            market_index=INSTRUMENTS[0],
        ),
        portfolios=(Portfolio("Bank"), Portfolio("Lending", "Bank"), *lending, Portfolio("Markets", "Bank"), *markets),
        loans=_loans(),
        migration=Grid(RATINGS, [*RATINGS, "Default"], (np.array(MIGRATION) / 100).round(6)),
        forward_curves=Grid(RATINGS, ["1", "2", "3", "4"], (np.add.outer(SPREADS, RISKLESS) / 100).round(6)),
        positions=Grid(INSTRUMENTS, list(MARKET_PROFITS), [[40e6, np.nan], [np.nan, 120e6], [np.nan, 60e6]]),
        instruments=Grid(INSTRUMENTS, ["volatility"], [[0.18], [0.05], [0.07]]),
        correlations=Grid(INSTRUMENTS, INSTRUMENTS, [[1, -0.2, 0.4], [-0.2, 1, 0.55], [0.4, 0.55, 1]]),
    )


def _loans() -> tuple[Loan, ...]:
    random = np.random.RandomState(3)  # the one generator whose stream numpy never changes
    loans = []
    for book, (prefix, obligors, each, size, lgd, ratings, _) in LENDING.items():
        for number in range(obligors):
            obligor, rating = f"{prefix} {number + 1:02}", ratings[number % len(ratings)]
            grade = RATINGS.index(rating)
            margin = (SPREADS[grade] + 0.2 - lgd * MIGRATION[grade][-1]) / 100 / 3  # costs take two thirds
            for facility in "AB"[:each]:
                ead = round(size * random.lognormal(-0.1, 0.45), -5)
                loan = Loan(
                    f"{obligor} {facility}",
                    book,
                    obligor=obligor,
                    rating=rating,
                    ead=ead,
                    lgd=lgd,
                    maturity=float(random.randint(2, 6)),
                    coupon=round((RISKLESS[2] + SPREADS[grade] + 0.2) / 100, 4),
                    expected_profit=round(ead * margin, -2),
                )
                loans.append(loan)
    return tuple(loans)
