import numpy as np
import pytest
from scipy import stats
from scipy.optimize import minimize_scalar

from limitdesk.risk.tails import SAMPLED, Tail


@pytest.mark.parametrize(("quantile", "expected"), [("lower", 495), ("upper", 496), ("interpolated", 495.01)])
def test_the_three_conventions_on_500_scenarios(quantile, expected):
    assert Tail(0.99, quantile).var(np.random.default_rng(0).permutation(500) + 1.0) == pytest.approx(expected)


@pytest.mark.parametrize(("count", "confidence"), [(100, 0.93), (300, 0.57), (1000, 0.999), (20_000, 0.99985)])
def test_ranks_do_not_depend_on_rounding(count, confidence):
    within = round(count * confidence)
    losses = np.arange(1.0, count + 1)
    assert (Tail(confidence).var(losses), Tail(confidence, "upper").var(losses)) == (within, within + 1)


@pytest.mark.parametrize("count", [2, 7, 251, 1300])
def test_var_is_numpys_quantile_and_es_is_rockafellar_and_uryasevs_minimum(count):
    losses = np.random.default_rng(count).standard_t(3, count).round(1)
    for quantile, method in (("lower", "inverted_cdf"), ("interpolated", "linear")):
        assert Tail(0.975, quantile).var(losses) == pytest.approx(np.quantile(losses, 0.975, method=method))
    least = minimize_scalar(
        lambda level: level + np.maximum(losses - level, 0).mean() / 0.025, bounds=(-20, 40), options={"xatol": 1e-10}
    )
    assert Tail(0.975).es(losses) == pytest.approx(least.fun, abs=1e-5)


@pytest.mark.parametrize("measure", ["var", "es"])
@pytest.mark.parametrize("quantile", ["lower", "upper", "interpolated"])
@pytest.mark.parametrize("seed", range(5))
def test_weights_give_the_total_and_ignore_the_order_of_tied_scenarios(seed, quantile, measure):
    random, tail = np.random.default_rng(seed), Tail(0.95, quantile)
    losses = random.poisson([0.1, 1, 30, 0.01, 4][seed], 200).astype(float)
    weights, order = tail.weights(losses, measure), random.permutation(200)
    assert weights @ losses == pytest.approx(tail.measure(losses, measure))
    assert weights.sum() == pytest.approx(1)
    assert tail.weights(losses[order], measure) == pytest.approx(weights[order])


def test_component_var_converges_to_the_normal_formula_and_beats_one_scenarios_row():
    covariance = np.array([[4, 1, -1], [1, 1, 0], [-1, 0, 2.0]])
    truth = stats.norm.ppf(0.99) * covariance.sum(axis=1) / covariance.sum() ** 0.5

    def errors(count, seed):
        parts = np.random.default_rng(seed).multivariate_normal(np.zeros(3), covariance, count)
        total = parts.sum(axis=1)
        row = parts[total == Tail(0.99).var(total)][0]
        return [np.abs(estimate - truth).max() for estimate in (Tail(0.99).weights(total, "var") @ parts, row)]

    smoothed, single = np.array(
        [np.mean([errors(count, seed) for seed in range(8)], axis=0) for count in (1000, 20_000, 400_000)]
    ).T
    assert smoothed[0] > 2 * smoothed[1] > 4 * smoothed[2]
    assert smoothed[2] < 0.01 * truth.sum()
    assert (smoothed < single / 2).all()


def test_sampling_errors_match_the_spread_over_many_samples():
    samples, tail = np.random.default_rng(0).standard_t(6, (600, 2000)), Tail(0.975)
    stated = np.mean([tail.figures(sample)[2:] for sample in samples], axis=0)
    assert stated == pytest.approx([tail.var(samples).std(), tail.es(samples).std()], rel=0.1)


@pytest.mark.parametrize("quantile", ["lower", "upper", "interpolated"])
@pytest.mark.parametrize(("count", "confidence"), [(2, 0.99), (10, 0.6), (500, 0.99), (1301, 0.975), (30_001, 0.99)])
def test_sorting_only_the_worst_losses_changes_no_figure(count, confidence, quantile):
    tail, losses = Tail(confidence, quantile), np.random.default_rng(count).standard_t(3, (4, count)).round(1)
    assert tail.figures(losses)[:2] == pytest.approx(np.array([tail.var(losses), tail.es(losses)]))


def test_a_sample_that_misplaces_the_tail_changes_no_figure():
    losses = np.arange(32_000.0) % 7
    losses[::SAMPLED] = 100 + np.arange(1000)  # every sampled scenario is a bad one
    assert Tail(0.99).figures(losses)[:2] == pytest.approx([779, 939.5])
