import pytest

from limitdesk import Grid, Portfolio, Settings, Study, apply_proposal, design_limits
from limitdesk.reports.limits.promise import guarantee
from limitdesk.reports.limits.tables import dual_price_table
from limitdesk.reports.limits.wording import headline, remarks
from limitdesk.study.editing import edits
from support import free_example, limits_of

EXAMPLE = free_example()


def test_the_example_is_what_it_says():
    result = design_limits(EXAMPLE)
    assert (len(EXAMPLE.hierarchy.books), len(EXAMPLE.instrument_names)) == (25, 60)
    assert "synthetic" in EXAMPLE.settings.title
    assert result.risk.portfolios["Index hedge"].component < 0
    assert result.warnings == ()
    assert result.objective > result.today_objective
    assert [demand.met for demand in result.demands] == [True] * 4


def test_applying_a_proposal_does_not_move_the_profit_curves():
    result = design_limits(EXAMPLE)
    again = design_limits(apply_proposal(result))
    assert limits_of(again) == limits_of(result)
    assert again.today_objective == pytest.approx(result.objective, rel=1e-12)
    assert [demand.met for demand in again.demands_today] == [True] * 4
    assert "earns the same as today" in headline(again)


@pytest.mark.parametrize(("pin", "held"), [(3e6, True), (8e6, False)])
def test_a_pinned_parent_keeps_its_figure_and_bounds_its_books(pin, held):
    rates = design_limits(edits.set_portfolio(EXAMPLE, "Rates", "pinned_limit", pin)).portfolios["Rates"]
    assert rates.limit == pin >= rates.any_use
    assert (rates.held_by == "pinned_limit") == held


def test_a_cap_of_zero_closes_a_desk():
    result = design_limits(edits.set_portfolio(EXAMPLE, "Currencies", "max_limit", 0.0))
    assert [result.portfolios[name].limit for name in EXAMPLE.hierarchy.subtree("Currencies")] == [0] * 4
    assert result.portfolios["Currencies"].dual_price is None
    assert ("Currencies", "Cap", 0) in [row[:3] for row in dual_price_table(result).rows]


def test_a_single_book_gets_the_capital():
    study = Study(settings=Settings(capital=9.0), portfolios=(Portfolio("Solo", limit=1.0, expected_profit=2.0),))
    assert (design_limits(study).top.limit, design_limits(study).top.dual_price) == pytest.approx((9, 2))


def warnings_of(study):
    return [str(warning) for warning in design_limits(study).warnings]


def test_typed_correlations_that_the_positions_contradict_are_flagged():
    books = EXAMPLE.hierarchy.books
    typed = edits.set_grid(
        edits.set_setting(EXAMPLE, "assurance", None),
        "book_correlations",
        Grid(books, books, design_limits(EXAMPLE).risk.book_correlations),
    )
    assert warnings_of(typed) == []
    held = EXAMPLE.positions
    turned = Grid(held.rows, held.columns, held.values * [-1 if book == "Index hedge" else 1 for book in held.columns])
    (warning,) = warnings_of(edits.set_grid(typed, "positions", turned))
    assert "above capital (8,500,000)" in warning


def test_expected_losses_are_not_covered_and_it_says_so():
    result = design_limits(edits.set_setting(EXAMPLE, "mean", "include"))
    assert "does not diversify" in result.warnings[0].message
    assert guarantee(result)[-1].endswith("without the expected gain or loss.")


def test_what_is_probably_a_slip_is_flagged():
    assert "is 0, but today's risk is 256,781" in warnings_of(edits.set_portfolio(EXAMPLE, "Metals", "limit", 0.0))[0]
    assert "is 1000%; for 10 percent, write 10%" in warnings_of(edits.set_setting(EXAMPLE, "hurdle_rate", 10.0))[0]


def test_remarks_name_a_breach_on_the_first_day_and_a_pin_that_nobody_can_use():
    said = remarks(design_limits(edits.set_portfolio(EXAMPLE, "Currencies", "pinned_limit", 4e6)))
    assert said[2].startswith("Today's risk of Core bonds is above the proposed limit")
    assert said[3].startswith("Currencies is pinned at 4,000,000, but its books' limits reach only 1,2")
