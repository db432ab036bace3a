"""The assurance as part of the one problem: a cautious risk model, times a margin for each parent."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from limitdesk.arrays import Floats
from limitdesk.faults import Fault, InputError, listed
from limitdesk.risk.assessment import RiskResult
from limitdesk.risk.next_year.assurance import Assurance, outlook_of
from limitdesk.risk.next_year.half_years import HalfYears
from limitdesk.risk.normal import NormalRisk, RobustRisk
from limitdesk.risk.uses import Uses

from .problem import Problem


def assured(problem: Problem, risk: RiskResult) -> Problem:
    """With the study's assurance, if it has one that its data support. The margins are still 1."""
    study, hierarchy = risk.study, risk.study.hierarchy
    if (level := study.settings.assurance) is None:
        return problem
    try:
        outlook = outlook_of(study)
    except InputError as error:
        return replace(problem, unassured=error.faults[0].message)
    problem = replace(
        problem, assurance=Assurance(level, outlook, hierarchy, problem.may_idle), checked_on=problem.evidence
    )
    if isinstance(outlook, HalfYears):
        return problem.with_models({problem.model: _cautious_model(problem, risk, outlook)})
    return problem


def assurance_warnings(problem: Problem) -> Iterator[Fault]:
    if problem.unassured:
        message = f"cannot be given, as {problem.unassured}; the limits have no margin for next year"
        yield Fault(message, "settings", "assurance", "value")
    if problem.assurance and isinstance(outlook := problem.assurance.outlook, HalfYears):
        if outlook.cut_at:
            message = f"leaves out the latest dates, so the assurance speaks of the year after {outlook.cut_at}"
            yield Fault(message, "settings", "window_until", "value")
        if silent := [problem.books[book] for book in np.flatnonzero(outlook.silences * problem.upper.clip(0, 1))]:
            message = (
                f"some half-years show no risk for {listed(silent, 4)}. The margin counts such a book in full there, "
                "but today's risk is understated if those dates are only gaps filled with zeros"
            )
            yield Fault(message, "portfolios", silent[0], "portfolio")


def _cautious_model(problem: Problem, risk: RiskResult, outlook: HalfYears) -> NormalRisk:
    """It decides the mix alone, also under historical VaR and ES: limits fitted to a few tail dates hold only there.

    Each book is stressed by how much its correlations have moved, so that a steady hedge counts for more.
    """
    (usual, unsteady), own = outlook.correlations, problem.model
    stress = risk.study.settings.correlation_stress
    kept, together = np.sqrt(1 - unsteady), np.sqrt(unsteady + stress * (1 - unsteady))

    def cautious(correlations: Floats) -> Floats:
        matrix: Floats = (1 - stress) * correlations * np.outer(kept, kept) + np.outer(together, together)
        return matrix

    further = {}
    if isinstance(own, NormalRisk) and stress < 1:
        cases = own.cases if risk.study.book_correlations else own.cases[1:]
        further = {str(place): cautious((case.matrix - stress) / (1 - stress)) for place, case in enumerate(cases)}
    uses = Uses(own.uses.least)
    if further:
        return RobustRisk(cautious(usual), further, uses=uses, together=together)
    return NormalRisk(cautious(usual), uses=uses, together=together)
