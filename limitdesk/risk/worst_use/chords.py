"""A proof for ES that narrows what each book can lose in a worse tail. It suits many books and a long tail."""

import numpy as np

from limitdesk.arrays import Flags, Floats
from limitdesk.risk.tails import Tail

from .inquiry import Inquiry, Nodes
from .normal import PROVEN
from .search import climb_es

PASSES = 60  # over the losses, for one node


def bound_by_chords(inquiry: Inquiry, effort: int) -> float:
    def branch(inherited: Floats, fulls: Flags, frees: Flags) -> Nodes:
        bounds, fulls, frees = inherited.copy(), np.vstack([fulls, fulls]), frees.copy()
        for node, (full, free) in enumerate(zip(fulls, frees.copy(), strict=False)):
            bound, full, free, doubt = _tighten(inquiry.base, inquiry.parts, inquiry.tail, full, free, inquiry.found)
            if not inquiry.settles(bound):
                inquiry.offer(np.vstack([full, climb_es(inquiry, np.array([full, full | free]) * 1.0)]))
            book = free & (np.arange(len(free)) == np.where(free, doubt, -1).argmax())
            bounds[node], frees[node] = min(bound, bounds[node]) if free.any() else -np.inf, free & ~book
            fulls[node], fulls[len(frees) + node] = full, full | book
        return np.tile(bounds, 2), fulls, np.vstack([frees, frees])

    free = np.ones((1, len(inquiry.parts)), dtype=bool)
    return inquiry.branch_and_bound((~free, free), branch, effort, PASSES * inquiry.parts.size)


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
