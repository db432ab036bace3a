"""The expected profit at which the proposal would leave a book's limit as it is.

With the book held at today's limit, the prices of the optimum say what its last unit must earn.
"""

from dataclasses import replace

import numpy as np

from limitdesk.faults import NoSolutionError
from limitdesk.limits.problem.gain.profit import ProfitCurves, profit_curves
from limitdesk.limits.problem.problem import Problem
from limitdesk.limits.solver.proposal.settling import settle_roughly
from limitdesk.limits.solver.relaxation import Relaxation
from limitdesk.study.defaults import quoted_profit
from limitdesk.study.editing.edits import set_portfolio, set_setting

from .design import design_limits
from .result import LimitResult

ROUNDS = 12


def profit_to_keep(result: LimitResult, book: str, relaxation: Relaxation) -> float | None:
    """None without a limit today, for a pin or a table of profits, and where none was found.

    Raises NoSolutionError where the bounds leave no room for today's limit.
    """
    problem, row = result.problem, result.study.hierarchy.portfolios[book]
    j, today = problem.books.index(book), row.limit
    if not today or row.pinned_limit is not None or j in problem.gain.profits.tables:
        return None
    if not problem.lower[j] <= today <= problem.upper[j]:
        raise NoSolutionError([])
    lower, upper = problem.lower.copy(), problem.upper.copy()
    lower[j] = upper[j] = today
    held = problem.within(lower, upper)

    def curves(profit: float) -> ProfitCurves:
        return profit_curves(set_portfolio(result.study, book, "expected_profit", profit), result.risk.book_risks)

    def step(profit: float) -> float:
        """To the profit at which the last unit would just pay, if the prices stayed."""
        tried = curves(profit)
        needed = float(tried.slope(lower)[j]) - _surplus(relaxation, held.with_profits(tried), j)
        sign = 1.0 if needed > 0 else -1.0  # a loss has a curve of its own
        return needed / abs(float(curves(sign).slope(lower)[j]) or np.nan) - profit

    # Only RAROC and a least ROE let a fixed book's profit move the prices.
    moves_prices = problem.ratio or any(each.total.has_profit for each in problem.requirements)
    profit, before = quoted_profit(result.study, row) or 0.0, None
    for _ in range(ROUNDS):
        if not np.isfinite(miss := step(profit)):
            return None
        if not moves_prices or abs(miss) <= 1e-6 * abs(profit):
            return profit + miss if problem.is_convex or _keeps(result, book, profit + miss) else None
        secant = (profit - before[0]) / (before[1] - miss) if before and before[1] != miss else 1.0
        profit, before = profit + secant * miss, (profit, miss)
    return None


def _keeps(result: LimitResult, book: str, profit: float) -> bool:
    """Under scenario VaR the prices are only local, and the search may end elsewhere."""
    study = set_setting(set_portfolio(result.study, book, "expected_profit", profit), "rounding", None)
    row = design_limits(study).portfolios[book]
    return abs(row.change or 0.0) <= 0.01 * row.limit


def _surplus(relaxation: Relaxation, held: Problem, j: int) -> float:
    """What a move of book j from where it is held would gain: positive upward, negative downward."""
    optimum = settle_roughly(relaxation.restated(held))
    priced = relaxation.priced(held.gain, replace(optimum.point, limits=optimum.limits))
    return float(np.clip(0, priced.slope(optimum.limits)[j], priced.left_slope(optimum.limits)[j]))
