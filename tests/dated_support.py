"""Studies with a dated history, and the risk of a year's data by brute force."""

from functools import cache
from importlib.util import find_spec
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from limitdesk import Grid, Portfolio, Settings, Study

MEASURES = {
    "normal": {},
    "var": {"model": "historical", "mean": "exclude"},
    "es": {"model": "historical", "mean": "exclude", "measure": "es", "confidence": 0.975},
}


def real_prices(name="dataset"):
    """Twenty S&P 500 shares or the index, 1990 to 2022, as shipped with skfolio."""
    data = Path(find_spec("skfolio").origin).parent / "datasets" / "data"
    return pd.read_csv(data / f"sp500_{name}.csv.gz", index_col=0, parse_dates=True)


@cache
def real_books():
    r = real_prices().pct_change().dropna()
    long = {"Chips": r.AMD + r.MSFT, "Drugs": r.LLY + r.MRK, "Oil": r.CVX + r.XOM}
    return 1e6 * pd.DataFrame(long | {"Shops": r.HD - r.WMT, "Soap": r.PG - r.KO, "Banks": r.BAC - r.GE})


def drifting_books(seed, days=500, books=4):
    """Fat tails, and one factor whose loadings wander from quarter to quarter."""
    random = np.random.default_rng(seed)
    loadings = (
        random.uniform(-0.5, 1, books) + np.repeat(random.normal(0, 0.3, (days // 60 + 1, books)), 60, axis=0)[:days]
    )
    gains = loadings * random.standard_t(5, (days, 1)) + random.standard_t(5, (days, books))
    return pd.DataFrame(gains, pd.bdate_range("2020-01-01", periods=days), list("ABCDEFGHIJKL"[:books]))


def dated_study(gains, columns=None, **settings):
    """The first half of the books under Desk, the others under Total. `columns` are by portfolio."""
    columns, half = columns or {}, gains.shape[1] // 2
    rows = [Portfolio("Total"), Portfolio("Desk", "Total", **columns.get("Desk", {}))]
    for place, book in enumerate(gains):
        own = {"limit": 20.0, "expected_profit": 10.0 + 3 * place, "elasticity": 0.5, **columns.get(book, {})}
        rows.append(Portfolio(book, "Desk" if place < half else "Total", **own))
    return Study(
        settings=Settings(**{"capital": 100.0, "assurance": 0.9, **settings}),
        portfolios=tuple(rows),
        pnl=Grid.from_frame(gains),
    )


def measured(gains, measure):
    """Of each column, without the mean."""
    if measure == "normal":
        return gains.std(axis=0)
    losses = -np.sort(gains - gains.mean(axis=0), axis=0)
    if measure == "var":
        return losses[len(gains) // 100]
    return np.clip(len(gains) / 40 - np.arange(len(gains)), 0, 1) @ losses / (len(gains) / 40)


def worst_on(gains, limits, measure, shares=(0, 1)):
    """Each book is scaled to its limit as these gains measure it, and tries each of these shares of that."""
    gains = np.asarray(gains)
    uses = np.array(list(product(shares, repeat=gains.shape[1])))
    return measured((gains * limits / measured(gains, measure)) @ uses.T, measure).max()
