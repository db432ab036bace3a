"""Efficient frontiers, with and without the regulatory and the strategic constraints."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..limits.frontier import FrontierPoint, Tracer, best_ratio, undominated
from ..limits.statement import state_problem
from ..progress import Progress, silently
from ..results import LimitResult
from ..study import Study
from ..threads import one_thread


@dataclass(frozen=True, kw_only=True, eq=False)
class FrontierResult:
    limits: LimitResult
    today: FrontierPoint
    proposal: FrontierPoint
    points: Sequence[FrontierPoint]  # under every constraint but the capital, by rising risk
    tangent: FrontierPoint | None  # the best RAROC
    without_strategy: Sequence[FrontierPoint]  # empty unless the study has constraints or a cost of moving
    unregulated: Sequence[FrontierPoint]  # empty without regulation
    both_bind: tuple[float, float | None] | None  # the risks between which both kinds of capital are used up
    regulatory_cost: float | None  # the yearly gain that regulation forgoes at today's capital


@one_thread()
def efficient_frontier(result: LimitResult, *, progress: Progress = silently) -> FrontierResult:
    problem, study = result.problem, result.study
    today, proposal = (FrontierPoint.at(problem, limits) for limits in (result.today_sizes, result.book_limits))
    marks = [today.risk, proposal.risk]

    def tracer_for(variant: Study) -> Tracer:
        return Tracer(state_problem(replace(result.risk, study=variant)), marks, progress)

    tracer, tangent = Tracer(problem, marks, progress), best_ratio(problem, progress)
    points, without_strategy, unregulated, interval, cost = tracer.trace(), [], [], None, None
    if study.constraints or study.settings.move_cost:
        without_strategy = tracer_for(
            replace(study, constraints=(), settings=replace(study.settings, move_cost=0.0))
        ).trace()
    if study.settings.regulation != "none":
        free = tracer_for(replace(study, settings=replace(study.settings, regulation="none")))
        unregulated, with_rules, without = free.trace(), tracer.at(problem.capital), free.at(problem.capital)
        if with_rules and without:
            cost = max(0.0, without.gain - with_rules.gain) if with_rules.regulation_binds else 0.0
        if ends := tracer.both_bind(points):
            interval, points = (ends[0].risk, ends[1].risk if ends[1] else None), [*points, ends[0]]
    if tangent and points and tangent.risk < max(point.risk for point in points):
        points.append(tracer.at(tangent.risk * (1 + 1e-9)) or tangent)
    if tangent and not problem.is_convex:  # the ratio's own run may miss a better neighbourhood
        tangent = max([tangent, *points], key=lambda point: point.gain / point.risk if point.risk else -np.inf)
    distinct = {f"{point.risk:.7g}": point for point in points}
    return FrontierResult(
        limits=result,
        today=today,
        proposal=proposal,
        points=undominated(list(distinct.values())),
        tangent=tangent,
        without_strategy=without_strategy,
        unregulated=unregulated,
        both_bind=interval,
        regulatory_cost=cost,
    )


def curve(points: Sequence[FrontierPoint]) -> Floats:
    """Rows of (risk, gain)."""
    return np.array([(point.risk, point.gain) for point in points]).reshape(-1, 2)
