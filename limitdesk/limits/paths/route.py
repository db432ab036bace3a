"""What a path has to know of the proposal that it leads to."""

from dataclasses import dataclass

from limitdesk.arrays import Floats
from limitdesk.limits.problem.problem import Problem
from limitdesk.risk.assessment import RiskResult


@dataclass(frozen=True, kw_only=True, eq=False)
class Route:
    """A route is a problem with the books' limits at both ends of the way."""

    risk: RiskResult
    problem: Problem
    today: Floats
    proposal: Floats
    by_ratio: bool  # the way climbs RAROC, and not the gain
    risk_price: float  # of the top cap, at the proposal
