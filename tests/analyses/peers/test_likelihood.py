from dataclasses import replace

import numpy as np
import pytest
from peer_support import PLANTED, peer_study, with_values
from scipy.optimize import approx_fprime, minimize
from scipy.stats import multivariate_normal

from limitdesk.analyses.peers.fit import fit_panel
from limitdesk.analyses.peers.likelihood import Likelihood
from limitdesk.analyses.peers.panel import read_panel
from limitdesk.progress import silently

SPECIFIC = np.linspace(0.4, 1.2, 7)
LOWER = np.tril_indices(3)
POINT = np.concatenate([PLANTED[LOWER], SPECIFIC])


@pytest.fixture(scope="module")
def study():
    """With a dated mix, gaps and a bank listed late, in percent."""
    study = peer_study(7, 60, mix_changes=1)
    returns = 100 * study.peer_returns.values
    returns[np.random.RandomState(0).rand(60, 7) < 0.1] = returns[:20, 2] = np.nan
    return with_values(study, "peer_returns", returns)


@pytest.fixture(scope="module")
def likelihood(study):
    return Likelihood(read_panel(study))


def unpacked(point):
    covariance = np.zeros((3, 3))
    covariance[LOWER] = covariance.T[LOWER] = point[:6]
    return covariance, point[6:]


def dates_of(study, covariance, specific):
    """Each date's returns, mix and covariance, straight from the tables."""
    for day, returns in enumerate(study.peer_returns.values):
        given = ~np.isnan(returns)
        mix = study.peer_mix.values[day // 30 :: 2][given]
        yield returns[given], mix, mix @ covariance @ mix.T + np.diag(specific[given])


def densities(study, mean, point):
    return np.array([multivariate_normal.logpdf(r, a @ mean, v) for r, a, v in dates_of(study, *unpacked(point))])


def evaluated(likelihood, point):
    covariance, specific = unpacked(point)
    return likelihood.evaluate(np.linalg.cholesky(covariance), specific)


def test_the_value_is_the_normal_density_at_the_best_mean(study, likelihood):
    at = evaluated(likelihood, POINT)
    best = minimize(lambda mean: -densities(study, mean, POINT).sum(), np.zeros(3), tol=1e-4)
    assert at.value == pytest.approx(densities(study, at.mean, POINT).sum(), rel=1e-12)
    assert at.mean == pytest.approx(best.x, abs=1e-5)


def test_gradient_and_scores_match_finite_differences(study, likelihood):
    at = evaluated(likelihood, POINT)
    gradient = np.concatenate([(at.by_covariance * (2 - np.eye(3)))[LOWER], at.by_specific])
    assert gradient == pytest.approx(approx_fprime(POINT, lambda p: evaluated(likelihood, p).value), abs=1e-3)
    by_date = approx_fprime(POINT, lambda point: densities(study, at.mean, point))
    assert likelihood.scores(PLANTED, SPECIFIC, at.mean) == pytest.approx(by_date, abs=1e-4)


def test_the_information_is_the_textbook_trace(study, likelihood):
    inverses = [np.linalg.inv(v) for _, _, v in dates_of(study, PLANTED, SPECIFIC)]
    slopes = [
        [w @ v for w, (_, _, v) in zip(inverses, dates_of(study, *unpacked(unit)), strict=True)] for unit in np.eye(13)
    ]
    expected = [[sum(np.vdot(x, y.T) for x, y in zip(a, b, strict=True)) / 2 for b in slopes] for a in slopes]
    assert likelihood.information(PLANTED, SPECIFIC) == pytest.approx(np.array(expected))


@pytest.mark.parametrize("unit", [1, 1e-6])
def test_the_fit_reports_its_own_likelihood_in_any_unit(study, likelihood, unit):
    fit = fit_panel(replace(likelihood.panel, returns=likelihood.panel.returns * unit), silently)
    point = np.concatenate([fit.covariance[LOWER], fit.specific]) / unit**2
    value = densities(study, fit.mean / unit, point).sum()
    assert fit.log_likelihood + np.isfinite(study.peer_returns.values).sum() * np.log(unit) == pytest.approx(value)
    assert fit.converged
    assert value > evaluated(likelihood, POINT).value
