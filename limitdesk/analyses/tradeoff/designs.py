"""The design correlation as one figure: 1 where limits add up, 0 as the study has them, -1 for independent books."""

from dataclasses import replace

from limitdesk.formats import percent
from limitdesk.limits.problem.regulation import is_charged
from limitdesk.risk.assessment import RiskResult
from limitdesk.risk.lowering import LOWERED, has_own_correlations, lowered, lowered_by
from limitdesk.study import Grid, Study
from limitdesk.study.editing.edits import set_setting

STRESSES = (1.0, 0.8, 0.6, 0.4, 0.3, 0.2, 0.1, 0.0)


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
        return "that would overwrite the ones entered"
    if risk.study.has_cases:
        return "the limits must hold under the correlation cases"
    if is_charged(risk.study):
        return "that would understate regulatory capital"
    return "there is only one book" if len(risk.book_risks) == 1 else ""


def design_in_force(risk: RiskResult) -> float | None:
    """None where lowered correlations are stressed again, or have a margin."""
    design, settings = lowered_by(risk), risk.study.settings
    if design is None:
        return settings.correlation_stress
    return None if settings.correlation_stress or settings.assurance else design


def with_design(risk: RiskResult, design: float) -> Study:
    """The study whose proposal is this design's limits. Lower correlations are typed in, and end the assurance."""
    study, books = set_setting(risk.study, "correlation_stress", max(design, 0.0)), risk.study.hierarchy.books
    if design < 0:
        return replace(
            set_setting(study, "assurance", None), book_correlations=Grid(books, books, lowered(risk, design))
        )
    return study if lowered_by(risk) is None else replace(study, book_correlations=Grid())
