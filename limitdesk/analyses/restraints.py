"""Which books the restraints on change hold, or would hold, at some limits. Each maps a book to the setting's name."""

from limitdesk.arrays import Floats
from limitdesk.limits.problem.problem import TOLERANCE, Problem
from limitdesk.limits.problem.restraint import is_restraint

NEAR = 1e-4  # relative: a limit this close to its bound is on it


def held_up(problem: Problem, limits: Floats) -> dict[str, str]:
    """The books that are cut as far as a restraint allows."""
    floors = zip(problem.books, problem.floors, limits.tolist(), strict=True)
    return {book: low.row for book, low, limit in floors if is_restraint(low) and limit <= low.value * (1 + NEAR)}


def held_down(problem: Problem, limits: Floats) -> dict[str, str]:
    """The books that are raised as far as a restraint allows."""
    ceilings = zip(problem.books, problem.ceilings, limits.tolist(), strict=True)
    return {book: top.row for book, top, limit in ceilings if is_restraint(top) and limit >= top.value * (1 - NEAR)}


def moved_too_far(problem: Problem, limits: Floats) -> dict[str, str]:
    """The books whose limits break a restraint."""
    return {
        book: bound.row
        for book, low, high, limit in zip(problem.books, problem.floors, problem.ceilings, limits.tolist(), strict=True)
        for bound, broken in ((low, limit < low.value * (1 - TOLERANCE)), (high, limit > high.value * (1 + TOLERANCE)))
        if broken and is_restraint(bound)
    }
