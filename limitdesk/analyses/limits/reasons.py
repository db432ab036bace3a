"""Why each book's limit moves, as far as the proposal's own prices tell."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from limitdesk.arrays import Floats
from limitdesk.faults import Fault
from limitdesk.formats import amount
from limitdesk.limits.problem.bounds import Bound
from limitdesk.limits.problem.problem import TOLERANCE
from limitdesk.limits.solver.proposal.settling import Answer
from limitdesk.risk.assessment import RiskResult

LEAST_HEDGE = 1.01  # the total risk without a book over that with it, from which the book counts as a hedge


@dataclass(frozen=True, kw_only=True)
class Reason:
    """A reason sets what a unit of a book's limit earns in a year against what it costs, at today's limit."""

    size: float  # today's limit; without one today's risk, or else the unrounded proposal
    earns: float
    charges: float  # the hurdle, funding and moving
    scarcity: float  # what the room that it takes would earn in other books; negative where it makes room
    scarce: tuple[Bound, ...]  # the bounds in which it takes that room, the dearest first
    stops_at: Bound | None  # the floor or ceiling that keeps the limit from going where the surplus points
    forced_by: Bound | None  # the one that today's limit breaks, and to which it goes against the surplus
    unrounded: float
    total_without: float | None  # today's total risk without the book, where the book lowers it

    @property
    def surplus(self) -> float:
        return self.earns - self.charges - self.scarcity


def reasons_for(risk: RiskResult, answer: Answer) -> dict[str, Reason]:
    problem, scarcity, exact = answer.problem, answer.scarcity, answer.optimum.limits
    facing = np.where(exact < scarcity.sizes, np.nextafter(scarcity.sizes, 0), scarcity.sizes)
    earns, net = problem.gain.profits.slope(facing), problem.gain.slope(facing)
    hair, without = TOLERANCE * exact.max(), _totals_without_hedges(risk)
    reasons = {}
    for j, book in enumerate(problem.books):
        costs, floor, ceiling = scarcity.costs[:, j], problem.floors[j], problem.ceilings[j]
        rising, move = net[j] > costs.sum(), exact[j] - problem.today[j]
        ahead, moving = ceiling if rising else floor, floor if move > 0 else ceiling
        forced = abs(move) > hair and rising != (move > 0) and abs(exact[j] - moving.value) <= hair
        reasons[book] = Reason(
            size=float(scarcity.sizes[j]),
            earns=float(earns[j]),
            charges=float(earns[j] - net[j]),
            scarcity=float(costs.sum()),
            scarce=tuple(scarcity.bounds[k] for k in np.argsort(-np.abs(costs)) if costs[k]),
            stops_at=ahead if ahead.table and abs(exact[j] - ahead.value) <= hair else None,
            forced_by=moving if forced and moving.table else None,
            unrounded=float(exact[j]),
            total_without=without.get(j),
        )
    return reasons


def _totals_without_hedges(risk: RiskResult) -> dict[int, float]:
    hierarchy = risk.study.hierarchy
    hedges = [j for j, book in enumerate(hierarchy.books) if risk.portfolios[book].component < 0]
    if not hedges:
        return {}
    others = (np.arange(len(hierarchy.books)) != np.array(hedges)[:, None]).astype(float)
    totals: Floats = risk.losses.of_groups(others, risk.study.settings.measure)
    today = risk.portfolios[hierarchy.top].risk
    return {j: total for j, total in zip(hedges, totals.tolist(), strict=True) if total > LEAST_HEDGE * today > 0}


def hedge_warnings(risk: RiskResult, reasons: dict[str, Reason], today: Floats, limits: Floats) -> Iterator[Fault]:
    """For each book that lowers the total risk, and whose limit is cut."""
    total = risk.portfolios[risk.study.hierarchy.top].risk
    for (book, reason), before, after in zip(reasons.items(), today.tolist(), limits.tolist(), strict=True):
        if reason.total_without is not None and after < before * (1 - 1e-6):
            row = risk.study.hierarchy.portfolios[book]
            cut = f"the limit is cut from {amount(before)} to {amount(after)}"
            if row.limit is None:
                cut = f"the limit of {amount(after)} is below today's risk of {amount(before)}"
            message = (
                f"{cut}, although the book lowers the total risk: without it, today's would be "
                f"{reason.total_without / total - 1:.0%} higher"
            )
            pinned = row.pinned_limit is not None
            advice = "" if pinned else ". A floor of today's size would keep it"
            yield Fault(message + advice, "portfolios", book, "pinned_limit" if pinned else "min_limit")
