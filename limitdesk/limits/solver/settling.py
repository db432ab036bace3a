"""Limits with the margins that they themselves need. Margins depend on the mix, and the mix a little on them."""

from dataclasses import dataclass, replace

import numpy as np

from limitdesk.arrays import Floats
from limitdesk.faults import NoSolutionError
from limitdesk.formats import percent
from limitdesk.limits.problem.problem import Problem
from limitdesk.limits.problem.statement import refuse_if_nothing_earns
from limitdesk.progress import Progress

from .ratio import optimise
from .relaxation import Relaxation
from .rounding import on_grid
from .solve import UNCONFIRMED, Optimum
from .today import to_propose

FREE_ROUNDS, MOST_ROUNDS = 4, 14  # after the first few, margins only rise
SETTLED = 2e-3  # a margin this much above its need wastes nothing worth another round
ROOM = 2e-4


@dataclass(frozen=True, eq=False)
class Answer:
    """An answer is a problem's optimum with the limits to propose, which may be rounded."""

    problem: Problem
    optimum: Optimum
    limits: Floats


def settle(problem: Problem, step: float | None, progress: Progress) -> Answer:
    """Solve and measure in turn, until the limits keep every cap with the margins measured at those very limits."""
    if problem.assurance is None:
        return _answer(problem, step, progress)
    level, kept, refused = problem.assurance.level, None, False
    for number in range(MOST_ROUNDS):
        try:
            answer = _answer(problem, step, progress)
        except NoSolutionError as error:
            if kept:
                return kept
            if refused or (number and not problem.lower.any()):
                raise _with_margin(error, level) from error
            # The conflict may lie with margins that were measured for another mix.
            problem, refused = problem.measured_at(problem.lower if problem.lower.any() else problem.lower + 1), True
            continue
        progress(f"Measuring the margins for an assurance of {percent(level)}")
        needed, used = problem.measured_at(answer.limits), problem.margins
        if not needed.broken(answer.limits, step=step):
            binding = _binding(answer)
            kept = replace(answer, problem=problem.with_margins({**needed.margins, **_spare(answer, needed, binding)}))
            if number >= FREE_ROUNDS or all(used.get(n, 1.0) <= needed.margins[n] * (1 + SETTLED) for n in binding):
                return kept
        room = 1 + ROOM * 2.0**number * bool(number)
        least = used if number >= FREE_ROUNDS else {}
        problem = problem.with_margins({n: max(each * room, least.get(n, 0.0)) for n, each in needed.margins.items()})
    if kept:
        return kept
    raise NoSolutionError([UNCONFIRMED])


def _binding(answer: Answer) -> list[str]:
    problem = answer.problem
    assert problem.assurance
    priced = (cap for cap, price in zip(problem.caps, answer.optimum.cap_prices, strict=True) if np.nan_to_num(price))
    return [cap.portfolio for cap in priced if cap in problem.limit_caps and cap.portfolio in problem.assurance.parents]


def _spare(answer: Answer, needed: Problem, binding: list[str]) -> dict[str, float]:
    """Where a cap binds, the margin that was solved with stands if it is enough, so that the limit is the cap."""
    return {name: max(answer.problem.margins.get(name, 1.0), needed.margins[name]) for name in binding}


def _with_margin(error: NoSolutionError, level: float) -> NoSolutionError:
    """On the faults about a cap on risk."""
    said = f". That includes the margin for an assurance of {percent(level)}, which moves a little with the limits"
    capped = ("capital", "risk_share", "max_limit", "pinned_limit")
    return NoSolutionError(
        replace(fault, message=fault.message + said)
        if " too low " in fault.message and (fault.row in capped or fault.column in capped)
        else fault
        for fault in error.faults
    )


def _answer(problem: Problem, step: float | None, progress: Progress) -> Answer:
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
    return Answer(problem, optimum, to_propose(relaxation.restated(gridded), limits, step))
