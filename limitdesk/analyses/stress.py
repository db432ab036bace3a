"""What a set of limits allows under other uses and other correlations than those of the design."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..faults import Fault, InputError, NoSolutionError
from ..limits.cases import case_warnings, dated_market
from ..limits.problem import worst_under
from ..limits.sizes import today_sizes
from ..limits.statement import design_correlation, design_model
from ..progress import Progress, silently
from ..results import LimitResult, RiskResult
from ..risk.matrices import split
from ..risk.normal import NormalRisk, RobustRisk
from ..risk.worst_use import WorstUse, bad_uses
from ..study import Grid, Study
from ..threads import one_thread
from .limits import design_limits
from .plans import checked_limits

PAIRS, PAIR_STEP = 15, 0.1
WINDOW, MOST_WINDOWS = 60, 500
OWN_CASE = "The study's own"


@dataclass(frozen=True)
class Reach:
    full_use: float
    worst: WorstUse
    sum: float


@dataclass(frozen=True)
class Pair:
    first: str
    second: str
    correlation: float
    rise: float  # of the total at full use, if this correlation alone rose by PAIR_STEP, at most to 1


@dataclass(frozen=True)
class Window:
    last_date: str
    full_use: float
    worst_use: float  # by search, not proof


@dataclass(frozen=True, kw_only=True, eq=False)
class StressResult:
    risk: RiskResult
    name: str  # of the set of limits
    portfolios: Mapping[str, Reach]
    break_even_stress: float | None  # None where even the sum stays within capital, or there is none
    pairs: Sequence[Pair]
    window: int  # dates in each
    windows: Sequence[Window]  # empty without a dated history of that length
    cases: Mapping[str, Reach]  # the top portfolio's, under each matrix; empty without further ones
    robust_cost: float | None  # the yearly gain that the proposal gives up for the cases
    warnings: Sequence[Fault]


def named_limits(risk: RiskResult, plan: str | None) -> Floats:
    """Today's, or those of a plan."""
    if plan is None:
        return today_sizes(risk)
    limits = checked_limits(risk.study, plan)
    return np.array([limits[book] for book in risk.study.hierarchy.books], dtype=float)


@one_thread()
def stress_limits(
    risk: RiskResult,
    limits: Floats,
    name: str,
    window: int = WINDOW,
    proposal: LimitResult | None = None,
    *,
    progress: Progress = silently,
) -> StressResult:
    """With a proposal, also what the correlation cases cost it."""
    study, hierarchy = risk.study, risk.study.hierarchy
    correlation, everything = design_correlation(risk), np.arange(len(limits))
    model = design_model(risk, correlation)
    progress("Stressing the limits")
    portfolios = {
        name: Reach(model.risk(limits, books), worst_under(model, limits, books), float(limits[books].sum()))
        for name, books in ((name, hierarchy.members[name]) for name in hierarchy.names)
    }
    cases = {OWN_CASE: model.cases[0], **model.further} if isinstance(model, RobustRisk) else {}
    in_force = model.cases if isinstance(model, NormalRisk) else (NormalRisk(correlation),)
    binding = max(in_force, key=lambda case: case.risk(limits, everything))
    unset = [book for book in hierarchy.books if hierarchy.portfolios[book].limit is None]
    blank = Fault("is blank, so the book's risk today stands in for it", "portfolios", "".join(unset[:1]), "limit")
    return StressResult(
        risk=risk,
        name=name,
        portfolios=portfolios,
        break_even_stress=_break_even(risk, correlation, limits),
        pairs=_pairs(hierarchy.books, binding.correlation, limits),
        window=window,
        windows=_windows(study, limits, window, progress),
        cases={
            case: Reach(each.risk(limits, everything), worst_under(each, limits, everything), float(limits.sum()))
            for case, each in cases.items()
        },
        robust_cost=_robust_cost(proposal, progress) if proposal and cases else None,
        warnings=[
            *risk.warnings,
            *case_warnings(study),
            *[blank] * (bool(unset) and np.array_equal(limits, today_sizes(risk))),
        ],
    )


def _break_even(risk: RiskResult, correlation: Floats, limits: Floats) -> float | None:
    """Stress moves the normal variance, and the risk from scenarios, in a straight line towards the sum."""
    study, capital, total = risk.study, risk.study.settings.risk_budget, float(limits.sum())
    if not capital or total < capital:
        return None
    calm = replace(risk, study=replace(study, settings=replace(study.settings, correlation_stress=0.0)))
    start, power = design_model(calm, correlation).risk(limits, np.arange(len(limits))), 1 if risk.scenarios else 2
    return 0.0 if start >= capital else (capital**power - start**power) / (total**power - start**power)


def _pairs(books: Sequence[str], correlation: Floats, limits: Floats) -> list[Pair]:
    first, second = np.triu_indices(len(books), 1)
    variance, between = max(float(limits @ correlation @ limits), 0), correlation[first, second]
    added = 2 * limits[first] * limits[second] * np.minimum(PAIR_STEP, 1 - between)
    rises = np.sqrt(variance + np.maximum(added, 0)) - np.sqrt(variance)
    return [
        Pair(books[first[pair]], books[second[pair]], float(between[pair]), float(rises[pair]))
        for pair in np.argsort(-rises, kind="stable")[:PAIRS]
        if rises[pair] > 0
    ]


def _windows(study: Study, limits: Floats, length: int, progress: Progress) -> list[Window]:
    """A limit is a book's own risk, so of each window only the correlations count."""
    try:
        market = dated_market(study)
    except InputError:
        return []
    history, books, windows = market.history, np.arange(len(limits)), []
    if history is None or history.period is None or len(history.rows) < length or study.loans or study.assets:
        return []
    gains = history.values @ market.holdings
    for end in np.unique(np.linspace(length, len(gains), MOST_WINDOWS).round().astype(int)).tolist():
        progress(f"Rolling window up to {history.rows[end - 1]}")
        model = NormalRisk(split(np.atleast_2d(np.cov(gains[end - length : end].T)))[1])
        worst = model.risk(limits, bad_uses(model, limits, books)[0])
        windows.append(Window(history.rows[end - 1], model.risk(limits, books), worst))
    return windows


def _robust_cost(proposal: LimitResult, progress: Progress) -> float | None:
    """In profit, whatever the objective."""
    with suppress(NoSolutionError):
        plain = replace(proposal.study, correlation_cases=(), stress_correlations=Grid())
        return design_limits(plain, progress=progress).top.gain - proposal.top.gain
    return None
