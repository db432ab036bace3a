"""The example study: a trading division with invented books and a simulated price history."""

from datetime import date

import numpy as np

from .arrays import Floats
from .risk.normal import tail_factor
from .study import Grid, Portfolio, ProfitPoint, Settings, Study

# Daily moves of: euro bonds, dollar bonds, credit, shares, the dollar, commodities.
FACTOR_CORRELATIONS = [
    [1.00, 0.70, 0.15, 0.05, 0.00, 0.00],
    [0.70, 1.00, 0.10, 0.00, 0.00, 0.00],
    [0.15, 0.10, 1.00, 0.65, -0.20, 0.30],
    [0.05, 0.00, 0.65, 1.00, -0.25, 0.35],
    [0.00, 0.00, -0.20, -0.25, 1.00, -0.30],
    [0.00, 0.00, 0.30, 0.35, -0.30, 1.00],
]
# Per asset class: the loadings on those factors, and each instrument's price and daily volatility in percent.
MARKETS: list[tuple[list[float], dict[str, tuple[float, float]]]] = [
    ([0.93, 0, 0, 0, 0, 0], {"Bund 2y": (100.4, 0.08), "Bund 10y": (98.7, 0.42), "Bund 30y": (91.2, 0.95),
                             "OAT 10y": (97.1, 0.45), "EUR swap 2y": (100, 0.09), "EUR swap 10y": (100, 0.44),
                             "EUR swap 30y": (100, 1.0), "Euribor future": (97.6, 0.02)}),
    ([0.6, 0, 0.45, 0, 0, 0], {"BTP 10y": (99.3, 0.58), "Bonos 10y": (98.8, 0.5), "Portugal 10y": (97.9, 0.5)}),
    ([0.6, 0, 0, 0, 0, 0.3], {"Bund linker": (103.5, 0.38), "OAT linker": (101.9, 0.41)}),
    ([0, 0.93, 0, 0, 0, 0], {"Treasury 2y": (99.8, 0.11), "Treasury 10y": (96.4, 0.48), "Treasury 30y": (89.5, 1.0),
                             "USD swap 5y": (100, 0.27), "USD swap 10y": (100, 0.49)}),
    ([0.35, 0, 0.72, 0, 0, 0], {"Utility bonds": (98.2, 0.28), "Industrial bonds": (99.1, 0.3),
                                "Telecom bonds": (97.5, 0.31), "Senior bank bonds": (99.6, 0.3),
                                "Covered bonds": (100.2, 0.2)}),
    ([0, 0, 0.85, 0, 0, 0], {"BB bonds": (96.8, 0.45), "B bonds": (93.4, 0.65), "Subordinated bank bonds": (95.7, 0.6),
                             "Crossover CDS index": (107.3, 0.42)}),
    ([0, 0.3, 0.55, 0, -0.2, 0], {"Latin American bonds": (92.6, 0.6), "Asian bonds": (97.3, 0.4),
                                  "Eastern European bonds": (95.1, 0.55)}),
    ([0, 0, 0, 0.95, 0, 0], {"Euro Stoxx future": (5120, 1.15), "DAX future": (21400, 1.2), "S&P future": (6050, 1.05)}),
    ([0, 0, 0, 0.75, 0, 0], {"European banks": (168, 1.6), "European autos": (540, 1.7), "European pharma": (1110, 1.1),
                             "German mid caps": (27300, 1.3), "Nordic mid caps": (1460, 1.3), "US technology": (232, 1.7),
                             "US industrials": (138, 1.2), "Dividend future": (156, 0.7)}),
    ([0, 0, 0, 0.55, 0, 0.1], {"Japanese shares": (238, 1.3), "Korean shares": (61, 1.5)}),
    ([0, 0, 0.35, 0.55, 0, 0], {"European convertibles": (112.4, 0.55), "US convertibles": (118.9, 0.7)}),
    ([0, 0, 0, 0, 0.85, 0], {"US dollar": (0.92, 0.48), "Dollar forward 1y": (0.9, 0.5)}),
    ([0, 0.2, 0, -0.15, 0.3, 0], {"Yen (100)": (0.61, 0.62), "Swiss franc": (1.06, 0.33)}),
    ([0, 0, 0, 0.3, 0.3, 0], {"Sterling": (1.18, 0.35)}),
    ([0, 0, 0.2, 0.25, 0, 0.25], {"Mexican peso (100)": (4.7, 0.8), "Zloty (100)": (23.4, 0.42), "Rand (100)": (5.1, 0.9)}),
    ([0, 0, 0, 0, 0, 0.8], {"Brent": (71.5, 2.0), "Gas oil": (640, 2.1), "Copper": (8650, 1.4)}),
    ([0, 0, 0, 0, 0, 0.4], {"Natural gas": (36.2, 3.4), "Gold": (2480, 0.95), "Wheat": (221, 1.6), "Corn": (203, 1.4)}),
]  # fmt: skip
# Parent, today's limit and cap, in thousands.
PARENTS: dict[str, tuple[str | None, float, float | None]] = {
    "Trading": (None, 8500, None),
    "Rates": ("Trading", 4500, None),
    "Government bonds": ("Rates", 3000, None),
    "Rate derivatives": ("Rates", 2000, None),
    "Credit": ("Trading", 2500, 2500),
    "Equities": ("Trading", 3500, None),
    "Cash equities": ("Equities", 2500, None),
    "Equity derivatives": ("Equities", 1500, None),
    "Currencies": ("Trading", 1500, None),
    "Commodities": ("Trading", 1300, 1500),
}
# Parent, today's limit in thousands, its use, yearly profit in thousands, elasticity, and the mix of risk.
BOOKS: dict[str, tuple[str, float, float, float, float, dict[str, float]]] = {
    "Core bonds": ("Government bonds", 1200, 0.62, 4300, 0.55, {"Bund 2y": 1, "Bund 10y": 4, "Bund 30y": -1, "OAT 10y": 2}),
    "Periphery bonds": ("Government bonds", 800, 0.81, 4500, 0.6, {"BTP 10y": 4, "Bonos 10y": 2, "Portugal 10y": 1, "Bund 10y": -2}),
    "US Treasuries": ("Government bonds", 900, 0.55, 3300, 0.6, {"Treasury 2y": 1, "Treasury 10y": 3, "Treasury 30y": 1}),
    "Inflation": ("Government bonds", 400, 0.73, 2100, 0.5, {"Bund linker": 2, "OAT linker": 3, "Bund 10y": -1}),
    "Euro swaps": ("Rate derivatives", 1100, 0.68, 6200, 0.55, {"EUR swap 2y": 1, "EUR swap 10y": 4, "EUR swap 30y": -2}),
    "Dollar swaps": ("Rate derivatives", 700, 0.49, 2900, 0.55, {"USD swap 5y": 2, "USD swap 10y": 2, "Treasury 10y": -1}),
    "Money market": ("Rate derivatives", 250, 0.58, 1700, 0.4, {"Euribor future": 2, "EUR swap 2y": 1}),
    "Investment grade": ("Credit", 900, 0.77, 5400, 0.6, {"Utility bonds": 2, "Industrial bonds": 3, "Telecom bonds": 1}),
    "Financials": ("Credit", 700, 0.66, 3900, 0.6, {"Senior bank bonds": 2, "Covered bonds": 1, "Subordinated bank bonds": 2}),
    "High yield": ("Credit", 600, 0.94, 4800, 0.65, {"BB bonds": 3, "B bonds": 2, "Crossover CDS index": -1}),
    "Emerging debt": ("Credit", 500, 0.71, 2900, 0.6, {"Latin American bonds": 2, "Asian bonds": 1, "Eastern European bonds": 2}),
    "European large caps": ("Cash equities", 1000, 0.59, 4200, 0.55, {"European banks": 2, "European autos": 1, "European pharma": 2}),
    "European mid caps": ("Cash equities", 450, 0.84, 2900, 0.5, {"German mid caps": 3, "Nordic mid caps": 2}),
    "US equities": ("Cash equities", 800, 0.52, 3100, 0.6, {"US technology": 3, "US industrials": 2, "S&P future": -1}),
    "Asian equities": ("Cash equities", 400, 0.43, 1400, 0.6, {"Japanese shares": 2, "Korean shares": 1}),
    "Index arbitrage": ("Equity derivatives", 350, 0.69, 2300, 0.45, {"DAX future": 4, "Euro Stoxx future": -3}),
    "Dividends": ("Equity derivatives", 300, 0.76, 1900, 0.5, {"Dividend future": 4, "Euro Stoxx future": -1}),
    "Convertibles": ("Equity derivatives", 500, 1.04, 3300, 0.6, {"European convertibles": 3, "US convertibles": 2}),
    "Index hedge": ("Equities", 1200, 0.8, -600, 1, {"Euro Stoxx future": -3, "S&P future": -2}),
    "G10 spot": ("Currencies", 700, 0.47, 3600, 0.4, {"US dollar": 3, "Sterling": 2, "Swiss franc": 1, "Yen (100)": -1}),
    "FX forwards": ("Currencies", 400, 0.61, 1700, 0.45, {"Dollar forward 1y": 3, "US dollar": -2, "Yen (100)": 1}),
    "Emerging FX": ("Currencies", 450, 0.79, 2700, 0.55, {"Mexican peso (100)": 2, "Zloty (100)": 2, "Rand (100)": 1}),
    "Energy": ("Commodities", 700, 0.88, 4100, 0.6, {"Brent": 3, "Gas oil": -1, "Natural gas": 2}),
    "Metals": ("Commodities", 450, 0.57, 2000, 0.55, {"Gold": 2, "Copper": 2}),
    "Agriculture": ("Commodities", 250, 0.36, 0, 1, {"Wheat": 2, "Corn": 1}),
}  # fmt: skip
FLOORS = {"Index hedge": 1_000_000.0, "Asian equities": 300_000.0}
CAPS = {"Index hedge": 2_000_000.0, "High yield": 750_000.0}
POINTS = [(100_000, 600_000), (250_000, 1_100_000), (500_000, 1_500_000)]  # Agriculture's own estimate
DAYS = 500


def example_study() -> Study:
    """A synthetic trading division: 25 books, 60 instruments and one hedging book."""
    prices = _prices()
    returns = prices.values[1:] / prices.values[:-1] - 1
    quantities = np.column_stack([_quantities(prices, returns, book) for book in BOOKS])
    parents = [
        Portfolio(name, parent, owner=f"Head of {name}", limit=1e3 * limit, max_limit=cap and 1e3 * cap)
        for name, (parent, limit, cap) in PARENTS.items()
    ]
    books = [
        Portfolio(
            name,
            parent,
            owner=f"{parent} desk",
            limit=1e3 * limit,
            expected_profit=1e3 * profit or None,
            elasticity=float(elasticity) if profit else None,
            min_limit=FLOORS.get(name),
            max_limit=CAPS.get(name),
        )
        for name, (parent, limit, _, profit, elasticity, _) in BOOKS.items()
    ]
    return Study(
        settings=Settings(
            title="Example trading division (synthetic data)",
            currency="EUR",
            capital=8_500_000.0,
            hurdle_rate=0.12,
            capital_factor=10.0,
            rounding=10_000.0,
            valid_from=date(2027, 1, 1),
            valid_until=date(2027, 12, 31),
        ),
        portfolios=(*parents, *books),
        profit_points=tuple(ProfitPoint("Agriculture", float(limit), float(profit)) for limit, profit in POINTS),
        positions=Grid(prices.columns, list(BOOKS), quantities),
        prices=prices,
    )


def _prices() -> Grid:
    random = np.random.RandomState(7)  # the one generator whose stream numpy never changes
    factors = random.standard_normal((DAYS, 6)) @ np.linalg.cholesky(FACTOR_CORRELATIONS).T
    series = {}
    for loadings, instruments in MARKETS:
        own = np.sqrt(1 - np.array(loadings) @ FACTOR_CORRELATIONS @ loadings)
        for name, (price, volatility) in instruments.items():
            path = np.cumprod(1 + volatility / 100 * (factors @ loadings + own * random.standard_normal(DAYS)))
            series[name] = np.round(price * path / path[-1], 5 - int(np.log10(price)))
    days = np.busday_offset("2026-11-30", np.arange(1 - DAYS, 1))
    return Grid([str(day) for day in days], list(series), np.column_stack(list(series.values())))


def _quantities(prices: Grid, returns: Floats, book: str) -> Floats:
    """The book's mix, scaled until it uses its share of today's limit."""
    _, limit, use, _, _, mix = BOOKS[book]
    amounts = np.array([mix.get(name, 0) for name in prices.columns]) / returns.std(axis=0)
    amounts *= 1e3 * limit * use / (tail_factor("var", 0.99) * (returns @ amounts).std(ddof=1))
    return np.array([float(f"{quantity:.3g}") or np.nan for quantity in amounts / prices.values[-1]])
