"""From a history of returns to the covariance of the books' gains.

`returns` is dates by instruments, oldest first, and `holdings` instruments by books, in money. The instruments'
own covariance is never formed, since there may be thousands.
"""

import numpy as np

from limitdesk.arrays import Floats


def sample(returns: Floats, holdings: Floats) -> Floats:
    gains = (returns - returns.mean(axis=0)) @ holdings
    covariance: Floats = gains.T @ gains / (len(gains) - 1)
    return covariance


def ewma(returns: Floats, holdings: Floats, decay: float) -> Floats:
    """RiskMetrics' estimate: squares about zero, with weights that fall with age and add up to 1."""
    weights = decay ** np.arange(len(returns) - 1, -1, -1.0)
    gains = returns @ holdings
    covariance: Floats = (gains.T * (weights / weights.sum())) @ gains
    return covariance


def ledoit_wolf(returns: Floats, holdings: Floats) -> Floats:
    """Sample volatilities, with the correlations shrunk towards zero.

    Shrinking the covariance itself would pull a money market fund's volatility towards a share's.
    """
    deviations = returns.std(axis=0)
    moving = deviations > 0
    weight = _shrinkage((returns - returns.mean(axis=0))[:, moving] / deviations[moving])
    uncorrelated = (holdings.T * returns.var(axis=0, ddof=1)) @ holdings
    covariance: Floats = (1 - weight) * sample(returns, holdings) + weight * uncorrelated
    return covariance


def _shrinkage(scores: Floats) -> float:
    """Ledoit and Wolf's (2004) weight on the identity, for columns of mean 0 and variance 1."""
    dates, series = scores.shape
    gram = scores @ scores.T if dates < series else scores.T @ scores
    size = float((gram**2).sum()) / dates**2
    noise = (float(((scores**2).sum(axis=1) ** 2).mean()) - size) / dates
    distance = size - series
    return min(1.0, max(0.0, noise / distance)) if distance > 1e-12 else 0.0
