"""VaR, ES and components of every portfolio, from positions and a price history."""

from collections.abc import Iterator
from datetime import date, timedelta

import numpy as np

from limitdesk import Grid, Portfolio, Settings, Study, assess_risk
from limitdesk.arrays import Floats

from .harness import Row, Work, apart, measure
from .inputs import afresh, book_names

DAYS = 1300


def run(tenth: bool) -> Iterator[Row]:
    instruments, books = (1600, 320) if tenth else (5000, 1000)  # a tenth of the cells
    theirs = measure(_product, instruments, books)
    for model in ("historical", "normal"):
        ours = measure(_assess, instruments, books, model)
        var = (
            np.sort(-theirs.answer, axis=0)[-14]
            if model == "historical"
            else 2.3263478740408408 * theirs.answer.std(axis=0, ddof=1)
        )
        work = f"VaR, ES and components, {model}, {instruments:,} instruments, {books:,} books, {DAYS:,} days"
        yield Row(work, "the bare matrix product", ours, theirs, apart(ours.answer, var), 1e-9)


def _market(instruments: int, books: int) -> tuple[Floats, Floats]:
    """Prices by day, and quantities by book."""
    random = np.random.default_rng(1)
    returns = 0.01 * (random.standard_t(5, (DAYS + 1, 1)) + random.standard_normal((DAYS + 1, instruments)))
    return 100 * np.cumprod(1 + returns, axis=0), random.normal(100, 300, (instruments, books)).round()


def _product(instruments: int, books: int) -> Work:
    prices, quantities = _market(instruments, books)
    returns, holdings = prices[1:] / prices[:-1] - 1, quantities * prices[-1][:, None]
    returns -= returns.mean(axis=0)
    return lambda: returns @ holdings


def _assess(instruments: int, books: int, model: str) -> Work:
    prices, quantities = _market(instruments, books)
    names, held = book_names(books), [f"Instrument {number}" for number in range(instruments)]
    days = [str(date(2020, 1, 1) + timedelta(day)) for day in range(DAYS + 1)]
    desks = [Portfolio(f"Desk {desk}", "Bank") for desk in range(books // 10)]
    study = Study(
        settings=Settings(model=model, confidence=0.99, mean="exclude"),
        portfolios=(Portfolio("Bank"), *desks, *(Portfolio(n, f"Desk {j // 10}") for j, n in enumerate(names))),
        positions=Grid(held, names, quantities),
        prices=Grid(days, held, prices),
    )

    def work() -> list[float]:
        rows = assess_risk(afresh(study)).portfolios
        return [rows[name].var for name in names]

    return work
