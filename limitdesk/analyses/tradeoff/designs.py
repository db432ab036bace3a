"""The design correlation as one figure: 1 where limits add up, 0 as the study has them, -1 for independent books."""

from dataclasses import replace

import numpy as np

from limitdesk.arrays import Floats
from limitdesk.formats import percent
from limitdesk.limits.problem.regulation import is_charged
from limitdesk.risk.assessment import RiskResult
from limitdesk.study import Grid, Study
from limitdesk.study.edits import set_setting

STRESSES = (1.0, 0.8, 0.6, 0.4, 0.3, 0.2, 0.1, 0.0)
LOWERED = (-0.2, -0.4, -0.5, -0.6, -0.7, -0.8, -0.85, -0.9, -0.95, -1.0)  # limits grow fastest near the end


def designs(risk: RiskResult) -> list[float]:
    """The designs that suit this study, from the safest down."""
    return sorted({*STRESSES, risk.study.settings.correlation_stress, *(() if why_not_lower(risk) else LOWERED)})[::-1]


def design_name(design: float) -> str:
    """In words, since the figure would be mistaken for a correlation."""
    named = {1.0: "perfect correlation", 0.0: "unstressed correlations", -1.0: "independent books"}
    return named.get(design, f"correlations {'stressed' if design > 0 else 'lowered'} by {percent(abs(design))}")


def why_not_lower(risk: RiskResult) -> str:
    """Why no design lies below 0, if none does."""
    if risk.scenarios is not None:
        return "the scenarios fix them"
    if has_own_correlations(risk):
        return "that would overwrite the typed ones"
    if risk.study.has_cases:
        return "the limits must hold under the correlation cases"
    if is_charged(risk.study):
        return "that would understate regulatory capital"
    return "there is only one book" if len(risk.book_risks) == 1 else ""


def has_own_correlations(risk: RiskResult) -> bool:
    """Whether typed correlations are in force, other than those that `with_design` wrote."""
    return bool(risk.study.book_correlations) and _lowered_by(risk) is None


def design_in_force(risk: RiskResult) -> float | None:
    """None where lowered correlations are stressed again."""
    lowered, stress = _lowered_by(risk), risk.study.settings.correlation_stress
    return stress if lowered is None else None if stress else lowered


def with_design(risk: RiskResult, design: float) -> Study:
    """The study whose proposal is this design's limits. Lower correlations are typed in, where reports name them."""
    study, books = set_setting(risk.study, "correlation_stress", max(design, 0.0)), risk.study.hierarchy.books
    if design < 0:
        return replace(study, book_correlations=Grid(books, books, _lowered(risk, design)))
    return study if _lowered_by(risk) is None else replace(study, book_correlations=Grid())


def _lowered(risk: RiskResult, design: float) -> Floats:
    lowered: Floats = (1 + design) * risk.book_correlations + 0.0
    np.fill_diagonal(lowered, 1)
    return lowered


def _lowered_by(risk: RiskResult) -> float | None:
    study, books = risk.study, risk.study.hierarchy.books
    if not study.book_correlations or risk.source == "limits" or risk.scenarios is not None:
        return None
    typed = study.book_correlations.take(books, books)
    return next((each for each in LOWERED if np.allclose(typed, _lowered(risk, each), rtol=0, atol=1e-9)), None)
