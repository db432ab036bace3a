"""A path's steps as transfers from one book to another."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

CRUMB = 1e-6  # of a step's move


@dataclass(frozen=True, kw_only=True)
class Transfer:
    """A transfer moves limit from one book to another within a step.

    Limits diversify and tie up different funds, so what one book gives up is seldom what the other gets.
    """

    step: int
    source: str | None  # None where the step only raises limits
    target: str | None  # None where it only cuts them
    taken: float
    given: float
    gain: float | None  # the step's rise in the objective, on its last transfer
    share_reached: float | None  # of the whole path's rise, likewise


def transfers(
    books: Sequence[str], limits: Sequence[Mapping[str, float]], objectives: Sequence[float]
) -> Iterator[Transfer]:
    """From each step's limits and objective, today's first."""
    first, whole = objectives[0], objectives[-1] - objectives[0]
    for number, (before, after) in enumerate(pairwise(limits), 1):
        pairs = list(_pairs({book: after[book] - before[book] for book in books}))
        for place, (source, target, taken, given) in enumerate(pairs or [(None, None, 0.0, 0.0)], 1):
            last = place >= len(pairs)
            yield Transfer(
                step=number,
                source=source,
                target=target,
                taken=taken,
                given=given,
                gain=objectives[number] - objectives[number - 1] if last else None,
                share_reached=(objectives[number] - first) / whole if last and whole > 0 else None,
            )


def _pairs(changes: Mapping[str, float]) -> Iterator[tuple[str | None, str | None, float, float]]:
    """Lay the cuts and the rises side by side, largest first and stretched to one length, and read off the overlaps."""
    crumb = CRUMB * sum(map(abs, changes.values()))
    sides: list[list[tuple[str | None, float]]] = [
        sorted(
            ((book, sign * change) for book, change in changes.items() if sign * change > crumb), key=lambda p: -p[1]
        )
        for sign in (-1, 1)
    ]
    totals = [sum(size for _, size in side) for side in sides]
    if not any(totals):
        return
    ends = [
        np.cumsum([size for _, size in side]) / total if side else np.ones(1)
        for side, total in zip(sides, totals, strict=True)
    ]
    for start, end in pairwise(np.union1d([0, *ends[0]], ends[1]).tolist()):
        if end - start > 1e-12:
            source, target = (
                side[int(np.searchsorted(marks, (start + end) / 2))][0] if side else None
                for side, marks in zip(sides, ends, strict=True)
            )
            yield source, target, (end - start) * totals[0], (end - start) * totals[1]
