"""RAROC, funding and strategic constraints."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

from limitdesk import Constraint, InputError, NoSolutionError, apply_proposal, design_limits, example_study
from limitdesk.analyses.limits.explanation import explain_proposal
from limitdesk.reports.limits.payload import limits_payload
from limitdesk.reports.limits.tables import dual_price_table
from limitdesk.reports.limits.wording import remarks
from limitdesk.study.editing import edits
from support import corner_risks, flat_study, gain_of, limits_of, random_study

BANK = replace(example_study("business-lines"), constraints=(), paths=())
LINES = [BANK.hierarchy.portfolios[book] for book in BANK.hierarchy.books]
RETURNS, RISKS = np.array([(line.expected_profit / 1e9, line.reference_risk / 1e9) for line in LINES]).T
TODAY = np.array([0.15, 0.15, 0.05, 0.35, 0.10, 0.15, 0, 0.05])
COVARIANCE = BANK.book_correlations.values * np.outer(RISKS, RISKS)
ROOT = {"expected_profit": 1.0, "elasticity": 0.5}


def shares(result):
    return np.array([result.portfolios[book].exposure for book in result.study.hierarchy.books]) / result.top.exposure


def peer(*room, cost=0.0):
    """The paper's (18) in shares, by a general solver. Moves are split in two, so that everything is smooth."""

    def mix(moves):
        return TODAY + moves[:8] - moves[8:]

    def raroc(moves):
        return (mix(moves) @ RETURNS - 0.03 - cost * moves.sum()) / (mix(moves) @ COVARIANCE @ mix(moves)) ** 0.5

    constraints = [{"type": "ineq", "fun": lambda moves, each=each: each(mix(moves), moves.sum())} for each in room]
    best = minimize(
        lambda moves: -100 * raroc(moves),
        np.zeros(16),
        bounds=[(0, 1)] * 8 + [(0, share) for share in TODAY],
        constraints=[{"type": "eq", "fun": lambda moves: mix(moves).sum() - 1}, *constraints],
        method="SLSQP",
        options={"ftol": 1e-13, "maxiter": 500},
    )
    return raroc(best.x), mix(best.x)


def test_raroc_finds_the_tangent_portfolio_and_a_new_book_enters():
    correlation, excess = np.array([[1, 0.2, 0.4], [0.2, 1, 0.1], [0.4, 0.1, 1]]), np.array([0.10, 0.08, 0.09])
    books = [{"expected_profit": gain + 0.06, "exposure": 2.0, "reference_risk": 1.0, "limit": 0.0} for gain in excess]
    settings = {"objective": "raroc", "funding": 20.0, "funding_rule": "exactly", "funding_rate": 0.03}
    result = design_limits(flat_study(correlation, books, capital=100.0, **settings))
    weights = np.linalg.solve(correlation, excess)
    assert result.book_limits == pytest.approx(10 * weights / weights.sum(), rel=1e-9)
    assert result.objective == pytest.approx((weights @ excess) ** 0.5, rel=1e-12)  # the Sharpe ratio
    assert result.top.rapm == pytest.approx(result.objective)


CORE = [0, 1, 3]
CASES = {
    "none": (None, lambda *_: 1),
    "paper's case I": (
        Constraint("c", rule="share_band", min=-0.05, max=0.05),
        lambda mix, _: np.concatenate([0.05 - (mix - TODAY), 0.05 + (mix - TODAY)]),
    ),
    "paper's case III": (
        Constraint("c", rule="share_band", min=-0.1, max=0.1),
        lambda mix, _: np.concatenate([0.1 - (mix - TODAY), 0.1 + (mix - TODAY)]),
    ),
    "band": (
        Constraint("c", rule="band", min=-0.2, max=0.3),
        lambda mix, _: np.concatenate([1.3 * TODAY - mix, mix - 0.8 * TODAY]),
    ),
    "sum": (Constraint("c", books="Growth; Line 8", max=3e9), lambda mix, _: 0.3 - mix[[2, 4, 6, 7]].sum()),
    "sum of limits": (
        Constraint("c", books="Growth", size="limit", max=2e9),
        lambda mix, _: 0.2 - (mix * RISKS)[[2, 4, 6]].sum(),
    ),
    "sum band": (Constraint("c", rule="sum_band", books="Core", min=-0.1), lambda mix, _: mix[CORE].sum() - 0.9 * 0.65),
    "share": (Constraint("c", rule="share", books="Core", min=0.6), lambda mix, _: mix[CORE].sum() - 0.6),
    "turnover": (Constraint("c", rule="turnover", max=2.5e9), lambda _, moved: 0.25 - moved),
    "roe": (Constraint("c", rule="roe", min=0.18), lambda mix, _: mix @ RETURNS - 0.18),
    "roe of a set": (
        Constraint("c", rule="roe", books="Core", min=0.08),
        lambda mix, _: mix[CORE] @ RETURNS[CORE] - 0.08,
    ),
}


@pytest.mark.parametrize(("constraint", "room"), CASES.values(), ids=CASES)
def test_each_rule_gives_the_peers_optimum_and_the_price_of_solving_again(constraint, room):
    study = replace(BANK, constraints=(constraint,) if constraint else ())
    result, (raroc, mix) = design_limits(study), peer(room)
    assert result.objective == pytest.approx(raroc, rel=1e-7)
    assert shares(result) == pytest.approx(mix, abs=1e-4)
    prices = limits_payload(explain_proposal(result, ()))["constraints"]
    for side in (side for side in ("min", "max") if constraint and getattr(constraint, side) is not None):
        value = getattr(constraint, side)
        step = 1e-4 * abs(value)
        below, above = (
            design_limits(edits.set_record(study, "constraints", "c", side, value + d)).objective for d in (-step, step)
        )
        slopes = sorted([(above - result.objective) / step, (result.objective - below) / step])
        margin = 1e-3 * max(map(abs, slopes))
        assert margin > 0
        assert slopes[0] - margin <= prices["c"][f"{side}_dual_price"] <= slopes[1] + margin


def test_the_papers_case_ii_moves_each_line_between_regions_only():
    books = [
        {"limit": limit, "expected_profit": profit, "exposure": 1.0, "reference_risk": 1.0, "tags": f"{line}; {region}"}
        for line, region, limit, profit in (
            ("Retail", "EU", 6, 0.1),
            ("Retail", "US", 0, 0.1),
            ("Loans", "EU", 3, 0.3),
            ("Loans", "US", 1, 0.3),
        )
    ]
    held = tuple(Constraint(line, rule="sum_band", books=line, min=0.0, max=0.0) for line in ("Retail", "Loans"))
    result = design_limits(replace(flat_study(0.2, books, capital=99.0, objective="raroc"), constraints=held))
    assert result.book_limits == pytest.approx([3, 3, 2, 2])  # twins within a line diversify best in halves
    prices = limits_payload(explain_proposal(result, ()))["constraints"]
    assert prices["Retail"]["min_dual_price"] < 0 < prices["Loans"]["max_dual_price"]


def test_a_cost_on_moving_holds_books_exactly_where_they_are():
    result = design_limits(edits.set_setting(BANK, "move_cost", 0.015))
    raroc, mix = peer(cost=0.015)
    assert result.objective == pytest.approx(raroc, rel=1e-7)
    assert shares(result) == pytest.approx(mix, abs=1e-4)
    assert 0 < (result.book_limits == result.today_sizes).sum() < 8


@pytest.mark.parametrize("seed", range(6))
def test_no_feasible_limits_beat_the_raroc_optimum_under_any_use(seed):
    study = random_study(seed, 6, hedges=0.4, objective="raroc")
    study = replace(study, constraints=(Constraint("Size", min=0.6 * study.settings.capital),))
    result, random = design_limits(study), np.random.default_rng(seed)

    def raroc(sizes):
        limits = dict(zip(study.hierarchy.books, sizes, strict=True))
        return gain_of(study, limits) / corner_risks(study, limits, "Total").max()

    assert result.objective == pytest.approx(raroc(result.book_limits))
    tries = (
        result.book_limits * np.exp(random.normal(0.3 * spread, spread, 6))
        for spread in np.repeat([0.003, 0.05, 0.5], 60)
    )
    feasible = [sizes for sizes in tries if not result.problem.broken(sizes)]
    assert len(feasible) > 5
    assert max(map(raroc, feasible)) <= result.objective


def test_where_nothing_fixes_the_scale_raroc_uses_all_the_capital():
    study = flat_study(0.0, [ROOT, ROOT], capital=8.0, objective="raroc")
    result = design_limits(study)
    assert result.book_limits == pytest.approx([32**0.5] * 2)
    assert result.top.dual_price == pytest.approx(-result.objective / 16)  # the ratio goes as capital^-0.5
    assert "Nothing but the capital" in remarks(result)[0]


def test_exposure_bounds_hold_books_and_parents_with_prices_per_unit_of_exposure():
    books = [
        {"expected_profit": 3.0, "exposure": 10.0, "max_exposure": 20.0},
        {"expected_profit": 1.0, "exposure": 5.0},
    ]
    study = edits.set_portfolio(flat_study(0.0, books, capital=99.0), "Total", "max_exposure", 45.0)
    result = design_limits(study)
    assert limits_of(result) == pytest.approx({"Total": 29**0.5, "A": 2, "B": 5})
    prices = {row[:2]: row[4] for row in dual_price_table(result).rows}
    assert prices == pytest.approx(
        {("Total", "Capital"): 0, ("Total", "Most exposure"): 0.2, ("A", "Most exposure"): 0.1}
    )


def test_rounded_limits_keep_the_constraints_and_say_what_an_equation_loses():
    result = design_limits(edits.set_setting(example_study("business-lines"), "rounding", 7e6))
    assert (result.book_limits % 7e6 == 0).all()
    assert result.top.exposure == pytest.approx(1e10, abs=3.5e6 / RISKS.min())
    assert np.abs(shares(result) - TODAY).max() <= 0.15
    assert shares(result)[CORE].sum() >= 0.5
    assert any("half a rounding step" in remark for remark in remarks(result))


def test_applying_a_proposal_keeps_each_books_exposure_per_limit():
    study = flat_study(0.0, [ROOT, {"exposure": 4.0, "min_limit": 2.0}], capital=9.0)
    assert design_limits(apply_proposal(design_limits(study))).portfolios["B"].exposure == pytest.approx(8)


def test_an_roe_beyond_the_bands_is_explained():
    constraints = (
        Constraint("Smooth", rule="share_band", min=-0.1, max=0.1),
        Constraint("Promise", rule="roe", min=0.16),
    )
    with pytest.raises(NoSolutionError) as caught:
        design_limits(replace(BANK, constraints=constraints))
    message = str(caught.value)
    assert "the min of Promise (16%)" in message
    assert "of Smooth for Line" in message
    assert "funding" in message


def test_a_band_against_a_cap_is_explained():
    study = replace(
        flat_study(0.0, [{**ROOT, "max_limit": 0.5}, ROOT], capital=9.0),
        constraints=(Constraint("Calm", rule="band", min=-0.2),),
    )
    with pytest.raises(
        NoSolutionError, match=r"the min of Calm \(-20%\) needs a limit of 0.8 for A, but the max_limit of A"
    ):
        design_limits(study)


@pytest.mark.parametrize(
    ("constraint", "place"),
    [
        (Constraint("c", books="Asia", max=1.0), "row 'c', column 'books': 'Asia' is neither"),
        (Constraint("c"), "needs a min or a max"),
        (Constraint("c", min=2.0, max=1.0), "above the max"),
        (Constraint("c", rule="share", max=40.0), "at most 100%"),
        (Constraint("c", rule="turnover", min=1.0), "only a max"),
        (Constraint("c", rule="best", min=1.0), "column 'rule'"),
    ],
)
def test_a_bad_constraint_is_named(constraint, place):
    with pytest.raises(InputError, match=place):
        design_limits(replace(BANK, constraints=(constraint,)))


def test_funding_without_exposures_is_refused():
    with pytest.raises(InputError, match="column 'exposure'"):
        design_limits(flat_study(0.0, [ROOT, ROOT], capital=9.0, funding=5.0))


def test_a_renamed_portfolio_stays_in_its_constraints():
    study = edits.rename_portfolio(replace(BANK, constraints=(CASES["sum"][0],)), "Line 8", "Cards")
    assert study.constraints[0].books == "Growth; Cards"


@pytest.mark.parametrize("objective", ["profit", "raroc"])
def test_shares_that_contradict_each_other_do_not_close_the_bank(objective):
    shares = tuple(Constraint(f"More {book}", rule="share", books=book, min=0.6) for book in "AB")
    study = replace(
        flat_study(0.0, [{"expected_profit": 1.0}] * 2, capital=9.0, objective=objective), constraints=shares
    )
    with pytest.raises(NoSolutionError, match=r"only limits of 0 meet the min of More A \(60%\) and the min of More B"):
        design_limits(study)


def test_a_band_typed_without_its_percent_sign_is_refused():
    with pytest.raises(InputError, match="for -20 percent, write -20%"):
        design_limits(replace(BANK, constraints=(Constraint("c", rule="band", min=-20.0),)))


@pytest.mark.parametrize("seed", range(6))
def test_a_share_of_all_books_below_the_whole_is_named(seed):
    study = replace(random_study(seed), constraints=(Constraint("All", rule="share", books="Total", max=0.6),))
    rows = tuple(replace(row, min_limit=None, exposure=row.limit and 10 * row.limit) for row in study.portfolios)
    with pytest.raises(NoSolutionError, match=r"only limits of 0 meet the max of All \(60%\)"):
        design_limits(replace(study, portfolios=rows))


def test_a_share_that_contradicts_a_sum_of_0_is_named_with_it():
    constraints = (
        Constraint("Much A", rule="share", books="A", min=0.5),
        Constraint("No A", rule="sum", books="A", max=0.0),
    )
    study = replace(flat_study(0.0, [{"expected_profit": 1.0}] * 2, capital=9.0), constraints=constraints)
    with pytest.raises(NoSolutionError, match=r"only limits of 0 meet the min of Much A \(50%\) and the max of No A"):
        design_limits(study)


def test_a_share_that_only_makes_every_limit_lose_is_not_called_impossible():
    study = flat_study(0.0, [{"expected_profit": 1.0}, {"expected_profit": -1.0}], capital=9.0)
    study = replace(study, constraints=(Constraint("Much B", rule="share", books="B", min=0.6),))
    with pytest.raises(NoSolutionError, match=r"no limits that meet the min of Much B \(60%\) earn more than their"):
        design_limits(study)
