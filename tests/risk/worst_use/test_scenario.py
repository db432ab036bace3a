from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest
from scipy.optimize import linprog

from limitdesk.risk.scenario import ScenarioRisk
from limitdesk.risk.tails import Tail
from limitdesk.risk.uses import Uses
from limitdesk.risk.worst_use import bad_scenarios, scenario
from limitdesk.risk.worst_use.boxes import bound_by_boxes
from limitdesk.risk.worst_use.chords import bound_by_chords
from limitdesk.risk.worst_use.inquiry import Inquiry
from limitdesk.risk.worst_use.proofs import bad_uses_under, worst_under
from limitdesk.risk.worst_use.scenario import var_slopes, worst_scenario_use
from limitdesk.risk.worst_use.tail_sets import es_bound_by_sets, var_bound_by_sets

QUANTILES = ["lower", "upper", "interpolated"]


def plain(losses, tail, kind, **more):
    return ScenarioRisk(losses, np.ones(len(losses)), np.zeros(len(losses)), tail, kind, **more)


def everything(model, **options):
    books = len(model.scale)
    return worst_under(model, np.ones(books), np.arange(books), **options)


def worst_var_of_all_sets(losses, tail, least=0.0):
    """A programme for every tail; with interpolation, for every choice of its mildest scenario too."""
    books, count = losses.shape
    below, share = divmod(tail.place(count), 1)
    gains, bounds, values = np.r_[np.zeros(books), 1 - share, share], [(least, 1)] * books + [(None, None)] * 2, []
    for chosen in combinations(range(count), count - below):
        for mildest in chosen if share else chosen[:1]:
            rows = [np.r_[-losses[:, each], 1, 0] for each in chosen]
            rows += [np.r_[-losses[:, each], 0, 1] for each in chosen if each != mildest]
            values.append(-linprog(-gains.astype(float), rows, np.zeros(len(rows)), bounds=bounds).fun)
    return max(values)


@pytest.mark.parametrize("quantile", QUANTILES)
@pytest.mark.parametrize("seed", range(3))
def test_every_proof_of_var_agrees_with_all_sets_of_scenarios(seed, quantile):
    losses, tail = np.random.default_rng(seed).normal(size=(3 + seed, 8)), Tail(0.75, quantile)
    truth, worst = worst_var_of_all_sets(losses, tail), everything(plain(losses, tail, "var"))
    assert (worst.found, worst.gap) == (pytest.approx(truth, rel=1e-8), 0)
    for proof, effort in product((var_bound_by_sets, bound_by_boxes, scenario._bound_by_es), (1, 10**4, 10**6)):
        inquiry = Inquiry(np.zeros(8), losses, tail, "var", np.ones(len(losses)))
        inquiry.offer(inquiry.best[None])
        assert proof(inquiry, effort) >= truth * (1 - 1e-9) >= inquiry.found * (1 - 2e-9)


@pytest.mark.parametrize("confidence", [0.9, 0.93, 0.995])
@pytest.mark.parametrize("seed", range(4))
def test_every_proof_of_es_agrees_with_all_corners(seed, confidence):
    losses, tail = hedged_losses(seed, 11, 60), Tail(confidence)
    base = np.random.default_rng(seed).normal(size=60) * (seed % 2)
    truth = tail.es(base + np.array(list(product([0, 1], repeat=11))) @ losses).max()
    for proof, effort in product((es_bound_by_sets, bound_by_boxes, bound_by_chords), (1, 10**5, 10**9)):
        inquiry = Inquiry(base, losses, tail, "es", np.ones(11))
        inquiry.offer(inquiry.best[None])
        bound = proof(inquiry, effort)
        assert bound >= truth * (1 - 1e-9)
        assert effort < 10**9 or (inquiry.found, bound) == pytest.approx((truth, truth))


def test_the_worst_var_may_leave_a_book_partly_used():
    losses = np.array([[2.0, -1, 0, 0], [-1, 1, 0, 0]])
    worst = everything(plain(losses, Tail(0.75), "var"))
    assert worst.shares == pytest.approx([2 / 3, 1])
    assert (worst.found, worst.bound) == pytest.approx((1 / 3, 1 / 3))


@pytest.mark.parametrize("kind", ["var", "es"])
@pytest.mark.parametrize(("stress", "shift"), [(0, 0), (0, 0.2), (0, -0.2), (0.4, 0), (1, 0)])
@pytest.mark.parametrize("quantile", QUANTILES)
def test_no_use_on_a_fine_grid_beats_the_bound(quantile, stress, shift, kind):
    losses, tail = hedged_losses(1, 3, 60), Tail(0.9, quantile)
    least, turned, limits = np.array([-1, 0.3, -0.4]), np.array([1.3, 1, 0.8]), np.array([1, 0.7, 1.5])
    model = ScenarioRisk(losses, np.ones(3), np.full(3, shift), tail, kind, uses=Uses(least, turned), stress=stress)
    shares = np.array(list(product(*(np.r_[np.linspace(low, 1, 21), max(low, 0)] for low in least))))
    calm, sizes = (
        tail.measure(np.where(shares < 0, turned, 1) * shares * limits @ losses, kind),
        np.abs(shares) @ limits,
    )
    reached = (np.maximum(calm, (1 - stress) * calm + stress * sizes) + shift * sizes).max()
    worst = worst_under(model, limits, np.arange(3))
    assert worst.bound >= reached * (1 - 1e-9)
    assert worst.found == model.at(worst.shares).risk(limits, np.arange(3))
    assert ((least <= worst.shares) & (worst.shares <= 1)).all()
    assert worst.gap == 0 or stress or shift


@pytest.mark.parametrize("quantile", QUANTILES)
def test_a_cut_keeps_its_anchor_and_covers_its_use(quantile):
    model, books = plain(hedged_losses(2, 6, 90), Tail(0.95, quantile), "var"), np.arange(6)
    anchor, limits = np.random.default_rng(0).uniform(0.5, 2, (2, 6))
    for use in bad_uses_under(model, limits, books):
        slopes = var_slopes(model, limits, books, use, anchor)
        assert slopes @ anchor <= worst_under(model, anchor, books).bound * (1 + 1e-9)
        assert slopes @ limits >= model.at(use).risk(limits, books) * (1 - 1e-9)


@pytest.mark.parametrize(("kind", "confidence"), [("var", 0.99), ("var", 0.95), ("es", 0.975)])
def test_the_search_comes_near_the_worst(kind, confidence):
    ones, books, shares = np.ones(12), np.arange(12), []
    for seed in range(10):
        model = plain(hedged_losses(seed, 12, 125), Tail(confidence), kind)
        shares.append(model.at(bad_uses_under(model, ones, books)[0]).risk(ones, books) / everything(model).bound)
    assert np.mean(shares) > 0.99


@pytest.mark.parametrize(("kind", "confidence"), [("var", 0.975), ("es", 0.975)])
def test_sixty_books_are_proven_and_a_proof_stops_when_it_has_enough(kind, confidence):
    model = plain(hedged_losses(0, 60, 500), Tail(confidence), kind)
    early, worst = everything(model, enough=1e6), everything(model)
    assert worst.gap == 0
    assert worst.bound < early.bound
    assert worst.bound <= everything(replace(model), enough=1.05 * worst.bound).bound <= 1.05 * worst.bound


@pytest.mark.parametrize("quantile", QUANTILES)
@pytest.mark.parametrize("cells", [0, 10**6])
def test_leaving_out_mild_scenarios_leaves_the_bound_on_var_true(cells, quantile, monkeypatch):
    model = plain(hedged_losses(4, 8, 600), Tail(0.99, quantile), "var")
    truth = everything(model)
    for name, value in (("ENUMERATED_BOOKS", 0), ("FEW_CELLS", 0), ("MOST_CELLS", cells)):
        monkeypatch.setattr(bad_scenarios, name, value)
    assert everything(replace(model), thorough=False).bound >= truth.found * (1 - 1e-9)
    assert everything(replace(model)).bound == pytest.approx(truth.found)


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
