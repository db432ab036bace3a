from itertools import product

import numpy as np
import pytest

from limitdesk.risk.normal import NormalRisk
from limitdesk.risk.worst_use import normal as module
from limitdesk.risk.worst_use.normal import worst_use
from support import random_correlation


def case(seed, books):
    """Odd seeds have hedges; even seeds have correlations scattered about zero, the hard kind."""
    random = np.random.default_rng(seed)
    correlation = random_correlation(random, books) if seed % 2 else np.corrcoef(random.normal(size=(books, books)))
    return NormalRisk(correlation), random.uniform(0, 3e6, books) * (random.random(books) > 0.1)


def brute_force(model, limits):
    uses = np.array(list(product([0, 1], repeat=len(limits)))) * limits
    return np.sqrt(((uses @ model.matrix) * uses).sum(axis=1).max())


@pytest.mark.parametrize("seed", range(20))
def test_small_portfolios_are_exact(seed):
    model, limits = case(seed, 2 + seed % 12)
    worst = worst_use(model, limits, np.arange(len(limits)))
    assert worst.found == worst.bound == pytest.approx(brute_force(model, limits), rel=1e-12)


@pytest.mark.parametrize("effort", [1, 1000, 200_000])
@pytest.mark.parametrize("seed", range(10))
def test_the_proof_never_understates_however_early_it_stops(seed, effort, monkeypatch):
    monkeypatch.setattr(module, "ENUMERATED_BOOKS", 3)
    monkeypatch.setattr(module, "PROOF_EFFORT", effort)
    model, limits = case(seed, 14)
    worst, truth = worst_use(model, limits, np.arange(14)), brute_force(model, limits)
    assert worst.found <= truth * (1 + 1e-12)
    assert truth <= worst.bound * (1 + 1e-9)
    assert worst.gap == 0 or effort < 200_000


def test_a_large_scattered_portfolio_reports_its_gap():
    model, limits = case(0, 120)
    worst = worst_use(model, limits, np.arange(120))
    assert 0 < worst.gap < 0.1
    assert worst.bound < np.sqrt(limits @ np.maximum(model.matrix, 0) @ limits)
