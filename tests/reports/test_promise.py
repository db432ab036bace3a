"""Each sentence of the promise is read back and tried by brute force."""

import re
from datetime import date
from itertools import product

import numpy as np
import pytest

from dated_support import MEASURES, dated_study, drifting_books, measured, real_books, worst_on
from limitdesk import design_limits
from limitdesk.analyses.tradeoff.designs import with_design
from limitdesk.reports.limits.promise import guarantee, promise_in_short
from limitdesk.reports.limits.wording import gain_in_words, headline
from limitdesk.study.editing.edits import set_portfolio, set_setting
from support import flat_study

GRID = np.linspace(0, 1, 9)


def lumpy_books():
    """A hedge, and rare losses that lie beyond each book's own VaR but not beyond the total's."""
    gains = drifting_books(8)
    gains["D"] -= 2 * gains["A"]
    for place, book in enumerate("ABC"):
        gains.loc[gains.index[40 * place + 100 * np.arange(4)], book] = -25
    return gains


def figure(text, before):
    return float(re.search(rf"{before} ([\d,]+\.?\d*\d)", text)[1].replace(",", "")) * (1 + 1e-4)  # as it is rounded


@pytest.mark.parametrize(
    ("measure", "uses", "stress", "assurance"),
    list(product(MEASURES, ("any_use", "full_use"), (0, 0.4, 1), (None, 0.9))),
)
def test_the_sentences_say_no_more_than_is_so(measure, uses, stress, assurance):
    gains = lumpy_books()
    study = dated_study(gains, guarantee=uses, correlation_stress=stress, assurance=assurance, **MEASURES[measure])
    result = design_limits(study)
    limits, short, (proven, *others) = result.book_limits, promise_in_short(result), guarantee(result)
    any_use, full_use = (worst_on(gains, limits, measure, shares) for shares in (GRID, [1]))
    desk = worst_on(gains.iloc[:, :2], limits[:2], measure, GRID if uses == "any_use" else [1])
    unconditional = "whatever the correlations" in short
    assert unconditional == (stress == 1 and measure != "var")
    for sentence in (short, proven):
        assert ("whatever the correlations" in sentence) == unconditional
        reached = limits.sum() if unconditional else any_use if "however much" in sentence else full_use
        assert reached <= figure(sentence, "stays within")
        assert unconditional or ("when every book uses its whole limit" in sentence) == (uses == "full_use")
    assert desk <= result.portfolios["Desk"].limit * (1 + 1e-9)
    if any_use > result.top.limit * 1.001:
        assert any_use <= figure(proven, "it can reach") == figure(short, "it can reach")
    if result.demands[1].met or result.demands[2].met:
        assert any_use <= result.top.limit * (1 + 1e-9)
    words = " ".join([short, result.demands[1].finding, *others])
    assert ("estimated chance of 90%" in short) == bool(assurance and not unconditional)
    assert ("on past data only" in short) == (not assurance and not unconditional)
    assert ("Not claimed: that the limits hold next year" in words) == ("on past data only" in short)
    assert short in headline(result)
    if said := re.search(r"([\d.]+)% on past data,", result.demands[3].finding):  # without stress, then
        assert float(said[1]) == pytest.approx(any_use if uses == "any_use" else full_use, rel=0.03)


def test_least_uses_are_named_and_true():
    gains = lumpy_books()
    result = design_limits(dated_study(gains, {"D": {"min_use": 0.5}, "B": {"min_use": -1.0}}, assurance=None))
    uses = np.array(list(product((0, 1), (-1, 1), (0, 1), (0.5, 1))))
    scaled = gains.to_numpy() * result.book_limits / measured(gains.to_numpy(), "normal")
    assert measured(scaled @ uses.T, "normal").max() == pytest.approx(100)
    assert "at any use of the limits that keeps D in place" in headline(result)
    assert "D uses at least 50% of its limit; none turns from long to short but B." in guarantee(result)[-1]
    assert "but for the minimum use set for D" in result.demands[2].finding


def test_the_data_behind_a_promise_are_named():
    earning = [{"expected_profit": 1, "elasticity": 0.5}] * 2
    typed = design_limits(flat_study(0.2, earning, capital=1.0, assurance=0.9))
    assert promise_in_short(typed).endswith("under the typed correlations only; no assurance can be given.")
    drawn = design_limits(flat_study(0.2, earning, capital=1.0, model="monte_carlo", scenarios=1000.0))
    assert promise_in_short(drawn).endswith("in the simulated scenarios only.")


def test_the_gain_is_split_into_mix_and_risk():
    books = [{"expected_profit": 10, "elasticity": 0.5}] * 2
    scaled = flat_study(0.0, books, capital=4 * 2**0.5)
    assert gain_in_words(design_limits(scaled)) == (
        "If the limits are used, the proposal earns 20 a year more than today (+100.0%), all from 4.00 times the risk."
    )
    both = design_limits(set_portfolio(flat_study(1.0, books, capital=3.0), "A", "expected_profit", 20.0))
    assert both.split.from_risk == pytest.approx(30 * 1.5**0.5 - 30)
    assert both.split.from_mix == pytest.approx((3 * 500) ** 0.5 - 30 * 1.5**0.5)
    assert gain_in_words(both).endswith(": +1.9875 from a new mix and +6.7423 from 50.0% more risk.")


def test_a_window_in_the_past_promises_nothing_of_next_year():
    result = design_limits(dated_study(drifting_books(1, 700), window_until=date(2021, 6, 30)))
    assert "in the year after 2021-06-30" in headline(result)
    assert "next year" not in " ".join([headline(result), *guarantee(result), result.demands[1].finding])
    assert result.warnings[0].row == "window_until"


def test_a_book_with_months_of_zeros_is_named():
    gains = drifting_books(1)
    gains.loc[gains.index[:400], "B"] = 0.0
    short, idle = design_limits(dated_study(gains)).warnings[:2]
    assert "only 100 of 500 rows" in str(short)
    assert "some half-years show no risk for B" in str(idle)


def test_lowered_correlations_guarantee_nothing_until_an_assurance_is_set():
    gains = real_books()[:500]
    lowered = with_design(design_limits(dated_study(gains)).risk, -1.0)
    without, again = design_limits(lowered), design_limits(set_setting(lowered, "assurance", 0.9))
    reached = worst_on(gains, without.book_limits, "normal")
    assert figure(headline(without), "can reach") == pytest.approx(reached, rel=1e-3)
    assert guarantee(without)[0].startswith("Not guaranteed: these limits were designed on independent books")
    assert guarantee(again)[0].startswith("Proven on past data")
