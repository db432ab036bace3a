"""Capital allocation as a game: Shapley values, and coalitions that would be better off alone."""

import math
from dataclasses import dataclass

import numpy as np

from limitdesk.arrays import Floats, Indices
from limitdesk.progress import Progress
from limitdesk.risk.losses import Losses

EFFORT = 300_000_000  # arithmetic for one answer; a count and not a time, so that results repeat
MOST_EXACT = 18
LEAST_ORDERS = 20


@dataclass(frozen=True, eq=False)
class Coalitions:
    """Coalitions are groups of parts, each with the risk that it would have on its own."""

    members: Floats  # rows of 0s and 1s
    risks: Floats
    complete: bool  # every group is there, numbered by its members as bits


def coalitions(losses: Losses, measure: str, natural: Floats) -> Coalitions:
    """All of them if that is cheap; else the `natural` groups, the rest of each, and some at random."""
    parts = len(losses)
    if complete := parts <= MOST_EXACT and 2**parts * losses.effort <= EFFORT:
        members = ((np.arange(2**parts)[:, None] >> np.arange(parts)) & 1).astype(float)
    else:
        random, count = np.random.default_rng(0), min(1000, EFFORT // (parts * losses.effort))
        members = np.vstack([natural, 1 - natural, random.random((count, parts)) < random.random((count, 1))])
    return Coalitions(members, losses.of_groups(members, measure), complete)


def exact_shapley(every: Coalitions) -> Floats:
    parts, numbers = every.members.shape[1], np.arange(len(every.risks))
    chances = np.array([1 / (parts * math.comb(parts - 1, size)) for size in range(parts)])
    values = []
    for part in range(parts):
        before = numbers[every.members[:, part] == 0]
        sizes = every.members[before].sum(axis=1).astype(int)
        values.append(chances[sizes] @ (every.risks[before + 2**part] - every.risks[before]))
    return np.array(values)


def affordable_orders(losses: Losses, parts: int, most: int) -> int:
    return max(LEAST_ORDERS, min(most, EFFORT // (parts * losses.effort)))


def shapley_samples(
    losses: Losses, parts: Indices, others: Indices, measure: str, orders: int, progress: Progress
) -> Floats:
    """Rows of what each part adds when all join in a random order, each row averaged with the reverse order.

    The parts join together, at a random turn among the `others`: Owen's value, which divides a group's Shapley value.
    """
    random, rows = np.random.default_rng(0), np.zeros((max(2, orders // 2), len(parts)))
    for number, row in enumerate(rows):
        if number % 10 == 0:
            progress(f"Shapley values: {2 * number:,} of {2 * len(rows):,} orders")
        order, outside, turn = (
            random.permutation(len(parts)),
            random.permutation(others),
            random.integers(len(others) + 1),
        )
        for inside, before in ((order, outside[:turn]), (order[::-1], outside[turn:])):
            row[inside] += np.diff(losses.along(np.append(before, parts[inside]), len(before), measure)) / 2
    return rows


def mean_and_error(samples: Floats) -> tuple[Floats, Floats]:
    return samples.mean(axis=0), samples.std(axis=0, ddof=1) / len(samples) ** 0.5


def most_overcharged(losses: Losses, measure: str, known: Coalitions, capital: Floats) -> tuple[Indices, float] | None:
    """The coalition whose capital lies furthest above its own risk, with that risk; None if none was found."""
    excess = known.members @ capital - known.risks
    members, risk = known.members[excess.argmax()], float(known.risks[excess.argmax()])
    parts = len(capital)
    for _ in range(0 if known.complete else min(parts, EFFORT // (5 * parts * parts * losses.effort))):
        neighbours = np.abs(members - np.eye(parts))  # each with one part more or less
        risks = losses.of_groups(neighbours, measure)
        best = int((neighbours @ capital - risks).argmax())
        if neighbours[best] @ capital - risks[best] <= members @ capital - risk:
            break
        members, risk = neighbours[best], float(risks[best])
    return (np.flatnonzero(members), risk) if members @ capital - risk > 1e-9 * np.abs(capital).sum() else None
