"""What a pin costs and who pays, and how a desk's pinned figure can be handed to its books."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from limitdesk.arrays import Floats
from limitdesk.faults import NoSolutionError
from limitdesk.limits.problem.demands import FULLY
from limitdesk.limits.problem.restraint import is_restraint
from limitdesk.limits.solver.rounding import multiple
from limitdesk.study.editing.edits import set_portfolio

from .design import design_limits
from .result import LimitResult


@dataclass(frozen=True, kw_only=True)
class PinCost:
    """This is what a pin does, against the proposal without it."""

    cost: float  # of the objective
    free_limit: float
    others: Mapping[str, float]  # how much more limit each book outside it has with the pin, the largest loss first


def pin_cost(result: LimitResult, name: str) -> PinCost | None:
    """None where the pin is what gives the study a solution."""
    hierarchy = result.study.hierarchy
    try:
        free = design_limits(set_portfolio(result.study, name, "pinned_limit", None))
    except NoSolutionError:
        return None
    moves = result.book_limits - free.book_limits
    moves[hierarchy.members[name]] = 0
    moved = [j for j in np.argsort(moves, kind="stable") if abs(moves[j]) > 1e-4 * result.book_limits[j]]
    return PinCost(
        cost=free.objective - result.objective,
        free_limit=free.portfolios[name].limit,
        others={hierarchy.books[j]: float(moves[j]) for j in moved},
    )


def handed_down(result: LimitResult, desk: str) -> dict[str, float]:
    """Its books' limits, raised in proportion until they reach the desk's. Empty if they do, or none can rise."""
    problem, hierarchy, row = result.problem, result.study.hierarchy, result.portfolios[desk]
    if row.reach >= FULLY * row.limit:
        return {}
    members, step, start = hierarchy.members[desk], result.study.settings.rounding, result.book_limits
    upper = np.array([np.inf if is_restraint(bound) else bound.value for bound in problem.ceilings])
    for j in members:  # a restraint may hide the book's own cap
        upper[j] = min(upper[j], hierarchy.portfolios[hierarchy.books[j]].max_limit or np.inf)
    below = {desk, *hierarchy.subtree(desk)}
    caps = [cap for cap in problem.limit_caps if cap.portfolio in below]

    def raised(factor: float) -> Floats:
        limits = start.copy()
        for j in members:
            limit = min(factor * start[j], upper[j])
            limits[j] = max(start[j], multiple(limit, step, up=False) if step else limit)
        return limits

    def fits(limits: Floats) -> bool:
        measured = problem.measured_at(limits, only=[cap.portfolio for cap in caps])
        return all(measured.reached(limits, cap.portfolio, cap.members).bound <= cap.bound.value for cap in caps)

    good, bad = 1.0, 4 * row.limit / (row.reach or row.limit)
    for _ in range(16):
        good, bad = (middle, bad) if fits(raised(middle := (good + bad) / 2)) else (good, middle)
    limits = raised(good)
    return {hierarchy.books[j]: float(limits[j]) for j in members if limits[j] > start[j]}
