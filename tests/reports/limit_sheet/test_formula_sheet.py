import re
from dataclasses import replace

import numpy as np
import pytest
from openpyxl import load_workbook

from limitdesk import Portfolio
from limitdesk.analyses import limit_sheet as figures
from limitdesk.analyses.limits.design import design_limits
from limitdesk.examples.catalogue import example_study
from limitdesk.exports import write_limit_sheet
from limitdesk.reports.limit_sheet import formula_sheet
from limitdesk.reports.limit_sheet.formula_sheet import ABOVE_CAP, BELOW_FLOOR, BREAKS, HOLDS, INVALID, NAME, UNPROVEN
from support import corner_risks, flat_study, limits_of, random_study
from workbook_support import all_text, awkward_study, deep_study, recalculate, table_cells

EARNING = {"expected_profit": 1.0, "elasticity": 0.5}
STUDIES = {
    "any_use": lambda: random_study(5, 8, hedges=0.4, correlation_stress=0.1),
    "full_use": lambda: random_study(5, 8, hedges=0.4, correlation_stress=0.1, guarantee="full_use"),
    "searched": lambda: random_study(6, 14, hedges=0.4),
    "tiny": lambda: random_study(7, unit=1e-6),
    "huge": lambda: random_study(7, unit=1e12),
    "example": example_study,
    "turning": lambda: flat_study(
        -0.4, [{**EARNING, "min_use": use} for use in (-1.0, 0.5, None)], capital=1.0, correlation_stress=0.2
    ),
    "awkward": awkward_study,
    "deep": deep_study,
    "exact_hedge": lambda: flat_study(-1.0, [{**EARNING, "max_limit": 0.7}] * 2, capital=1.0, guarantee="full_use"),
    "one_book": lambda: replace(flat_study(1.0, [{}], capital=2.0), portfolios=(Portfolio("A", limit=1.0, **EARNING),)),
}
TRIALS = {  # the study, and what is typed over which books' limits
    "any_use_raised": ("any_use", {"Book 1": 9e6}),
    "any_use_closed": ("any_use", {"Book 0": 0, "Book 3": 0}),
    "full_use_raised": ("full_use", {"Book 1": 4e7}),
    "searched_raised": ("searched", {"Book 2": 9e6}),
    "searched_mixed": ("searched", {f"Book {book}": 0 for book in range(1, 14)} | {"Book 0": "raised"}),
    "bounds": ("example", {"High yield": 750_001, "Index hedge": 999_999}),
    "text": ("any_use", {"Book 0": "much"}),
    "negative": ("any_use", {"Book 0": -1}),
    "blank": ("any_use", {"Book 0": None}),
}


@pytest.fixture(scope="module")
def results():
    return {name: design_limits(study()) for name, study in STUDIES.items()}


@pytest.fixture(scope="module")
def saved(results, tmp_path_factory):
    folder = tmp_path_factory.mktemp("saved")
    for name, result in results.items():
        write_limit_sheet(result, folder / f"{name}.xlsx")
        # Saving with openpyxl drops the values, which LibreOffice would otherwise take on trust.
        load_workbook(folder / f"{name}.xlsx").save(folder / f"{name}_bare.xlsx")
    for name, (study, typed) in TRIALS.items():
        workbook = load_workbook(folder / f"{study}.xlsx")
        for book, limit in typed.items():
            table_cells(workbook[NAME])[book]["Limit to try"].value = (
                limit if limit != "raised" else results[study].portfolios[book].limit + 1
            )
        workbook.save(folder / f"{name}.xlsx")
    return folder


@pytest.fixture(scope="module")
def recalculated(saved, tmp_path_factory):
    folder = tmp_path_factory.mktemp("calculated")
    recalculate([path for path in sorted(saved.iterdir()) if path.stem not in STUDIES], folder)
    return lambda name: load_workbook(folder / f"{name}{'_bare' * (name in STUDIES)}.xlsx", data_only=True)


@pytest.fixture(scope="module")
def calculated(recalculated):
    return lambda name: table_cells(recalculated(name)[NAME])


def parents(result):
    hierarchy = result.study.hierarchy
    return [name for name in hierarchy.names if not hierarchy.is_book(name)]


@pytest.mark.parametrize("case", STUDIES)
def test_formulas_agree_with_the_engine_at_the_proposal(results, calculated, case):
    result, rows = results[case], calculated(case)
    capital = result.study.settings.capital
    for label, name in [("Capital", result.study.hierarchy.top), *((name, name) for name in parents(result))]:
        risk = result.portfolios[name].reach
        noise = 1e-7 * (case == "exact_hedge")
        heading = "Risk with margin" if result.promise.assurance else "Risk it can reach"
        assert rows[label][heading].value == pytest.approx(risk, rel=1e-9, abs=noise)
        assert rows[label]["Check"].value in (HOLDS, UNPROVEN)
    assert rows["Capital"]["Proposed limit"].value == pytest.approx(capital)
    assert {row["Check"].value for row in rows.values()} <= {HOLDS, UNPROVEN, None, ""}


@pytest.mark.parametrize("case", STUDIES)
def test_every_formula_carries_the_value_that_libreoffice_calculates(results, saved, recalculated, case):
    live, stored = (load_workbook(saved / f"{case}.xlsx", data_only=only) for only in (False, True))
    formulas = [cell for sheet in live for row in sheet.rows for cell in row if cell.data_type == "f"]
    bare, fresh = load_workbook(saved / f"{case}_bare.xlsx", data_only=True), recalculated(case)
    noise = results[case].top.limit * 1e-12 + 1e-7 * (case == "exact_hedge")
    assert len(formulas) > 2 * len(results[case].study.hierarchy.books)
    for cell in formulas:
        ours, none, theirs = (each[cell.parent.title][cell.coordinate] for each in (stored, bare, fresh))
        assert none.value is None
        if isinstance(theirs.value, int | float):
            assert ours.value == pytest.approx(theirs.value, rel=1e-12, abs=noise)
        else:  # openpyxl reads an empty text as None
            assert ours.data_type in ("s", "str")
            assert (ours.value or "") == (theirs.value or "")


@pytest.mark.parametrize("case", ["any_use_raised", "any_use_closed", "full_use_raised", "searched_raised"])
def test_overtyped_limits_agree_with_brute_force(results, calculated, case):
    study, typed = TRIALS[case]
    result, rows = results[study], calculated(case)
    limits = limits_of(result) | typed
    for name in parents(result):
        risk = corner_risks(result.study, limits, name, any_use=result.problem.any_use).max()
        assert rows[name]["Risk it can reach"].value == pytest.approx(risk, rel=1e-9)
        assert rows[name]["Room left"].value == pytest.approx(limits[name] - risk, abs=1e-3)
        assert rows[name]["Check"].value == (BREAKS if risk > limits[name] * (1 + 2e-9) else HOLDS)
    assert rows["Capital"]["Check"].value == (BREAKS if case.endswith("raised") else HOLDS)


def test_a_searched_figure_is_never_said_to_hold(saved, calculated):
    assert calculated("searched")["Total"]["Check"].value == HOLDS  # the proposal itself is proven
    rows = calculated("searched_mixed")
    assert [rows[name]["Check"].value for name in ("Capital", "Total", "Desk 0")] == [UNPROVEN, UNPROVEN, HOLDS]
    assert "For Total there are too many uses" in all_text(load_workbook(saved / "searched.xlsx")[NAME])
    assert "not a proof" not in all_text(load_workbook(saved / "any_use.xlsx")[NAME])


def test_a_books_own_bounds_are_checked(calculated):
    rows = calculated("bounds")
    assert (rows["High yield"]["Check"].value, rows["Index hedge"]["Check"].value) == (ABOVE_CAP, BELOW_FLOOR)


@pytest.mark.parametrize("case", ["text", "negative", "blank"])
def test_nothing_holds_above_an_entry_that_is_no_limit(calculated, case):
    rows = calculated(case)
    assert [rows[name]["Check"].value for name in ("Book 0", "Desk 0", "Total", "Capital")] == [INVALID] * 4
    assert rows["Desk 1"]["Check"].value == HOLDS


def test_inputs_are_marked_and_formulas_are_short_and_plain(results, saved):
    workbook, result = load_workbook(saved / "example.xlsx"), results["example"]
    cells = {name: row["Limit to try"] for name, row in table_cells(workbook[NAME]).items()}
    marked = {name: cell.value for name, cell in cells.items() if cell.fill.fgColor.rgb.endswith("FFF2CC")}
    assert marked == {book: result.portfolios[book].limit for book in result.study.hierarchy.books}
    assert (workbook.calculation.calcMode, workbook.calculation.fullCalcOnLoad) == (None, True)  # None is automatic
    formulas = [cell.value for sheet in workbook for row in sheet.rows for cell in row if cell.data_type == "f"]
    assert max(map(len, formulas)) < 300
    functions = set(re.findall(r"([A-Z]+)\(", " ".join(formulas)))
    assert functions == {"ABS", "COUNT", "IF", "ISNUMBER", "MAX", "MIN", "MMULT", "OR", "SQRT", "SUM", "SUMPRODUCT"}


@pytest.mark.parametrize("seed", range(4))
def test_a_complete_list_has_the_worst_corner_for_any_limits(seed):
    result = design_limits(random_study(seed, 8, hedges=0.3))
    uses, books = figures.listed_uses(result, result.problem.model)["Total"], result.study.hierarchy.books
    assert uses.complete
    for limits in np.random.default_rng(seed).lognormal(0, 2, (30, 8)):
        risk = max(result.problem.model.at(corner).risk(limits, np.arange(8)) for corner in uses.corners)
        assert risk == pytest.approx(corner_risks(result.study, dict(zip(books, limits, strict=True)), "Total").max())


def test_lists_are_cut_to_size_and_then_claim_no_proof(results, monkeypatch):
    monkeypatch.setattr(figures, "MOST_CELLS", 48)
    result = results["any_use"]
    uses = figures.listed_uses(result, result.problem.model)["Total"]
    assert len(uses.corners) <= 3
    assert not uses.complete
    worst = result.problem.model.risk(result.book_limits, np.flatnonzero(uses.corners[0]))
    assert worst == pytest.approx(result.top.any_use)


def test_too_many_books_get_a_note_in_place_of_formulas(results, monkeypatch, tmp_path):
    monkeypatch.setattr(figures, "MOST_FORMULA_BOOKS", 7)
    monkeypatch.setattr(formula_sheet, "MOST_FORMULA_BOOKS", 7)
    write_limit_sheet(results["any_use"], tmp_path / "limits.xlsx")
    workbook = load_workbook(tmp_path / "limits.xlsx")
    assert NAME not in workbook.sheetnames
    assert "up to 7 books, and this study has 8" in all_text(workbook["Checks"])
