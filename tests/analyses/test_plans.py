import json

import pytest
from openpyxl import load_workbook

from limitdesk import Grid, InputError, design_limits, read_study, write_study
from limitdesk.analyses.plans import compare_plans, put_in_force
from limitdesk.cli import main
from limitdesk.risk.assessment import assess_risk
from limitdesk.study.editing import edits
from limitdesk.study.editing.plan_edits import delete_plan, limits_in_force, rename_plan, save_plan
from support import corner_risks, flat_study, gain_of, limits_of, random_study
from workbook_support import table_cells

BOOK = {"expected_profit": 1.0, "elasticity": 0.5}


def hedged(**settings):
    return flat_study(-0.8, [BOOK, BOOK | {"max_limit": 3.5}], capital=3.0, **settings)


@pytest.mark.parametrize("seed", range(3))
def test_a_plans_figures_agree_with_brute_force(seed):
    study = random_study(seed)
    limits = {book: 0.3e6 * (1 + place) for place, book in enumerate(study.hierarchy.books)}
    found = compare_plans(design_limits(save_plan(study, "Steps", limits)))
    plan, worst = found.saved["Steps"].assessment, corner_risks(study, limits, "Total").max()
    assert (plan.gain, plan.any_use) == pytest.approx((gain_of(study, limits), worst))
    assert plan.full_use == pytest.approx(corner_risks(study, limits, "Total", any_use=False)[0])
    assert plan.guarantee == (worst <= study.settings.capital)
    assert (found.proposal.assessment.guarantee, found.proposal.assessment.broken) == (True, ())


@pytest.mark.parametrize(("guarantee", "holds"), [("any_use", False), ("full_use", True)])
def test_a_plan_that_counts_on_a_hedge_holds_only_at_full_use(guarantee, holds):
    study = save_plan(hedged(guarantee=guarantee), "Bold", {"A": 4.0, "B": 4.0})  # 2.53 together, 4 alone
    plan = compare_plans(assess_risk(study)).saved["Bold"].assessment
    assert plan.guarantee is holds
    assert set(plan.broken) == {"the cap of B (3.5)", *["the capital (3)"] * (not holds)}


def test_a_parents_limit_in_the_plan_is_part_of_the_guarantee():
    study = save_plan(hedged(), "Tight", {"Total": 1.5, "A": 2.0, "B": 1.0})
    plan = compare_plans(assess_risk(study)).saved["Tight"].assessment
    assert (plan.guarantee, plan.breaks, plan.broken) == (False, ("Total can reach 2 against its limit of 1.5.",), ())


def test_putting_a_plan_in_force_keeps_the_profit_curves_and_can_be_reversed():
    start = save_plan(hedged(), "Old", limits_in_force(hedged()))
    study = put_in_force(assess_risk(save_plan(start, "New", {"Total": 3.0, "A": 2.25, "B": 0.25})), "New")
    assert compare_plans(assess_risk(study)).today.assessment.profit == pytest.approx(1.5 + 0.5)
    assert limits_of(design_limits(study)) == pytest.approx(limits_of(design_limits(start)))
    assert limits_in_force(put_in_force(assess_risk(study), "Old")) == {"Total": None, "A": 1, "B": 1}


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"A": 1.0}, "plans, row 'B', column 'Odd': the plan has no limit for B"),
        ({"A": 1.0, "B": 1.0, "Gone": 1.0}, "plans, row 'Gone', column 'Odd': is not in the portfolios"),
        ({"A": -1.0, "B": 1.0}, "plans, row 'A', column 'Odd': a limit must be 0 or more"),
    ],
)
def test_a_faulty_plan_has_no_figures_and_spares_the_others(limits, message):
    risk = assess_risk(save_plan(save_plan(hedged(), "Odd", limits), "Sound", {"A": 1.0, "B": 0.0}))
    found = compare_plans(risk)
    assert (found.saved["Odd"].assessment, found.saved["Sound"].assessment.profit) == (None, 1)
    assert str(found.warnings[0]).startswith(message)
    with pytest.raises(InputError, match=message):
        put_in_force(risk, "Odd")


def test_plans_keep_any_name_through_edits_and_files(tmp_path):
    study = hedged()
    for name in ("2027", "=1+1", "A", "today"):
        study = save_plan(study, name, {"Total": 3.0, "A": 1.0, "B": 2.0})
    study = edits.rename_portfolio(edits.rename_portfolio(study, "A", "Rates"), "Total", "Bank")
    assert (study.plans.rows, study.plans.columns) == (("Bank", "Rates", "B"), ("2027", "=1+1", "A", "today"))
    assert compare_plans(assess_risk(study)).today.name == "Today (current)"
    write_study(study, tmp_path / "study.xlsx")
    assert read_study(tmp_path / "study.xlsx").plans == study.plans
    with pytest.raises(InputError, match="already taken"):
        rename_plan(study, "A", "2027")
    assert delete_plan(save_plan(hedged(), "Only", {"A": 1.0}), "Only").plans == Grid()


def test_the_command_saves_compares_and_exports(tmp_path, capsys):
    first, second, report = (str(tmp_path / name) for name in ("a.limitdesk", "b.limitdesk", "plans.xlsx"))
    write_study(hedged(), first)
    assert main(["plans", first, "--save-proposal", "=Best"]) == 2
    assert main(["plans", first, "--save-proposal", "=Best", "--write", first]) == 2
    assert main(["plans", first, "--save-proposal", "=Best", "--write", second]) == 0
    assert main(["plans", second, "--against", "Nothing"]) == 2
    capsys.readouterr()
    assert main(["plans", second, "--json", "--xlsx", report]) == 0
    assert json.loads(capsys.readouterr().out)["plans"]["=Best"]["differences"] == pytest.approx(
        {"Total": None, "A": 2, "B": 2}
    )
    assert table_cells(load_workbook(report)["Differences"])["A"]["=Best ±"].value == pytest.approx(2)


def test_plans_are_compared_also_without_a_proposal(tmp_path, capsys):
    study = save_plan(edits.set_portfolio(hedged(), "A", "min_limit", 9.0), "Small", {"A": 1.0, "B": 1.0})
    write_study(study, tmp_path / "a.limitdesk")
    assert main(["plans", str(tmp_path / "a.limitdesk"), "--json"]) == 0
    payload = json.loads(capsys.readouterr().out)
    assert (payload["proposal"], payload["plans"]["Small"]["broken"]) == (None, ["the floor of A (9)"])
