"""The Equal and Unbalanced banks of Sandwall and Ågren, section 3.1, with invented exposures and capital."""

import numpy as np

from limitdesk.study import Asset, Portfolio, Settings, Study

BOOKS = {"A low risk": (0.75, 0.03), "B medium risk": (1.0, 0.06), "C high risk": (1.25, 0.09)}  # scale, return
EXPOSURE = 100.0  # of each asset


def equal_bank_study() -> Study:
    return _bank("Equal bank", (100, 100, 100))


def unbalanced_bank_study() -> Study:
    return _bank("Unbalanced bank", (20, 50, 100))


def _bank(title: str, counts: tuple[int, ...]) -> Study:
    assets = []
    for (book, (scale, rate)), count in zip(BOOKS.items(), counts, strict=True):
        profit = round(rate * EXPOSURE, 2)
        shapes = np.linspace(scale / 2, scale, count, endpoint=False).round(4).tolist()
        assets += [
            Asset(f"{book[0]}{number:03}", book, scale=scale, shape=shape, exposure=EXPOSURE, expected_profit=profit)
            for number, shape in enumerate(shapes, 1)
        ]
    settings = Settings(
        title=f"{title} (synthetic example)",
        capital=60_000.0,
        hurdle_rate=0.1,
        model="monte_carlo",
        measure="es",
        confidence=0.95,
        scenarios=20_000.0,
        within_correlation=0.75,
        between_correlation=0.25,
    )
    books = (Portfolio(book, "Bank", elasticity=0.5) for book in BOOKS)
    return Study(settings=settings, portfolios=(Portfolio("Bank"), *books), assets=tuple(assets))
