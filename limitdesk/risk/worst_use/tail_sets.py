"""Proofs that choose the scenarios of the tail one by one. They suit short tails, however many the books.

For weights on some scenarios, no use has a larger mean loss than that with each book at its worse end. That figure
is convex in the weights, and is all that these proofs compute. A node has chosen some scenarios and may choose among
some others; it ranks those by how bad each would make the choice, and its children take one and rule out all before.
"""

from functools import cache

import numpy as np

from limitdesk.arrays import Flags, Floats, Indices
from limitdesk.risk.simplex import linear_optimum

from .inquiry import Inquiry, Nodes

SHARES = np.array([0.5, 1.0, 1.7])  # of an even weight, tried for a further scenario
STEPS = 10  # towards the weights with the lowest bound
PROGRAMME_NODES = 10  # the effort of one linear programme


def es_bound_by_sets(inquiry: Inquiry, effort: int) -> float:
    """If the chosen add up to m and r more are to come, each of them is judged together with m / r.

    The scenario on the boundary is the mildest and can only lower the mean, so it is left out until the end.
    """
    rows, size = _rows(inquiry.base, inquiry.parts), float(inquiry.tail.size(len(inquiry.base)))
    whole, count = int(size), len(rows)

    def offer(sums: Floats) -> None:
        inquiry.offer((sums[np.argsort(-_most(sums), kind="stable")[:4], 1:] >= 0).astype(float))

    def finish(sets: Indices, sums: Floats) -> None:
        worth = _joined(sums, size % 1 * rows)
        np.put_along_axis(worth, sets, -np.inf, axis=1)
        offer(sums + size % 1 * rows[worth.argmax(axis=1)])

    def branch(inherited: Floats, sets: Indices, allowed: Flags) -> Nodes:
        left, sums = (sets < 0).sum(axis=1), ((sets >= 0)[:, None] @ rows[sets])[:, 0]
        if not left.all():
            finish(sets[left == 0], sums[left == 0])
        inherited, sets, allowed, left, sums = (each[left > 0] for each in (inherited, sets, allowed, left, sums))
        worth = _joined(sums / left[:, None], rows)
        order = np.argsort(np.where(allowed, -worth, np.inf), axis=1)
        offer(sums + ((np.arange(whole) < left[:, None])[:, None] @ rows[order[:, :whole]])[:, 0])
        totals = np.pad(np.take_along_axis(worth, order, axis=1).cumsum(axis=1), ((0, 0), (1, 0)))
        ends = np.arange(count) + left[:, None]
        bounds = (np.take_along_axis(totals, ends.clip(max=count), axis=1) - totals[:, :-1]) / max(whole, 1)
        bounds = np.where(ends <= allowed.sum(axis=1)[:, None], np.minimum(bounds, inherited[:, None]), -np.inf)
        node, place = np.divmod(inquiry.promising(bounds.ravel()), count)
        return bounds[node, place], _with(sets[node], order[node, place]), allowed[node] & _after(order, node, place)

    root = np.full((1, whole), -1), np.ones((1, count), dtype=bool)
    return inquiry.branch_and_bound(root, branch, effort, count * (rows.shape[1] + 40))


def var_bound_by_sets(inquiry: Inquiry, effort: int) -> float:
    """VaR is the mildest loss of the tail, so any weights on any of its scenarios bound it."""
    (rank, share), near = inquiry.ranks, inquiry.within_reach()
    rows, ranked = _rows(inquiry.base[near], inquiry.parts[:, near]), rank - (share > 0)

    def finish(sets: Indices) -> None:
        losses = mixtures(rank, share) @ rows[sets]
        bounds = _lowest(losses, np.ones(losses.shape[:2]), 3 * STEPS)[0]
        for node in np.argsort(-bounds, kind="stable"):
            if bounds[node] <= inquiry.level:
                break
            if not inquiry.spend(PROGRAMME_NODES):
                inquiry.give_up(float(bounds[node]))
                break
            use, weights = worst_for(inquiry.base[near[sets[node]]], inquiry.parts[:, near[sets[node]]], share)
            inquiry.offer(use[None])
            inquiry.give_up(float(_most(weights @ rows[sets[node]])))

    def branch(inherited: Floats, sets: Indices, allowed: Flags) -> Nodes:
        depths = (sets >= 0).sum(axis=1)
        if (depths == rank).any():
            finish(sets[depths == rank])
        own, mixed = _lowest(rows[sets], (sets >= 0).astype(float), STEPS) if depths[0] else (inherited, rows[:1])
        inherited = np.minimum(inherited, own)
        alive = (depths < rank) & (inherited > inquiry.level)
        inherited, sets, allowed, depths, mixed = (each[alive] for each in (inherited, sets, allowed, depths, mixed))
        last = depths == ranked  # the mildest of an interpolated VaR: it may be any, and counts by its share at most
        allowed[last] = (sets[last, :, None] != np.arange(len(rows))).all(axis=1)
        columns = np.flatnonzero(allowed.any(axis=0))
        weights = np.minimum(SHARES / (depths[:, None] + 1), np.where(last, 1 - share, 1)[:, None])
        weights[depths == 0] = 1
        others = (mixed[:, None] * (1 / weights - 1)[..., None]).reshape(-1, rows.shape[1])
        worth = (_joined(others, rows[columns]).reshape(*weights.shape, len(columns)) * weights[..., None]).min(axis=1)
        worth = np.where(allowed[:, columns] & (worth > inquiry.level), worth, -np.inf)
        order = np.argsort(np.where(worth > -np.inf, worth, np.inf), axis=1)  # the mildest first: it soon fails
        bounds = np.minimum(np.take_along_axis(worth, order, axis=1), inherited[:, None])
        bounds[np.arange(len(columns)) > ((worth > -np.inf).sum(axis=1) - (ranked - depths))[:, None]] = -np.inf
        node, place = np.divmod(inquiry.promising(bounds.ravel()), len(columns))
        later = np.zeros((len(node), len(rows)), dtype=bool)
        later[:, columns] = (worth > -np.inf)[node] & _after(order, node, place)
        return bounds[node, place], _with(sets[node], columns[order[node, place]]), later

    root = np.full((1, rank), -1), np.ones((1, len(rows)), dtype=bool)
    return inquiry.branch_and_bound(root, branch, effort, (len(rows) + 10 * rank) * (2 * rows.shape[1] + 40))


@cache
def mixtures(rank: int, share: float) -> Floats:
    """Rows of weights on a tail's scenarios, whose mildest is the last. VaR is the least of the mean losses."""
    each = np.eye(rank)
    return np.vstack([each[:-1], share * each[:-1] + (1 - share) * each[-1]]) if share else each


def worst_for(base: Floats, parts: Floats, share: float) -> tuple[Floats, Floats]:
    """The x with the most VaR if these scenarios are its tail, and the weights on them that prove it."""
    mixed, books = mixtures(len(base), share), len(parts)
    unit = 1e-3 * float(np.abs(parts).sum(axis=0).max()) or 1.0  # so that HiGHS's tolerance is finer than the proof's
    rows = np.column_stack([mixed @ parts.T / -unit, np.ones(len(mixed))])
    gains, lower, upper = np.zeros(books + 1), np.zeros(books + 1), np.ones(books + 1)
    gains[-1], lower[-1], upper[-1] = 1, -np.inf, np.inf
    x, prices = linear_optimum(gains, rows, mixed @ base / unit, lower, upper) or (upper, rows[:, -1])
    weights = np.maximum(prices, 0) @ mixed
    return np.where(parts.any(axis=1), x[:-1].clip(0, 1), 1.0), weights / weights.sum()


def _rows(base: Floats, parts: Floats) -> Floats:
    """For each scenario: the loss at half use, then what each book can add to it or take from it."""
    return np.ascontiguousarray(np.vstack([base + parts.sum(axis=0) / 2, parts / 2]).T)


def _most(rows: Floats) -> Floats:
    most: Floats = rows[..., 0] + np.abs(rows[..., 1:]).sum(axis=-1)
    return most


def _joined(some: Floats, rows: Floats) -> Floats:
    """`_most` of the sum of each pair."""
    from scipy.spatial.distance import cdist

    most: Floats = some[:, :1] + rows[:, 0] + cdist(-some[:, 1:], rows[:, 1:], "cityblock")
    return most


def _with(sets: Indices, scenarios: Indices) -> Indices:
    """Each scenario in the first empty place of its set, which holds -1."""
    return np.where((sets < 0).cumsum(axis=1) == 1, scenarios[:, None], sets)


def _after(order: Indices, node: Indices, place: Indices) -> Flags:
    """For each child, the scenarios that come after its own in its parent's order."""
    places = np.empty(order.shape, dtype=np.int16)
    np.put_along_axis(places, order, np.arange(order.shape[1]), axis=1)
    later: Flags = places[node] > place.astype(np.int16)[:, None]
    return later


def _lowest(losses: Floats, counted: Floats, steps: int) -> tuple[Floats, Floats]:
    """For each node, a low bound from weights on its counted rows, and their weighted row, by mirror descent."""
    weights = counted
    bounds, best = np.full(len(losses), np.inf), np.zeros((len(losses), losses.shape[2]))
    for step in range(steps):
        weights = weights / weights.sum(axis=1, keepdims=True)
        mixed = (weights[:, None] @ losses)[:, 0]
        signs = np.sign(mixed)
        signs[:, 0] = 1
        slopes = (losses @ signs[..., None])[..., 0]
        reached = (slopes * weights).sum(axis=1)
        better = reached < bounds
        bounds[better], best[better] = reached[better], mixed[better]
        slopes = (slopes - reached[:, None]) * counted
        spread = np.sqrt((weights * slopes**2).sum(axis=1, keepdims=True)) + 1e-300
        weights = weights * np.exp(np.clip(slopes / spread, -3, 3) * (-0.6 / (1 + step / 2)))
    return bounds, best
