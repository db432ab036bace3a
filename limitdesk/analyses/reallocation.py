"""From today's limits to the proposal: signals, the frontier, and paths."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..faults import Fault, InputError, NoSolutionError, listed, refuse
from ..formats import amount
from ..limits.frontier import frontier, tangent_limits
from ..limits.moves import distance
from ..limits.path import MOST_STEPS, Stop, Walk, by_periods, climbs_gain_instead
from ..limits.relaxation import Relaxation
from ..limits.rounding import on_grid, round_limits
from ..limits.signals import Signals, signals
from ..limits.statement import state_problem
from ..progress import Progress, silently
from ..results import LimitResult
from ..study import PathPlan, Study
from ..study.checks import table_faults
from .limits import portfolio_limits, with_limits

USUAL_PERIODS = 8
FINE_STEPS = 32  # at least, behind a path that is asked for in periods


@dataclass(frozen=True, eq=False)
class Outlook:
    """Where today's limits stand. Points are (the top portfolio's risk, gain)."""

    limits: LimitResult
    signals: Signals
    today: tuple[float, float]
    proposal: tuple[float, float]
    frontier: Floats
    free_frontier: Floats | None  # without strategic constraints and the cost of moving, where the study has any
    tangent: tuple[float, float] | None


@dataclass(frozen=True, kw_only=True, eq=False)
class Step:
    limits: Mapping[str, float]  # of every portfolio; a parent's is the risk that the guarantee lets it reach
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


def today_signals(result: LimitResult) -> Signals:
    return signals(Relaxation(result.problem), result.today_sizes, result.lot)


def outlook(result: LimitResult, *, progress: Progress = silently) -> Outlook:
    problem, study = result.problem, result.study

    def point(limits: Floats) -> tuple[float, float]:
        return problem.top_risk(limits), problem.gain(limits)

    today, proposal, tangent = point(result.today_sizes), point(result.book_limits), tangent_limits(problem, progress)
    marks, free = [today[0], proposal[0]], None
    if study.constraints or study.settings.move_cost:
        unbound = replace(study, constraints=(), settings=replace(study.settings, move_cost=0.0))
        free = frontier(state_problem(replace(result.risk, study=unbound)), marks, progress)
    touching = None if tangent is None else point(tangent)
    curve = frontier(problem, marks, progress)
    if touching and curve.size and touching[0] < curve[-1, 0]:
        curve = np.array(sorted([*map(tuple, curve), touching]))
    return Outlook(result, today_signals(result), today, proposal, curve, free, touching)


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
    limits = np.array([step.limits[book] for book in problem.books])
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
    prices = signals(walk.relaxation.restated(problem), stop.limits, result.lot).direction
    return Step(
        limits=reached,
        objective=problem.objective(stop.limits),
        gain=problem.net_gain(stop.limits),
        risk=reached[study.hierarchy.top],
        feasible=stop.feasible,
        move=stop.move,
        dual_prices=dict(zip(problem.books, prices.tolist(), strict=True)),
    )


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
            "Returns, risks or costs move with this path. It ends where no further move pays, not at the proposal, "
            "and the objective can fall when the inputs catch up with a move."
        )
    elif len(steps) == 1:
        notes.append("Today's limits are the proposal already.")
    elif max(step.objective for step in steps if step.feasible) > steps[-1].objective + 1e-9 * abs(
        steps[-1].objective
    ) and not climbs_gain_instead(result):
        notes.append("The objective falls a little on the way, since the proposal is in round figures.")
    if walk.dead_end:
        notes.append("After the last step, no limits keep every constraint at the risks then reached.")
    return notes
