import numpy as np
import pandas as pd
import pytest
from sklearn.covariance import ledoit_wolf

from limitdesk.risk.market import estimators


def sample_data(dates, series):
    random = np.random.default_rng(dates)
    common = random.normal(size=(dates, 1))
    returns = (common + random.normal(size=(dates, series))) * random.uniform(0.001, 0.03, series) + 0.001
    return returns, random.normal(size=(series, 3)) * 1e6


def test_sample_is_numpys():
    returns, holdings = sample_data(50, 8)
    assert estimators.sample(returns, holdings) == pytest.approx(holdings.T @ np.cov(returns.T) @ holdings)


def test_ewma_is_pandas_weighted_mean_of_products():
    returns, holdings = sample_data(80, 5)
    gains = returns @ holdings
    expected = pd.Series(gains[:, 0] * gains[:, 1]).ewm(alpha=0.06).mean().iloc[-1]
    assert estimators.ewma(returns, holdings, 0.94)[0, 1] == pytest.approx(expected)


@pytest.mark.parametrize(("dates", "series"), [(60, 8), (12, 30)])
def test_ledoit_wolf_is_scikit_learns_on_the_correlations(dates, series):
    returns, holdings = sample_data(dates, series)
    correlation, weight = ledoit_wolf(returns / returns.std(axis=0))
    deviations = holdings * returns.std(axis=0, ddof=1)[:, None]
    assert 0 < weight < 1
    assert estimators.ledoit_wolf(returns, holdings) == pytest.approx(deviations.T @ correlation @ deviations)
