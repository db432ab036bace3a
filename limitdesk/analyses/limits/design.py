"""Optimal limits for a study, and putting them into force."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from limitdesk.arrays import Floats
from limitdesk.faults import Fault, NoSolutionError, listed
from limitdesk.formats import amount
from limitdesk.limits.problem.demands import Aggregation, check_demands
from limitdesk.limits.problem.hurdles import hurdle_warnings
from limitdesk.limits.problem.problem import TOLERANCE, Problem
from limitdesk.limits.problem.regulation import idle_hedge_warnings
from limitdesk.limits.problem.sizes import Sizes, book_sizes
from limitdesk.limits.problem.statement import design_warnings, refuse_if_nothing_earns, state_problem
from limitdesk.limits.problem.strategy import constraint_level
from limitdesk.limits.solver.ratio import optimise
from limitdesk.limits.solver.relaxation import Relaxation
from limitdesk.limits.solver.rounding import multiple, on_grid
from limitdesk.limits.solver.solve import UNCONFIRMED, Optimum
from limitdesk.limits.solver.today import settled
from limitdesk.progress import Progress, silently
from limitdesk.risk.assessment import RiskResult, assess_risk
from limitdesk.risk.matrices import stressed
from limitdesk.risk.normal import NormalRisk
from limitdesk.risk.worst_use.normal import bad_uses
from limitdesk.study import Study
from limitdesk.study.defaults import curve_of, reference_risk
from limitdesk.threads import one_thread

from .capital import economic_capital, regulatory_capital, regulatory_use, targets
from .prices import bound_prices, holding_bounds
from .result import LimitResult, PortfolioLimit


@one_thread()
def design_limits(study: Study, *, progress: Progress = silently) -> LimitResult:
    """The limits that gain most while keeping the guarantee. Raises InputError or NoSolutionError."""
    progress("Measuring risk")
    risk = assess_risk(study, progress=progress)
    return propose(risk, state_problem(risk), progress)


def propose(risk: RiskResult, problem: Problem, progress: Progress = silently) -> LimitResult:
    """Solve, round and recheck a problem that was stated for this risk."""
    study = risk.study
    hierarchy, step = study.hierarchy, study.settings.rounding
    relaxation = Relaxation(problem)
    gridded = on_grid(problem, step) if step else problem
    # Rounded bounds go first: being the tighter, theirs is the conflict to explain.
    optimum = optimise(relaxation.restated(gridded), progress)
    limits = optimum.limits
    if (gridded.floors, gridded.ceilings) != (problem.floors, problem.ceilings):
        optimum = optimise(relaxation.restated(problem), progress)
    refuse_if_nothing_earns(problem, optimum.limits)
    if step:
        progress("Rounding")
    limits = settled(relaxation.restated(gridded), limits, step)
    progress("Checking every portfolio")
    sizes = book_sizes(risk)
    today = sizes["limit"].today
    reached, reached_today = Aggregation(problem, hierarchy, limits), Aggregation(problem, hierarchy, today)
    if problem.broken(limits, step=step):  # the last word, from figures that share nothing with the solver's
        raise NoSolutionError([UNCONFIRMED])
    stated = portfolio_limits(study, problem, limits, reached.guaranteed, step)
    capital = study.settings.risk_budget
    limits_today = {name: hierarchy.portfolios[name].limit for name in hierarchy.names}
    rows = _rows(study, problem, optimum, stated, reached, today)
    return LimitResult(
        risk=risk,
        portfolios=rows,
        objective=problem.objective(limits),
        today_objective=problem.objective(today),
        today_risk=reached_today.guaranteed[hierarchy.top],
        demands_today=check_demands(hierarchy, limits_today, reached_today, capital),
        demands=check_demands(hierarchy, stated, reached, capital),
        rounding_cost=max(0.0, problem.objective(optimum.limits) - problem.objective(limits)),
        bound_prices=bound_prices(problem, optimum),
        status="optimal" if problem.is_convex else "feasible",
        es_gain=optimum.es_gain,
        shortfall=optimum.shortfall if problem.is_convex else 0.0,
        constraint_levels=_constraint_levels(study, problem, sizes, limits),
        misses_equation=any(each.exact and each.shortfall(limits) > 1e-6 for each in problem.requirements),
        targets=targets(study, problem, rows, sizes["exposure"].today),
        regulation=regulatory_use(study, problem, today, limits, rows[hierarchy.top].regulatory_capital or 0.0),
        warnings=(
            *risk.warnings,
            *design_warnings(study),
            *hurdle_warnings(study, problem.hurdle_rates),
            *_contradictions(risk, problem, limits),
            *idle_hedge_warnings(study, problem.regulatory_caps, limits),
        ),
        problem=problem,
        book_limits=limits,
        today_sizes=today,
    )


def _constraint_levels(
    study: Study, problem: Problem, sizes: dict[str, Sizes], proposal: Floats
) -> tuple[tuple[float | None, float | None], ...]:
    level = partial(constraint_level, study, sizes=sizes, profits=problem.gain.profits)
    return tuple((level(each, limits=sizes["limit"].today), level(each, limits=proposal)) for each in study.constraints)


def apply_proposal(result: LimitResult) -> Study:
    """The study with the proposed limits as today's."""
    return with_limits(result.risk, {name: row.limit for name, row in result.portfolios.items()})


def with_limits(risk: RiskResult, limits: Mapping[str, float | None]) -> Study:
    """Figures quoted at the old limit keep it as their reference, or new limits would change the profit curves."""
    study = risk.study
    risks = dict(zip(study.hierarchy.books, risk.book_risks.tolist(), strict=True))
    rows = []
    for row in study.portfolios:
        quoted = row.name in risks and (row.exposure or (row.expected_profit and curve_of(study, row) != "table"))
        reference = reference_risk(row, risks[row.name]) if quoted else row.reference_risk
        rows.append(replace(row, limit=limits[row.name], reference_risk=reference))
    return replace(study, portfolios=tuple(rows))


def portfolio_limits(
    study: Study, problem: Problem, book_limits: Floats, guaranteed: Mapping[str, float], step: float | None
) -> dict[str, float]:
    """A parent's limit is what its books can reach, rounded up as far as its cap allows; a pin stands as typed."""
    hierarchy = study.hierarchy
    caps = dict.fromkeys(hierarchy.names, math.inf)
    for each in problem.limit_caps:
        caps[each.portfolio] = min(caps[each.portfolio], each.bound.value)
    limits = dict(zip(hierarchy.books, book_limits.tolist(), strict=True))
    for name in hierarchy.names:
        if not hierarchy.is_book(name):
            # Under any_use a part cannot outgrow the whole, so the caps above bound it too.
            capping = [name, *hierarchy.ancestors(name)] if problem.any_use else [name]
            cap = min(caps[portfolio] for portfolio in capping)
            reached = multiple(guaranteed[name], step, up=True) if step else guaranteed[name]
            pinned = hierarchy.portfolios[name].pinned_limit
            limits[name] = pinned if pinned is not None else cap if reached >= cap * (1 - TOLERANCE) else reached
    return {name: limits[name] for name in hierarchy.names}


def _contradictions(risk: RiskResult, problem: Problem, limits: Floats) -> Iterator[Fault]:
    """Warnings where the study's own data say that the guarantee promises too much."""
    study, top = risk.study, problem.top
    if risk.scenarios is not None:
        return
    if study.book_correlations and risk.source != "limits":
        estimated = NormalRisk(stressed(risk.book_correlations, study.settings.correlation_stress))
        use = bad_uses(estimated, limits, top.members)[0] if problem.any_use else top.members
        if (reach := estimated.risk(limits, use)) > 1.001 * top.bound.value:
            message = f"the guarantee rests on these; under the estimated ones the proposal allows {amount(reach)}"
            yield Fault(f"{message}, above {top.bound}", "book_correlations")
    losing = [
        book
        for book, size in zip(problem.books, risk.book_risks, strict=True)
        if risk.portfolios[book].risk > size * (1 + 1e-9)
    ]
    if losing:
        message = (
            f"today's risk includes the expected loss of {listed(losing, 4)}, which does not diversify; "
            "the guarantee covers risk without the mean, so measured with it a total can exceed its limit"
        )
        yield Fault(message, "settings", "mean", "value")


def _rows(
    study: Study, problem: Problem, optimum: Optimum, stated: Mapping[str, float], reached: Aggregation, today: Floats
) -> dict[str, PortfolioLimit]:
    hierarchy = study.hierarchy
    limits = np.array([stated[book] for book in hierarchy.books])
    profits, gains = problem.gain.profits.at(limits), problem.gain.by_book(limits)
    today_gains = problem.gain.by_book(today)
    prices = holding_bounds(problem, optimum)
    quoted = np.array([hierarchy.portfolios[book].exposure is not None for book in hierarchy.books])
    regulatory, economic = regulatory_capital(study, problem, limits), economic_capital(problem, limits)
    rows = {}
    for name, limit in stated.items():
        members, limit_today = hierarchy.members[name], hierarchy.portfolios[name].limit
        gain = float(gains[members].sum())
        price, held_by = prices.get(name, (0.0, None))
        rows[name] = PortfolioLimit(
            limit=limit,
            change=None if limit_today is None else limit - limit_today,
            exposure=float((problem.exposure * limits)[members].sum()) if quoted[members].any() else None,
            regulatory_capital=regulatory[name],
            economic_capital=float(economic[members].sum()),
            profit=float(profits[members].sum()),
            gain=gain,
            today_gain=float(today_gains[members].sum()),
            hurdle=float(problem.hurdle_rates[members[0]]) if hierarchy.is_book(name) else None,
            rapm=gain / (study.settings.capital_factor * limit) if limit else None,
            dual_price=None if math.isnan(price) else price,
            held_by=held_by,
            full_use=reached.full_use[name],
            any_use=reached.any_use[name].bound,
            proof_gap=reached.any_use[name].gap,
        )
    return rows
