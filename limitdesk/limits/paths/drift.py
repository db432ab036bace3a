"""Inputs that move with a path: Baud et al.'s (37) to (39)."""

from dataclasses import replace

import numpy as np

from limitdesk.arrays import Floats
from limitdesk.limits.problem.gain.book_sum import Move
from limitdesk.limits.problem.gain.sizes import Drift, book_sizes
from limitdesk.limits.problem.problem import Problem
from limitdesk.limits.problem.restraint import is_restraint
from limitdesk.limits.problem.statement import state_problem
from limitdesk.limits.solver.ratio import charged
from limitdesk.study import PathPlan
from limitdesk.study.defaults import size_basis

from .route import Route


class Drifting:
    """This is the problem as it stands once a path has moved the books' returns and risks.

    `positions` are the books' sizes counted in today's limits, so that they stay put when risk moves.
    """

    def __init__(self, route: Route, plan: PathPlan, positions: Floats, paid: float) -> None:
        self._route, self._plan = route, plan
        sizes = book_sizes(route.risk)[size_basis(route.risk.study)]
        total = sizes.today.sum() or sizes.per_limit @ route.proposal
        self._shares, self._today = sizes.per_limit * positions / total, sizes.today / total
        self.drift = drift_at(plan, self._shares, self._today)
        problem = state_problem(route.risk, self.drift).with_margins(route.problem.margins)
        floors = tuple(  # a book's growing risk is no licence to cut its positions by more than the largest change
            replace(floor, value=floor.value * risk) if is_restraint(floor) else floor
            for floor, risk in zip(problem.floors, self.drift.risks.tolist(), strict=True)
        )
        self.problem = replace(problem, floors=floors, sunk_cost=paid)
        self.limits = positions * self.drift.risks
        self.step_cost = (plan.step_cost or 0) * sizes.per_limit / self.drift.risks
        self._share_per_limit = sizes.per_limit / self.drift.risks / total

    def with_foresight(self) -> Problem:
        """The problem of the next step: moving pays its cost, and for what it does to the whole book's inputs."""
        problem, limits, plan, today = self.problem, self.limits, self._plan, self._today
        away_up, away_down = self._shares >= today * (1 - 1e-9), self._shares <= today * (1 + 1e-9)
        decay = np.divide(
            plan.return_decay or 0, today, out=np.full(len(today), plan.entry_decay or 0.0), where=today > 0
        )
        lost_profit = np.maximum(problem.gain.profits.at(limits), 0) * decay * self.drift.returns
        risk_price = charged(problem, limits).risk_charge if problem.ratio else self._route.risk_price
        marginal_risk = problem.top.gradient(limits)
        limit_price = risk_price * marginal_risk + problem.capital_factor * problem.hurdle_rates  # a hedge's is below 0
        added_risk = limit_price * limits * (plan.risk_growth or 0) / self.drift.risks
        up = self.step_cost + away_up * (lost_profit + added_risk) * self._share_per_limit
        down = self.step_cost + away_down * added_risk * self._share_per_limit
        # A hedge gains from more risk whichever way it moves. That is not concave, so take the proposal's side.
        rising = self._route.proposal >= self._route.today
        up, down = np.where(rising, up, np.maximum(up, -down)), np.where(rising, np.maximum(down, -up), down)
        tilt = (up - down) / 2
        gain = replace(
            problem.gain, linear=problem.gain.linear - tilt, moves=(*problem.gain.moves, Move(limits, (up + down) / 2))
        )
        return replace(problem, gain=gain, sunk_cost=problem.sunk_cost - float(tilt @ limits))


def drift_at(plan: PathPlan, shares: Floats, shares_today: Floats) -> Drift:
    growth = np.divide(shares, shares_today, out=np.zeros(len(shares)), where=shares_today > 0)
    grown, entered = (plan.return_decay or 0) * growth * (growth > 1 + 1e-9), (plan.entry_decay or 0) * shares
    risks = 1 + (plan.risk_growth or 0) * np.abs(shares - shares_today)
    return Drift(1 / (1 + np.where(shares_today > 0, grown, entered)), risks)
