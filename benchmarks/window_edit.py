"""From the Enter that ends an edit to the redrawn proposal."""

import statistics
import time
from collections.abc import Iterator
from typing import Any

from .harness import MOST_RUNS, Measured, Row, apart, measure, peak_memory
from .inputs import MILLION, bank
from .plain import plain_solve
from .window_driver import apart_from_here, opened, settle, stall


def run(tenth: bool) -> Iterator[Row]:
    books = 15 if tenth else 150
    (ours, longest), theirs = apart_from_here(edits, books), measure(plain_solve, books)
    work, note = f"Edit to redrawn proposal, {books} books", f"longest stall {longest:.3f} s"
    yield Row(work, "one solve in cvxpy and Clarabel", ours, theirs, apart(ours.answer, theirs.answer), note=note)


def edits(books: int) -> tuple[Measured, float]:
    """A book's limit is changed and typed back, which gives the problem that the plain model solves."""
    made = bank(books)
    limit = float(made.today[0] * MILLION)
    with opened(made.study()) as window:
        runs = [_edit(window, value) for _ in range(MOST_RUNS + 1) for value in (1.5 * limit, limit)][2:]
        seconds, answer = statistics.median(run[0] for run in runs), window.figures.current_limits.objective
        return Measured(seconds, peak_memory(), answer), max(run[1] for run in runs)


def _edit(window: Any, limit: float) -> tuple[float, float]:
    from PySide6.QtCore import Qt
    from PySide6.QtTest import QTest

    from limitdesk.ui.models.portfolios import KEYS

    tree, before, times = window.pages["Hierarchy"].tree, window.document.study, []
    tree.setFocus()
    index = tree.reveal("Book 0", KEYS.index("limit"))
    QTest.keyClick(tree, Qt.Key.Key_F2)
    QTest.keyClicks(editor := tree.indexWidget(index), repr(limit))
    settle(window)

    def enter() -> None:
        times.append(time.perf_counter())
        QTest.keyClick(editor, Qt.Key.Key_Return)

    def painted(event: Any) -> None:
        type(tree).paintEvent(tree, event)
        if window.document.study is not before and window.figures.current_limits:
            times.append(time.perf_counter())

    tree.paintEvent = painted
    longest = stall(enter, lambda: len(times) > 1)
    del tree.paintEvent
    return times[1] - times[0], longest
