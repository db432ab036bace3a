"""The RAROC of limits other than the proposal's, by the definition of `PortfolioLimit.rapm`."""

from limitdesk.limits.problem.problem import TOLERANCE


def raroc(gain: float, capital_factor: float, reach: float, limit: float | None = None) -> float | None:
    """Profit after the hurdle over the capital behind the limit.

    The risk that its books' limits let a portfolio `reach` stands in for a limit that is missing or that they break,
    or else a limit would earn a better ratio by not holding.
    """
    behind = reach if limit is None or reach > limit * (1 + TOLERANCE) else limit
    return gain / (capital_factor * behind) if behind > 0 else None
