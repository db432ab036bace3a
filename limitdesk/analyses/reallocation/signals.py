"""Whom to give more limit and whom to take it from, at today's limits."""

from dataclasses import dataclass, replace

from limitdesk.analyses.limits.result import LimitResult
from limitdesk.limits.paths.moves import AS_TYPED
from limitdesk.limits.paths.signals import Signals, signals
from limitdesk.limits.problem.bounds import Bound
from limitdesk.limits.solver.relaxation import Relaxation
from limitdesk.progress import Progress, silently
from limitdesk.threads import one_thread


@dataclass(frozen=True, eq=False)
class SignalsResult:
    """This result says which books should grow or shrink from today's limits, and what those limits break."""

    limits: LimitResult
    signals: Signals
    broken: tuple[Bound, ...]  # by today's limits


@one_thread()
def price_limits(result: LimitResult, *, progress: Progress = silently) -> SignalsResult:
    progress("Pricing today's limits")
    problem, today = replace(result.problem, ratio=result.prices_ratio), result.today_sizes
    broken = problem.broken(today, AS_TYPED, result.study.settings.rounding)
    return SignalsResult(result, signals(Relaxation(problem), today, result.lot), tuple(broken))
