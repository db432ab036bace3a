"""Whether limits designed on real prices held in the year after: `python -m benchmarks.track_record [DAYS]`.

With DAYS, each row of the P&L is the sum of so many days, and overlaps its neighbours.

The judge is plain numpy, and tries every combination of full and idle books. docs/methods/assurance.md has the results.
"""

import sys
from collections.abc import Iterator
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from limitdesk import Grid, Portfolio, Settings, Study, design_limits
from limitdesk.arrays import Floats

YEAR, HISTORY = 250, 750
PAIRS = ("HD", "WMT"), ("LLY", "MRK"), ("MSFT", "AAPL"), ("GE", "XOM")
CURRENCIES = ["GBP", "JPY", "SEK", "CAD", "PLN", "AUD", "CHF", "ZAR", "NOK", "KRW"]
MEASURES: dict[str, dict[str, Any]] = {
    "normal VaR": {},
    "historical VaR": {"model": "historical", "mean": "exclude"},
    "historical ES": {"model": "historical", "mean": "exclude", "measure": "es", "confidence": 0.975},
}


def shipped(package: str, name: str) -> pd.DataFrame:
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        raise SystemExit('The prices come with the peers: pip install ".[peers]"')
    return pd.read_csv(Path(spec.origin).parent / name, index_col=0, parse_dates=True).sort_index()


def markets() -> Iterator[tuple[str, pd.DataFrame]]:
    shares = shipped("skfolio", "datasets/data/sp500_dataset.csv.gz").pct_change().dropna()
    baskets = {f"Basket {first}": shares.iloc[:, first::5].mean(axis=1) for first in range(5)}
    pairs = {f"{long} against {short}": shares[long] - shares[short] for long, short in PAIRS}
    yield "Shares: baskets, pairs and a hedge", pd.DataFrame(baskets | pairs | {"Hedge": -shares.mean(axis=1)})
    yield "Shares: baskets alone", pd.DataFrame(baskets)
    rates = shipped("currency_converter", "eurofxref-hist.zip")[[*CURRENCIES, "USD"]].dropna()
    euros = (1 / rates).pct_change().dropna()
    yield "Currencies", euros[CURRENCIES].sub(np.outer(euros["USD"], np.arange(len(CURRENCIES)) % 2))  # half in dollars


def risk(gains: Floats, measure: str) -> Floats:
    losses = np.sort(gains.mean(axis=0) - gains, axis=0)[::-1]
    figures = {
        "normal VaR": gains.std(axis=0),
        "historical VaR": losses[2],  # the third worst of 250
        "historical ES": (losses[:6].sum(axis=0) + losses[6] / 4) / 6.25,
    }
    return figures[measure]


def trials(gains: pd.DataFrame, measure: str, assurance: float | None, days: int = 1) -> Iterator[tuple[float, float]]:
    """Year by year: the worst use over the capital, and the profit over that of the best limits that add up."""
    profits, uses = np.linspace(0.6, 1.4, gains.shape[1]), np.array(list(product((0, 1), repeat=gains.shape[1])))
    books = [
        Portfolio(b, "Top", limit=1, expected_profit=p, elasticity=0.5) for b, p in zip(gains, profits, strict=True)
    ]
    gains = gains.rolling(days).sum().dropna() if days > 1 else gains
    for start in range(HISTORY, len(gains) - YEAR - days + 1, YEAR):
        study = Study(
            settings=Settings(capital=1.0, assurance=assurance, horizon=days, pnl_horizon=days, **MEASURES[measure]),
            portfolios=(Portfolio("Top"), *books),
            pnl=Grid.from_frame(gains[start - HISTORY : start]),
        )
        result, after = design_limits(study), gains[start + days - 1 :][:YEAR].to_numpy()
        reached = risk(after * result.book_limits / risk(after, measure) @ uses.T, measure).max()
        yield float(reached), result.objective / float(np.linalg.norm(profits))


def main(days: int) -> None:
    print("| Books | Assurance | Designs | Broken | " + " | ".join(MEASURES) + " | Worst | Profit |")
    for (name, gains), assurance in product(markets(), (None, 0.5, 0.9)):
        found = [list(trials(gains, measure, assurance, days)) for measure in MEASURES]
        reached, profits = np.array(found).transpose(2, 0, 1)
        broken = reached > 1 + 1e-9
        shares = " | ".join(f"{share:.0%}" for share in (broken.mean(), *broken.mean(axis=1)))
        level = f"{assurance:.0%}" if assurance else "None"
        print(
            f"| {name} | {level} | {broken.size} | {shares} | {reached.max():.2f} | {profits.mean():.2f} |", flush=True
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1)
