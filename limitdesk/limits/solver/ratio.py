"""Either objective: the gain, or RAROC, the gain over the capital at risk.

A concave gain over a convex risk has no local optimum but the global one. Dinkelbach's method finds it: charge the
gain with the best ratio so far times the risk, maximise that, and repeat until nothing is left.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from limitdesk.arrays import Floats
from limitdesk.faults import Fault, NoSolutionError
from limitdesk.limits.problem.problem import Problem
from limitdesk.progress import Progress, silently

from . import conflicts
from .relaxation import Relaxation
from .solve import UNCONFIRMED, Optimum, maximise_gain
from .today import or_from_today

VAR_ROUNDS = 6
NOTHING_EARNS = Fault(
    "within the bounds, no limits earn an expected_profit above their costs, so there is no best RAROC",
    "portfolios",
    column="expected_profit",
)
RISKLESS = Fault(
    "some books hedge each other exactly and still earn, so RAROC has no bound; "
    "set guarantee to any_use, or set a correlation_stress",
    "settings",
    "objective",
    "value",
)


def optimise(relaxation: Relaxation, progress: Progress = silently) -> Optimum:
    problem = relaxation.problem
    conflicts.refuse_contradictory_shares(problem)
    optimum = maximise_gain(relaxation, progress)
    conflicts.refuse_closing_down(problem, optimum.limits, optimum.point.requirement_prices)
    if not problem.ratio:
        return optimum
    gain = problem.net_gain(optimum.limits)
    if gain <= 0:
        raise NoSolutionError([NOTHING_EARNS])
    if problem.scale_is_fixed:
        if problem.is_convex:
            return maximise_ratio(relaxation, optimum.limits, progress)
        return or_from_today(
            relaxation,
            lambda: maximise_ratio(relaxation, _var_start(relaxation, optimum.limits, progress), progress),
            lambda each: maximise_ratio(each, problem.today, progress),
            lambda found: problem.objective(found.limits),
        )
    # Nothing else fixes the scale, so the capital does, and the best ratio is the best gain.
    if optimum.cap_prices[problem.top_place] == 0:
        return _repriced(optimum, np.nan)  # the gain's prices are not the ratio's where capital stays unused
    cap_prices = optimum.cap_prices.copy()
    cap_prices[problem.top_place] -= gain / problem.capital
    return _repriced(replace(optimum, cap_prices=cap_prices), 1 / (problem.capital_factor * problem.capital))


def maximise_ratio(relaxation: Relaxation, limits: Floats, progress: Progress = silently) -> Optimum:
    """From feasible limits. While the gain is negative the answer is better than these, but may not be the best."""
    problem, start = relaxation.problem, None
    try:
        for _ in range(40):
            optimum = maximise_gain(relaxation.restated(charged(problem, limits)), progress, start=start, near=limits)
            ratios = [problem.net_gain(each) / _risk(problem, each) for each in (limits, optimum.limits)]
            limits, start = optimum.limits, optimum.point
            if (
                abs(ratios[1] - ratios[0]) * _risk(problem, limits)
                <= 1e-10 * problem.gain.size(limits) + optimum.shortfall
            ):
                return _repriced(optimum, 1 / (problem.capital_factor * _risk(problem, limits)))
    finally:
        relaxation.restated(problem)
    raise NoSolutionError([UNCONFIRMED])


def _var_start(relaxation: Relaxation, limits: Floats, progress: Progress) -> Floats:
    """Under scenario VaR `maximise_ratio` stays near its start, so look further first: from the best ratio under ES."""
    problem, starts = relaxation.problem, [limits]
    with suppress(NoSolutionError):
        starts.append(optimise(Relaxation(problem.with_es), progress).limits)
    best = max(starts, key=problem.objective)
    with suppress(NoSolutionError):
        for _ in range(VAR_ROUNDS):
            found = maximise_gain(relaxation.restated(charged(problem, best)), progress).limits
            if problem.objective(found) <= problem.objective(best) * (1 + 1e-4):
                break
            best = found
    relaxation.restated(problem)
    return best


def charged(problem: Problem, limits: Floats) -> Problem:
    """The problem whose gain rises from these limits exactly where the objective does."""
    if not problem.ratio:
        return problem
    worst = problem.top.reached(limits)
    ratio = problem.net_gain(limits) / worst.found if worst.found else 0.0
    if ratio >= 0:
        return replace(problem, risk_charge=ratio)
    tangent = ratio * problem.top.gradient(limits)  # a reward for risk is not concave, but its tangent is
    return replace(problem, gain=replace(problem.gain, linear=problem.gain.linear - tangent))


def _risk(problem: Problem, limits: Floats) -> float:
    risk = problem.top.reached(limits).found
    if risk <= 1e-5 * limits.max():
        raise NoSolutionError([RISKLESS])
    return risk


def _repriced(optimum: Optimum, factor: float) -> Optimum:
    books, caps, requirements = (
        np.where(prices == 0, 0, prices * factor)
        for prices in (optimum.book_prices, optimum.cap_prices, optimum.requirement_prices)
    )
    return replace(optimum, book_prices=books, cap_prices=caps, requirement_prices=requirements)
