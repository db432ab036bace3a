"""A path by dual prices from today's limits to the proposal, with every step checked and priced."""

from collections.abc import Iterator

import numpy as np

from limitdesk import PathPlan, design_limits, plan_path

from .harness import Row, Work, apart, measure
from .inputs import bank
from .plain import plain_solve

STEPS = 100


def run(tenth: bool) -> Iterator[Row]:
    books = 15 if tenth else 150
    ours, theirs = measure(_path, books), measure(plain_solve, books)
    steps, gain = ours.answer
    work = f"A dual-price path of {steps} steps, {books} books"
    yield Row(work, "one cvxpy and Clarabel solve", ours, theirs, apart(gain, theirs.answer))


def _path(books: int) -> Work:
    result = design_limits(bank(books).study())
    plan = PathPlan("Path", step=float(np.abs(result.book_limits - result.today_sizes).sum()) / STEPS)

    def work() -> tuple[int, float]:
        steps = plan_path(result, plan).steps
        return len(steps) - 1, steps[-1].objective

    return work
