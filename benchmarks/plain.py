"""The normal model as anyone would write it in cvxpy, well scaled, for Clarabel. It shares no code with LimitDesk."""

from typing import Any

import numpy as np

from .harness import Work
from .inputs import HURDLE, MILLION, Bank, bank


def plain_gain(bank: Bank) -> float:
    """The best gain under full use, in the study's currency. Builds the model and solves it."""
    import cvxpy

    cp: Any = cvxpy
    limits = cp.Variable(len(bank.today), nonneg=True)
    gain = (bank.profit / bank.today**bank.elasticity) @ cp.power(limits, bank.elasticity) - HURDLE * cp.sum(limits)
    groups = [np.arange(len(bank.today)), *bank.desks]
    caps = [
        cp.norm(np.linalg.cholesky(bank.correlation[np.ix_(books, books)]).T @ limits[books]) <= cap
        for books, cap in zip(groups, [bank.capital, *bank.caps], strict=True)
    ]
    return MILLION * float(cp.Problem(cp.Maximize(gain), caps).solve(solver=cp.CLARABEL))


def plain_solve(books: int) -> Work:
    """For `measure`."""
    made = bank(books)
    return lambda: plain_gain(made)
