from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from limitdesk import design_limits
from limitdesk.analyses.isorisk.curves import iso_risk, telling_pair
from limitdesk.reports.isorisk import point_names, today_in_words
from limitdesk.risk.worst_use import normal as worst_use
from limitdesk.study.editing.edits import set_setting
from support import books_under, corner_risks, flat_study, gain_of, random_study

BOOKS = [{"expected_profit": 1.0, "elasticity": 0.5}, {"expected_profit": 2.0, "elasticity": 0.7}]


def on(curve):
    points = curve[~np.isnan(curve[:, 0])]
    assert len(points) > 20
    return points


def test_two_books_follow_the_papers_equation_27():
    result = iso_risk(design_limits(flat_study(0.3, BOOKS, capital=10.0)), "A", "B")
    for correlation in (0.3, 0.0, 1.0):
        first, second = on(result.plane.iso_risk(correlation)).T
        root = np.sqrt(np.maximum(correlation**2 * second**2 - second**2 + 100, 0))
        assert first == pytest.approx(root - correlation * second, abs=1e-3)


def test_under_any_use_a_hedge_gives_no_limit_above_capital():
    result = iso_risk(design_limits(flat_study(-0.7, BOOKS, capital=10.0)), "A", "B")
    assert on(result.plane.iso_risk()).max(axis=1) == pytest.approx(10)


def test_the_optimum_is_where_the_curves_touch():
    limits = design_limits(flat_study(0.3, BOOKS, capital=10.0))
    result = iso_risk(limits, "A", "B")
    assert result.plane.gain(on(result.plane.iso_risk())).max() == pytest.approx(limits.objective, rel=1e-5)
    assert result.plane.risk(on(result.indifference[next(iter(result.indifference))])).min() == pytest.approx(
        10, rel=1e-4
    )


@pytest.mark.parametrize("pair", [("Desk 0", "Desk 1"), ("Book 0", "Book 2"), ("Book 1", "Desk 0")])
@pytest.mark.parametrize("seed", range(4))
def test_curves_and_dragged_points_agree_with_brute_force(seed, pair):
    study = random_study(seed, 9, hedges=0.4)
    result = iso_risk(design_limits(study), *pair)
    plane = result.plane

    def limits_at(point):
        return dict(zip(study.hierarchy.books, plane.limits(np.array(point)), strict=True))

    for cap in plane.caps:
        curve = plane.iso_risk(cap=cap)
        for point in curve[~np.isnan(curve[:, 0])][::15]:
            assert corner_risks(study, limits_at(point), cap.portfolio).max() == pytest.approx(
                cap.bound.value, rel=1e-6
            )
    for correlation, curve in result.curves.items():
        risks = [plane.point(*point, correlation).risk for point in curve[~np.isnan(curve[:, 0])][::7]]
        assert risks == pytest.approx([study.settings.capital] * len(risks), rel=1e-4)
    for point in np.random.default_rng(0).random((10, 2)) * [axis.end for axis in plane.axes]:
        assert corner_risks(study, limits_at(point), pair[0]).max() == pytest.approx(point[0])
        assert plane.point(*point).risk == pytest.approx(corner_risks(study, limits_at(point), "Total").max())
        assert plane.gain(point) == pytest.approx(gain_of(study, limits_at(point)))


@pytest.mark.parametrize("guarantee", ["any_use", "full_use"])
@pytest.mark.parametrize("room", [0.97, 1.03])
def test_today_lies_inside_its_capital_curve_exactly_if_todays_limits_keep_the_capital(room, guarantee):
    own_curves = 0
    for seed, pair in product(range(4), [("Desk 0", "Desk 1"), ("Book 0", "Book 2"), ("Book 1", "Desk 0")]):
        study = random_study(seed, 6, hedges=0, guarantee=guarantee, max_change=[None, 0.3][seed % 2])
        study = replace(study, portfolios=tuple(replace(row, max_limit=None) for row in study.portfolios))
        today = {book: study.hierarchy.portfolios[book].limit for book in study.hierarchy.books}

        def risk(limits, name, study=study):
            return corner_risks(study, limits, name, any_use=guarantee == "any_use").max()

        capital = room * risk(today, "Total")
        result = iso_risk(design_limits(set_setting(study, "capital", capital)), *pair)
        assert result.today == pytest.approx([risk(today, name) for name in pair])
        assert point_names(result)[0] == f"Today (all limits: {1 / room:.0%} of capital)"
        assert today_in_words(result).startswith("Today's limits keep" if room > 1 else "Today's limits do not keep")

        curve = on(next(iter(result.curves.values())) if result.today_curve is None else result.today_curve)
        beyond = np.interp(np.arctan2(*result.today), *polar(curve)) < np.hypot(*result.today)
        assert (result.today_level, beyond) == (capital, room < 1)
        for spot in curve[::25] if result.today_curve is not None else ():
            sizes = zip(pair, spot / result.today, strict=True)
            moved = {book: today[book] * factor for name, factor in sizes for book in books_under(study, name)}
            assert risk(today | moved, "Total") == pytest.approx(capital, rel=1e-6)
        own_curves += result.today_curve is not None
    assert 0 < own_curves < 12


def polar(points):
    """Angles in rising order, and the distances from the origin."""
    order = np.argsort(angles := np.arctan2(*points.T))
    return angles[order], np.hypot(*points.T)[order]


def test_the_partner_is_the_book_that_moves_most_the_other_way():
    profits = {"A": 1.0, "B": 1.5, "C": 3.0, "D": 4.0}
    books = [{"expected_profit": profit, "elasticity": 0.5} for profit in profits.values()]
    result = design_limits(flat_study(1.0, books, capital=4.0))  # limits go by the squares of the profits
    assert [telling_pair(result, name) for name in ("B", "C", "", "Total")] == [
        ("B", "D"),
        ("C", "A"),
        *[("D", "A")] * 2,
    ]
    assert telling_pair(design_limits(flat_study(1.0, books[:1], capital=4.0))) is None


def test_a_proposal_set_by_a_loose_proof_lies_on_its_curve(monkeypatch):
    monkeypatch.setattr(worst_use, "ENUMERATED_BOOKS", 2)
    monkeypatch.setattr(worst_use, "PROOF_EFFORT", 1)
    limits = design_limits(
        flat_study(np.corrcoef(np.random.default_rng(1).normal(size=(14, 8))), BOOKS * 7, capital=10.0)
    )
    result = iso_risk(limits, "A", "B")
    assert limits.top.proof_gap > 0.001
    assert result.plane.point(*result.optimum).risk == pytest.approx(limits.top.limit)


def test_the_curve_is_the_edge_of_a_plateau_where_a_hedge_alone_takes_the_capital():
    correlation = np.array([[1, 1, -1], [1, 1, -1], [-1, -1, 1]])
    result = design_limits(flat_study(correlation, [{"expected_profit": 1, "elasticity": 0.5}] * 3, capital=2.0))
    curve = on(next(iter(iso_risk(result, "A", "B").curves.values())))
    assert len(curve) > 10
    assert curve.sum(axis=1) == pytest.approx(2, rel=1e-6)
