"""What a pin costs and who pays, and how a desk's pinned figure can be handed to its books."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from limitdesk.arrays import Floats
from limitdesk.faults import NoSolutionError
from limitdesk.limits.problem.restraint import is_restraint
from limitdesk.limits.solver.rounding import multiple
from limitdesk.study.editing.edits import set_pins

from .design import design_limits
from .result import LimitResult

ROOM = 0.999  # of a cap; settling the margins takes a little


@dataclass(frozen=True, kw_only=True)
class PinCost:
    """This is what a pin does, against the proposal without it."""

    cost: float  # of the objective
    count: int  # of the pins that it is the cost of: a parent's, with those below it
    frees: bool  # one of them holds a book where the restraints would not let it be
    free_limit: float
    others: Mapping[str, float]  # how much more limit each book outside it has with the pin, the largest loss first


@dataclass(frozen=True)
class Handing:
    """These are the limits at which a desk's books would reach its pinned figure, and what that would cost."""

    limits: Mapping[str, float]  # empty where the bounds leave no room
    cost: float = 0.0


def pin_cost(result: LimitResult, name: str) -> PinCost | None:
    """None where the pin is what gives the study a solution."""
    hierarchy = result.study.hierarchy
    pins = [each for each in {name, *hierarchy.subtree(name)} if hierarchy.portfolios[each].pinned_limit is not None]
    try:
        free = design_limits(set_pins(result.study, dict.fromkeys(pins)))
    except NoSolutionError:
        return None
    moves = result.book_limits - free.book_limits
    moves[hierarchy.members[name]] = 0
    moved = [j for j in np.argsort(moves, kind="stable") if abs(moves[j]) > 1e-4 * result.book_limits[j]]
    return PinCost(
        cost=free.objective - result.objective,
        count=len(pins),
        frees=bool(((result.book_limits < free.problem.lower) | (result.book_limits > free.problem.upper)).any()),
        free_limit=free.portfolios[name].limit,
        others={hierarchy.books[j]: float(moves[j]) for j in moved},
    )


def handing(result: LimitResult, desk: str) -> Handing | None:
    """None where its books reach the figure already. The limits are tried, so pinning them leaves a solution."""
    if result.portfolios[desk].is_taken_up:
        return None
    with suppress(NoSolutionError):
        if limits := _raised_in_proportion(result, desk):
            return Handing(limits, result.objective - design_limits(set_pins(result.study, limits)).objective)
    return Handing({})


def _raised_in_proportion(result: LimitResult, desk: str) -> dict[str, float]:
    problem, hierarchy, row = result.problem, result.study.hierarchy, result.portfolios[desk]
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
        return all(measured.reached(limits, cap.portfolio, cap.members).bound <= ROOM * cap.bound.value for cap in caps)

    good, bad = 1.0, 4 * row.limit / (row.reach or row.limit)
    for _ in range(16):
        good, bad = (middle, bad) if fits(raised(middle := (good + bad) / 2)) else (good, middle)
    limits = raised(good)
    return {hierarchy.books[j]: float(limits[j]) for j in members if limits[j] > start[j]}
