"""What a set of limits promises. The headline, the four demands and the limit sheet all take their words from it."""

from collections.abc import Mapping
from dataclasses import dataclass

from limitdesk.formats import percent, period_in_words
from limitdesk.risk.assessment import RiskResult
from limitdesk.risk.lowering import has_own_correlations, lowered_by
from limitdesk.risk.normal import RobustRisk
from limitdesk.risk.traders.estimates import Estimate
from limitdesk.risk.traders.trading import Traders
from limitdesk.risk.uses import least_uses

from .aggregation import Aggregation, exceeds
from .problem import TOLERANCE

EVIDENCE = {
    "past": "on past data",
    "typed": "under the typed correlations",
    "simulated": "in the simulated scenarios",
}


@dataclass(frozen=True, kw_only=True)
class Breaches:
    """Breaches say on what share of days simulated traders exceed the capital, and what share is tolerated."""

    traders: Traders
    tolerance: float
    share: Estimate


@dataclass(frozen=True, kw_only=True)
class Promise:
    """A promise says what is proven of the total risk, on which data, what is estimated, and what is assumed."""

    total: float  # the limit that it is about
    capital: float
    # Proven
    holds: bool  # on the evidence, no use that the guarantee covers takes the total risk above `total`
    reach: float  # nor above this
    worst: float  # nor any use at all, from each book's least to its limit
    always: bool  # the limits add up and the measure is subadditive, so no data can break them
    evidence: str  # a key of EVIDENCE
    basis: str
    stress: float
    cases: tuple[str, ...]  # further correlations under which it is proven
    # Estimated
    assurance: float | None  # None where none was asked for, or none can be given
    covers: str  # next_year or sampling; blank without an assurance
    outlook: str  # the data behind the estimate
    year_after: str  # the window's last date, where it leaves out later ones
    unassured: str  # why the study's assurance cannot be given
    provisional: bool  # the margins are those of an earlier proposal
    breaches: Breaches | None  # None unless the study tolerates some
    # Assumed
    any_use: bool
    standing: Mapping[str, float]  # the books that are counted on, with their least use
    turning: Mapping[str, float]  # those that may turn round
    lowered: float  # the share of each estimated correlation that the design ignores

    @property
    def counts_on_hedges(self) -> bool:
        """Whether a use that the guarantee does not cover can break the total."""
        return not self.any_use and self.worst > self.total * (1 + TOLERANCE)

    @property
    def where(self) -> str:
        return EVIDENCE[self.evidence]

    @property
    def where_stressed(self) -> str:
        """For the figures of the proof, which count stress and cases."""
        stress = f" with a correlation stress of {percent(self.stress)}" * bool(self.stress)
        return f"{self.where}{stress}{' and under the correlation cases' * bool(self.cases)}"

    @property
    def when(self) -> str:
        return period_in_words(self.covers, self.year_after)


def promise_of(risk: RiskResult, reached: Aggregation, total: float, breaches: Breaches | None) -> Promise:
    study, problem = risk.study, reached.problem
    settings, hierarchy, model, assurance = study.settings, study.hierarchy, problem.evidence, problem.assurance
    least = dict(zip(hierarchy.books, least_uses(study).tolist(), strict=True)) if problem.any_use else {}
    evidence = "simulated" if settings.model == "monte_carlo" else "past"
    if settings.model == "normal" and (has_own_correlations(risk) or not risk.from_history):
        evidence = "typed"
    return Promise(
        total=total,
        capital=settings.risk_budget,
        holds=not exceeds(reached.proven[hierarchy.top], total),
        reach=reached.proven[hierarchy.top],
        worst=reached.any_use[hierarchy.top].bound,
        always=settings.correlation_stress == 1 and model.is_convex,
        evidence=evidence,
        basis=risk.basis,
        stress=settings.correlation_stress,
        cases=tuple(model.further) if isinstance(model, RobustRisk) else (),
        assurance=assurance.level if assurance else None,
        covers=assurance.outlook.covers if assurance else "",
        outlook=assurance.outlook.basis if assurance else "",
        year_after=assurance.outlook.cut_at if assurance else "",
        unassured=problem.unassured,
        provisional=bool(problem.margins) and assurance is None,
        breaches=breaches,
        any_use=problem.any_use,
        standing={book: use for book, use in least.items() if use > 0},
        turning={book: use for book, use in least.items() if use < 0},
        lowered=0.0 if problem.margins else abs(lowered_by(risk) or 0.0),
    )
