"""Optimal limits for a study, and putting them into force."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..faults import Fault, NoSolutionError, listed
from ..formats import amount
from ..limits.demands import Aggregation, aggregate, check_demands
from ..limits.hurdles import hurdle_warnings
from ..limits.problem import TOLERANCE, Bound, Cell, Problem
from ..limits.profit import curve_of, reference_risk
from ..limits.ratio import optimise
from ..limits.regulation import idle_hedge_warnings
from ..limits.relaxation import Relaxation
from ..limits.rounding import multiple, on_grid, round_limits
from ..limits.sizes import book_sizes, today_sizes
from ..limits.solve import UNCONFIRMED, Optimum
from ..limits.statement import design_warnings, refuse_if_nothing_earns, state_problem
from ..limits.strategy import constraint_level
from ..progress import Progress, silently
from ..results import LimitResult, PortfolioLimit, RiskResult
from ..risk.matrices import stressed
from ..risk.normal import NormalRisk
from ..risk.worst_use import bad_uses
from ..study import Study
from ..threads import one_thread
from .risk import assess_risk


@one_thread()
def design_limits(study: Study, *, progress: Progress = silently) -> LimitResult:
    """The limits that gain most while keeping the guarantee. Raises InputError or NoSolutionError."""
    progress("Measuring risk")
    risk = assess_risk(study, progress=progress)
    problem, hierarchy, step = state_problem(risk), study.hierarchy, study.settings.rounding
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
        limits = round_limits(relaxation.restated(gridded), limits, step, nearest=problem.ratio)
    progress("Checking every portfolio")
    today = today_sizes(risk)
    reached, reached_today = aggregate(problem, hierarchy, limits), aggregate(problem, hierarchy, today)
    if problem.broken(limits, step=step):  # the last word, from figures that share nothing with the solver's
        raise NoSolutionError([UNCONFIRMED])
    stated = portfolio_limits(study, problem, limits, reached.guaranteed, step)
    capital = study.settings.risk_budget
    limits_today = {name: hierarchy.portfolios[name].limit for name in hierarchy.names}
    return LimitResult(
        risk=risk,
        portfolios=_rows(study, problem, optimum, stated, reached, today),
        objective=problem.objective(limits),
        today_objective=problem.objective(today),
        today_risk=reached_today.guaranteed[hierarchy.top],
        demands_today=check_demands(hierarchy, limits_today, reached_today, capital),
        demands=check_demands(hierarchy, stated, reached, capital),
        rounding_cost=max(0.0, problem.objective(optimum.limits) - problem.objective(limits)),
        bound_prices=_bound_prices(problem, optimum),
        status="optimal" if problem.is_convex else "feasible",
        es_gain=optimum.es_gain,
        shortfall=optimum.shortfall if problem.is_convex else 0.0,
        warnings=(
            *risk.warnings,
            *design_warnings(study),
            *hurdle_warnings(study, problem.hurdle_rates),
            *_contradictions(risk, problem, limits),
            *idle_hedge_warnings(study, problem, limits),
        ),
        problem=problem,
        book_limits=limits,
        today_sizes=today,
    )


def economic_capital(problem: Problem, limits: Floats) -> Floats:
    """Each book's Euler share of the risk that the guarantee allows, so a hedge that may stand idle has none."""
    worst = problem.guaranteed(limits, problem.caps[0].members)
    return problem.capital_factor * (1 + worst.gap) * limits * problem.model.gradient(limits, worst.use)


def regulatory_capital(study: Study, problem: Problem, limits: Floats) -> dict[str, float | None]:
    """By portfolio: its books' charges and shares of the market charge, and the operational risk in it (19.43)."""
    hierarchy, charged = study.hierarchy, problem.regulatory
    if charged is None:
        return dict.fromkeys(hierarchy.names)
    by_book = charged.by_book(limits)
    return {
        name: float(by_book[hierarchy.members[name]].sum())
        + sum(charged.op_risk.get(each, 0.0) for each in hierarchy.subtree(name))
        for name in hierarchy.names
    }


def constraint_levels(result: LimitResult) -> list[tuple[float | None, float | None]]:
    """What each strategic constraint measures, today and under the proposal."""
    study, sizes, profits = result.study, book_sizes(result.risk), result.problem.gain.profits
    return [
        (
            constraint_level(study, each, sizes, profits, result.today_sizes),
            constraint_level(study, each, sizes, profits, result.book_limits),
        )
        for each in study.constraints
    ]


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
    caps = {cap.portfolio: cap.bound.value for cap in problem.caps}
    limits = dict(zip(hierarchy.books, book_limits.tolist(), strict=True))
    for name in hierarchy.names:
        if not hierarchy.is_book(name):
            # Under any_use a part cannot outgrow the whole, so the caps above bound it too.
            capping = [name, *hierarchy.ancestors(name)] if problem.any_use else [name]
            cap = min(caps.get(each, math.inf) for each in capping)
            reached = multiple(guaranteed[name], step, up=True) if step else guaranteed[name]
            pinned = hierarchy.portfolios[name].pinned_limit
            limits[name] = pinned if pinned is not None else cap if reached >= cap * (1 - TOLERANCE) else reached
    return {name: limits[name] for name in hierarchy.names}


def _contradictions(risk: RiskResult, problem: Problem, limits: Floats) -> Iterator[Fault]:
    """Warnings where the study's own data say that the guarantee promises too much."""
    study, top = risk.study, problem.caps[0]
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
    prices = _holding_bounds(problem, optimum)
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


def _priced_bounds(problem: Problem, optimum: Optimum) -> Iterator[tuple[str | None, Bound, float]]:
    """Each bound, with the portfolio whose limit it holds and its price."""
    for book, price in enumerate(optimum.book_prices.tolist()):
        yield problem.books[book], problem.floors[book] if price < 0 else problem.ceilings[book], price
    for cap, price in zip(problem.caps, optimum.cap_prices.tolist(), strict=True):
        yield cap.portfolio or None, cap.bound, price
    for requirement, price in zip(problem.requirements, optimum.requirement_prices.tolist(), strict=True):
        side = (
            requirement.exact
            and price > 0
            and {"min": "max", "min_exposure": "max_exposure"}.get(requirement.bound.column)
        )
        yield None, replace(requirement.bound, column=side) if side else requirement.bound, price


def _bound_prices(problem: Problem, optimum: Optimum) -> dict[Cell, float | None]:
    """Per unit of the typed figure. A band bounds many books at once, so their prices add up."""
    prices: dict[Cell, float] = defaultdict(float)
    for name, bound, price in _priced_bounds(problem, optimum):
        if price and bound.table:
            prices[bound.cell] += math.nan if _closed_from_above(name, bound) else price * bound.per_typed
            for cell, weight in bound.also:
                prices[cell] += price * weight
    return {cell: None if math.isnan(price) else price for cell, price in prices.items()}


def _holding_bounds(problem: Problem, optimum: Optimum) -> dict[str, tuple[float, str | None]]:
    """For each portfolio that a bound holds: the price per unit of limit, and the bound's name."""
    held: dict[str, tuple[float, str | None]] = {}
    for name, bound, price in _priced_bounds(problem, optimum):
        if price and _closed_from_above(name, bound):
            held[bound.row] = math.nan, bound.column
        elif price and name:
            names = {"settings": bound.row, "portfolios": bound.column, "constraints": f"constraint {bound.row}"}
            held[name] = price, names.get(bound.table, "min_limit" if price < 0 else None)  # no limit is below 0
    return held


def _closed_from_above(name: str | None, bound: Bound) -> bool:
    return bound.table == "portfolios" and name not in (None, bound.row)
