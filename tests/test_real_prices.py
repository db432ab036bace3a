"""Twenty S&P 500 shares and the index, as shipped with skfolio, all the way to a limit sheet."""

from dataclasses import replace

import openpyxl
import pandas as pd
import pytest
from scipy.stats import norm

import limitdesk
from dated_support import real_prices
from limitdesk import Grid, Portfolio, Settings, Study
from support import corner_risks, limits_of

BOOKS = {
    "Technology": ["AAPL", "AMD", "MSFT"],
    "Banks": ["BAC", "JPM"],
    "Energy": ["CVX", "RRC", "XOM"],
    "Health": ["JNJ", "LLY", "MRK", "PFE", "UNH"],
    "Staples": ["KO", "PEP", "PG", "WMT"],
}


def test_real_share_prices_reach_a_limit_sheet(tmp_path):
    prices = pd.concat([real_prices(), real_prices("index")], axis=1).loc["2018":"2019"]
    positions = pd.DataFrame({book: dict.fromkeys(shares, 10_000.0) for book, shares in BOOKS.items()})
    positions.loc["SP500", "Hedge"] = -1500.0
    books = [Portfolio(book, "Equities", expected_profit=4e5, elasticity=0.6) for book in positions]
    study = Study(
        settings=Settings(currency="USD", capital=300_000.0, rounding=1000.0),
        portfolios=(Portfolio("Equities"), *books),
        positions=Grid.from_frame(positions),
        prices=Grid.from_frame(prices),
    )
    limitdesk.write_study(study, tmp_path / "desk.xlsx")

    result = limitdesk.design_limits(limitdesk.read_study(tmp_path / "desk.xlsx"))
    limitdesk.write_limit_sheet(result, tmp_path / "limits.xlsx")

    held = positions.index
    gains = prices[held].pct_change().dropna() @ positions.fillna(0).mul(prices[held].iloc[-1], axis=0)
    assert result.risk.portfolios["Equities"].var == pytest.approx(norm.ppf(0.99) * gains.sum(axis=1).std())
    rows = list(openpyxl.load_workbook(tmp_path / "limits.xlsx").worksheets[0].values)
    limits = limits_of(result)
    assert all(any(name in row and limit in row for row in rows) for name, limit in limits.items())
    observed = replace(study, book_correlations=Grid.from_frame(gains.corr()))
    assert 297_000 < corner_risks(observed, limits, "Equities").max() <= 300_000

    paper = limitdesk.design_limits(replace(study, settings=replace(study.settings, guarantee="full_use")))
    assert corner_risks(observed, limits_of(paper), "Equities").max() > 3 * 300_000  # it counts on the hedge
