"""The largest scenario risk that books can run while each keeps its own limit.

ES is the largest mean loss over all weightings w of a tail, so its worst use maximises the sum over books of
max(0, w * loss). A search alternates between tail and corner, and branch and bound proves how much worse any other
corner can be. VaR is not convex: its worst use need not be a corner, so it is searched and never proven.
"""

import heapq
import math
from itertools import count

import numpy as np

from limitdesk.arrays import Flags, Floats, Indices
from limitdesk.risk.scenario import ScenarioRisk
from limitdesk.risk.tails import Tail

from .bad_scenarios import bad_scenarios, rises
from .normal import ENUMERATED_BOOKS, PROVEN, WorstUse, all_corners

ENUMERATED_CELLS = 300_000  # corners times scenarios
PROOF_EFFORT = 10_000_000  # nodes times books times scenarios; a count and not a time, so that results repeat
SEARCH_EFFORT = 3_000_000


def worst_scenario_use(model: ScenarioRisk, limits: Floats, members: Indices, *, thorough: bool = True) -> WorstUse:
    """Where a gap costs no profit, it is not worth a `thorough` proof on all scenarios."""
    base, parts, tail, rest = bad_scenarios(model, limits, members)
    corner = _search(base, parts, tail, model.kind)[0]
    bound = -np.inf
    if model.is_convex and rest is not None:
        # A tail's worth of new scenarios lose as much as any corner could in the rest.
        more = math.ceil(tail.size(len(base)))
        padded = np.pad(base, (0, more), constant_values=rest), np.pad(parts, ((0, 0), (0, more)))
        worst, bound = _branch_and_bound(*padded, tail, corner)
        corner = max(corner, worst, key=lambda each: float(tail.es(base + each @ parts)))
        if thorough and bound > float(tail.es(base + corner @ parts)) * PROVEN:
            corner, closer = _branch_and_bound(*rises(model, limits, members), model.tail, corner)
            bound = min(bound, closer)
    elif model.is_convex and not _is_small(parts):
        corner, bound = _branch_and_bound(base, parts, tail, corner)
    shares = model.uses.corner(len(limits), members, corner)
    found = model.at(shares).risk(limits, members)
    return WorstUse(
        shares,
        found,
        found if bound <= found * PROVEN else bound,
        checked_only=not model.is_convex and len(members) > 1,
    )


def bad_scenario_uses(model: ScenarioRisk, limits: Floats, members: Indices) -> list[Floats]:
    """Worst first. Quick, but no proof."""
    base, parts, tail, _ = bad_scenarios(model, limits, members)
    return [model.uses.corner(len(limits), members, corner) for corner in _search(base, parts, tail, model.kind)]


def _is_small(parts: Floats) -> bool:
    return 2 ** len(parts) * parts.shape[1] <= ENUMERATED_CELLS or len(parts) == 1


def _search(base: Floats, parts: Floats, tail: Tail, measure: str) -> list[Flags]:
    if _is_small(parts):
        corners = all_corners(len(parts))[::-1] > 0  # the full corner first, so that it wins a tie
    else:
        # From all books, and from those that lose in each of the scenarios that could be worst.
        starts = int(np.clip(SEARCH_EFFORT // parts.size // (1 if measure == "es" else 8), 3, 24))
        envelope = base + np.maximum(parts, 0).sum(axis=0)
        worst = np.flatnonzero(envelope >= np.sort(envelope)[-starts:][0])
        worst = worst[np.argsort(-envelope[worst], kind="stable")[:starts]]
        corners = _climb_es(base, parts, tail, np.vstack([np.ones(len(parts), dtype=bool), parts[:, worst].T > 0]))
        if measure == "var":
            corners = np.array([_climb_var(base, parts, tail, corner) for corner in corners])
    risks = tail.measure(base + corners @ parts, measure)
    ranked = {corners[place].tobytes(): corners[place] for place in np.argsort(-risks, kind="stable")[:24]}
    return list(ranked.values())


def _climb_es(base: Floats, parts: Floats, tail: Tail, corners: Flags) -> Flags:
    """Use the books that lose in the corner's own tail, until that changes nothing."""
    size, scenarios = float(tail.size(parts.shape[1])), parts.shape[1]
    counted = min(int(size) + 1, scenarios)
    weights = np.clip(size - np.arange(counted), 0, 1)[::-1]
    for _ in range(30):
        tails = np.argpartition(base + corners @ parts, scenarios - counted, axis=1)[
            :, -counted:
        ]  # the boundary comes first
        better = np.array([parts[:, scenarios] @ weights >= 0 for scenarios in tails])
        if np.array_equal(better, corners):
            break
        corners = np.unique(better, axis=0)
    return corners


def _climb_var(base: Floats, parts: Floats, tail: Tail, corner: Flags) -> Flags:
    """Switch the book that adds most VaR until none adds any."""
    corner, totals = corner.copy(), base + corner @ parts
    while True:
        switched = totals + np.where(corner, -1, 1)[:, None] * parts
        risks = tail.var(switched)
        book = int(risks.argmax())
        if risks[book] <= tail.var(totals) + 1e-12 * abs(risks[book]):
            return corner
        corner[book], totals = not corner[book], switched[book]


def _branch_and_bound(base: Floats, parts: Floats, tail: Tail, best: Flags) -> tuple[Flags, float]:
    books, order = len(parts), count()
    found = float(tail.es(base + best @ parts))
    nodes = [(-np.inf, next(order), np.zeros(books, dtype=bool), np.ones(books, dtype=bool))]
    for _ in range(2**books if books <= ENUMERATED_BOOKS else max(1, min(150, PROOF_EFFORT // parts.size))):
        if not nodes or -nodes[0][0] <= found * PROVEN:
            break
        inherited, _, full, free = heapq.heappop(nodes)
        bound, full, free, doubt = _tighten(base, parts, tail, full, free, found)
        if bound <= found * PROVEN:
            continue
        if _is_small(parts[free]):
            corners = np.tile(full, (2 ** int(free.sum()), 1))
            corners[:, free] = all_corners(int(free.sum())) > 0
        else:
            corners = _climb_es(base, parts, tail, np.array([full, full | free]))
            book = np.arange(books) == np.where(free, doubt, -1).argmax()
            for branch in (full, full | book):
                heapq.heappush(nodes, (max(-bound, inherited), next(order), branch, free & ~book))
        risks = tail.es(base + corners @ parts)
        if risks.max() > found:
            best, found = corners[risks.argmax()], float(risks.max())
    return best, max(found, -nodes[0][0] if nodes else 0)


def _tighten(
    base: Floats, parts: Floats, tail: Tail, full: Flags, free: Flags, found: float
) -> tuple[float, Flags, Flags, Floats]:
    """A bound on the corners of the free books that beat `found`, the books still free, and how open each is.

    Such a corner's tail weights have w * envelope >= found, where the envelope lies above its losses. For any k >= 0
    that confines a book's w * loss to [k found - ES(k envelope - loss), ES(k envelope + loss) - k found]. A book whose
    range has one sign is decided; for the others a chord over the range gives the next envelope.
    """
    low, high = np.full(len(parts), -np.inf), np.full(len(parts), np.inf)
    envelope = base + full @ parts + np.maximum(parts[free], 0).sum(axis=0)
    bound, deviations = float(tail.es(envelope)), parts.std(axis=1)
    for _ in range(6):
        if bound <= found * PROVEN or not free.any():
            break
        for weight in (4.0, 1.0, 16.0):
            k = weight * deviations / (envelope.std() or 1.0)
            low[free] = np.maximum(low[free], k[free] * found - tail.es(np.outer(k[free], envelope) - parts[free]))
            full, free = full | (free & (low >= 0)), free & (low < 0)
            high[free] = np.minimum(high[free], tail.es(np.outer(k[free], envelope) + parts[free]) - k[free] * found)
            free = free & (high > 0)
        slopes = high[free] / (high[free] - low[free])
        envelopes = (np.maximum(parts[free], 0).sum(axis=0), slopes @ parts[free] - slopes @ low[free])
        envelope = min((base + full @ parts + each for each in envelopes), key=lambda each: float(tail.es(each)))
        before, bound = bound, min(bound, float(tail.es(envelope)))
        if bound - found > 0.9 * (before - found):
            break
    return bound, full, free, np.where(free, np.minimum(high, -low), 0)
