from itertools import product

import numpy as np
import pytest

from limitdesk.risk.normal import NormalRisk
from limitdesk.risk.scenario import ScenarioRisk
from limitdesk.risk.tails import Tail
from limitdesk.risk.worst_use import bad_scenarios
from limitdesk.risk.worst_use import normal as module
from limitdesk.risk.worst_use.normal import worst_use
from limitdesk.risk.worst_use.scenario import worst_scenario_use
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


@pytest.mark.parametrize("seed", range(8))
def test_leaving_out_mild_scenarios_leaves_the_bound_on_es_true(seed, monkeypatch):
    for name, value in (("ENUMERATED_BOOKS", 0), ("FEW_CELLS", 0), ("MOST_CELLS", 1500 if seed % 2 else 10**6)):
        monkeypatch.setattr(bad_scenarios, name, value)
    random, books = np.random.default_rng(seed), np.arange(10)
    losses = random.uniform(-0.6, 1, (10, 1)) * random.standard_t(4, 2000) + 0.5 * random.normal(size=(10, 2000))
    model = ScenarioRisk(losses, np.ones(10), np.full(10, 0.1 * (seed > 3)), Tail(0.9873), "es")
    limits = random.uniform(0.2, 2, 10)
    totals = np.sort(np.array(list(product([0, 1], repeat=10))) * limits @ (losses + model.shift[:, None]))
    worst = ((totals[:, -25:].sum(axis=1) + 0.4 * totals[:, -26]) / 25.4).max()
    assert bad_scenarios.bad_scenarios(model, limits, books)[1].shape[1] < 1000
    found = worst_scenario_use(model, limits, books)
    assert found.found == pytest.approx(worst, rel=1e-9)
    assert worst * (1 - 1e-12) <= found.bound <= worst * 1.02


def hedged_losses(seed, books, scenarios):
    random = np.random.default_rng(seed)
    market = random.uniform(-0.8, 1.2, (books, 1)) * random.standard_t(4, scenarios)
    return market + random.normal(size=(books, scenarios))


@pytest.mark.parametrize("quantile", ["lower", "upper", "interpolated"])
def test_the_scenarios_kept_have_the_var_of_all(quantile):
    losses, ones = hedged_losses(0, 22, 5000), np.ones(22)
    model = ScenarioRisk(np.abs(losses), ones, 0 * ones, Tail(0.953, quantile), "var")
    _, parts, tail, rest = bad_scenarios.bad_scenarios(model, ones, np.arange(22))
    assert rest is not None
    assert tail.var(parts.sum(axis=0)) == pytest.approx(model.tail.var(np.abs(losses).sum(axis=0)), rel=1e-12)


def test_a_gap_from_leaving_out_scenarios_is_closed_on_all_of_them(monkeypatch):
    monkeypatch.setattr(bad_scenarios, "MOST_CELLS", 0)
    ones, books = np.ones(22), np.arange(22)
    model = ScenarioRisk(hedged_losses(3, 22, 5000), ones, 0 * ones, Tail(0.9), "es")
    assert worst_scenario_use(model, ones, books, thorough=False).gap > 0
    assert worst_scenario_use(model, ones, books).gap == 0
