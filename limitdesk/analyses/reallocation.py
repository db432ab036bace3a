"""From today's limits to the proposal: signals, the frontier, and paths."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from ..arrays import Floats
from ..faults import Fault, InputError, NoSolutionError, listed, refuse
from ..formats import amount
from ..limits.moves import distance
from ..limits.path import AS_TYPED, MOST_STEPS, Stop, Walk, by_periods, climbs_gain_instead
from ..limits.problem import Bound
from ..limits.relaxation import Relaxation
from ..limits.rounding import on_grid, round_limits
from ..limits.signals import Signals, signals
from ..progress import Progress, silently
from ..results import LimitResult
from ..study import PathPlan, Study
from ..study.checks import table_faults
from ..threads import one_thread
from .limits import portfolio_limits, with_limits

USUAL_PERIODS = 8
FINE_STEPS = 32  # at least, behind a path that is asked for in periods


@dataclass(frozen=True, eq=False)
class Outlook:
    """Where today's limits stand."""

    limits: LimitResult
    signals: Signals
    broken: tuple[Bound, ...]  # by today's limits


@dataclass(frozen=True, kw_only=True, eq=False)
class Step:
    limits: Mapping[str, float]  # of every portfolio; a parent's is the risk that the guarantee lets it reach
    positions: Floats  # the books' limits for the same positions at today's risks; they differ where risks move
    objective: float
    gain: float
    risk: float
    feasible: bool
    move: str
    dual_prices: Mapping[str, float]  # by book: positive where growing pays, negative where shrinking does


@dataclass(frozen=True, kw_only=True, eq=False)
class PathResult:
    """Step 0 is today."""

    limits: LimitResult
    plan: PathPlan
    steps: tuple[Step, ...]
    notes: tuple[str, ...]


@one_thread()
def outlook(result: LimitResult, *, progress: Progress = silently) -> Outlook:
    progress("Pricing today's limits")
    problem, today = replace(result.problem, ratio=prices_ratio(result)), result.today_sizes
    broken = problem.broken(today, AS_TYPED, result.study.settings.rounding)
    return Outlook(result, signals(Relaxation(problem), today, result.lot), tuple(broken))


def prices_ratio(result: LimitResult) -> bool:
    """Whether signals are in RAROC. They are in profit where that is what leads to the proposal."""
    return result.problem.ratio and not climbs_gain_instead(result)


@one_thread()
def plan_path(result: LimitResult, plan: PathPlan, *, progress: Progress = silently) -> PathResult:
    """Steps from today's limits that each keep every constraint and the guarantee. Raises InputError."""
    refuse(table_faults(replace(result.study, paths=(plan,))))
    if plan.step and plan.periods:
        raise InputError([Fault("give a step or a number of periods, not both", "paths", plan.name, "periods")])
    way, periods = distance(result.today_sizes, result.book_limits), int(plan.periods or USUAL_PERIODS)
    if plan.step and way / plan.step > MOST_STEPS / 2:
        least = amount(float(f"{2.02 * way / MOST_STEPS:.3g}"))
        message = f"the limits have to move by {amount(way)} in all, so a step must be at least {least}"
        raise InputError([Fault(message, "paths", plan.name, "step")])
    step = plan.step or (way or result.book_limits.sum() or 1.0) / (periods * math.ceil(FINE_STEPS / periods))
    walk = Walk(result, plan, step, progress)
    progress(f"{plan.name}: pricing the steps")
    steps = tuple(_step(result, walk, stop) for stop in (walk.stops if plan.step else by_periods(walk.stops, periods)))
    return PathResult(limits=result, plan=plan, steps=steps, notes=tuple(_notes(result, plan, walk, steps)))


def plan_paths(result: LimitResult, plans: Sequence[PathPlan], *, progress: Progress = silently) -> list[PathResult]:
    return [plan_path(result, plan, progress=progress) for plan in plans]


def apply_step(path: PathResult, number: int) -> Study:
    """The study with a step's limits as today's, rounded like a proposal if they keep every constraint."""
    result, step = path.limits, path.steps[number]
    study, problem, unit = result.study, result.problem, result.study.settings.rounding
    limits = step.positions
    rounded_to = None
    if unit and not problem.broken(limits, 1e-6, unit):
        with suppress(NoSolutionError):
            limits, rounded_to = round_limits(Relaxation(on_grid(problem, unit)), limits, unit, nearest=True), unit
    reached = _reached(study, Stop(limits, problem, step.move))
    stated = portfolio_limits(study, problem, limits, reached, rounded_to)
    return with_limits(result.risk, {name: max(limit, reached[name] * (1 - 1e-9)) for name, limit in stated.items()})


def _reached(study: Study, stop: Stop) -> dict[str, float]:
    hierarchy = study.hierarchy
    books = dict(zip(hierarchy.books, stop.limits.tolist(), strict=True))
    return {
        name: books[name] if name in books else stop.problem.guaranteed(stop.limits, hierarchy.members[name]).bound
        for name in hierarchy.names
    }


def _step(result: LimitResult, walk: Walk, stop: Stop) -> Step:
    study = result.study
    problem, reached = stop.problem, _reached(study, stop)
    priced = replace(problem, ratio=False) if problem.ratio and not prices_ratio(result) else problem
    # Today's are those of `outlook`, which knows none of the corners met later on the way.
    relaxation = Relaxation(priced) if stop.move == "today" else walk.relaxation.restated(priced)
    prices = signals(relaxation, stop.limits, result.lot).direction
    return Step(
        limits=reached,
        positions=stop.limits / stop.risks,
        objective=problem.objective(stop.limits),
        gain=problem.net_gain(stop.limits),
        risk=reached[study.hierarchy.top],
        feasible=stop.feasible,
        move=stop.move,
        dual_prices=dict(zip(problem.books, prices.tolist(), strict=True)),
    )


def _counts_from_today(study: Study) -> bool:
    return bool(study.settings.move_cost) or any(each.rule.endswith(("band", "turnover")) for each in study.constraints)


def _notes(result: LimitResult, plan: PathPlan, walk: Walk, steps: Sequence[Step]) -> list[str]:
    notes = []
    if walk.broken_today:
        restored = next(number for number, step in enumerate(steps) if step.feasible)
        notes.append(
            f"Today's limits break {listed(list(dict.fromkeys(map(str, walk.broken_today))), 4)}. The path first "
            f"takes the shortest way back, which may lower the objective; all constraints hold from step {restored}."
        )
    if climbs_gain_instead(result):
        notes.append("Only the capital fixes the size of the limits, so the path raises profit, and RAROC may fall.")
    if plan.inputs_move:
        notes.append(
            "Returns, risks or costs move with this path, so it ends where it is best once they have moved, not at the "
            "proposal. Steps on the way count the inputs of the step before, so they can dip, or lie above the end."
            if steps[-1].move != "today"
            else "With returns, risks or costs that move this much, no move pays."
        )
    elif walk.ends_short:
        notes.append(
            "Scenario VaR is not convex: no feasible, rising way was found from the last step to the proposal."
        )
    elif len(steps) == 1:
        notes.append("Today's limits are the proposal already.")
    elif max(step.objective for step in steps if step.feasible) > steps[-1].objective + 1e-9 * abs(
        steps[-1].objective
    ) and not climbs_gain_instead(result):
        notes.append("The objective falls a little on the way, since the proposal is in round figures.")
    if walk.dead_end:
        notes.append("Further steps would break a constraint once returns and risks have moved.")
    if _counts_from_today(result.study):
        notes.append("Bands, turnover and the cost of moving count from today's limits; applying a step restarts them.")
    return notes
