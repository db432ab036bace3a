"""Limits under the normal model and full use, from the study to the rechecked proposal."""

from collections.abc import Iterator

from limitdesk import design_limits

from .harness import Row, Work, apart, measure
from .inputs import afresh, bank
from .plain import plain_solve


def run(tenth: bool) -> Iterator[Row]:
    books = 100 if tenth else 1000
    ours, theirs = measure(_design, books), measure(plain_solve, books)
    work = f"Normal limits, {books:,} books, {books // 10} caps"
    yield Row(work, "cvxpy and Clarabel", ours, theirs, apart(ours.answer, theirs.answer))


def _design(books: int) -> Work:
    study = bank(books).study()
    return lambda: design_limits(afresh(study)).objective
