"""A proof that splits the books' ranges of use. It suits few books, however long the tail.

Within a box no use loses more in a scenario than with each book at its worse end, and VaR and ES rise with every loss.
"""

import numpy as np

from limitdesk.arrays import Floats

from .bad_scenarios import same_tail
from .inquiry import Inquiry, Nodes


def bound_by_boxes(inquiry: Inquiry, effort: int) -> float:
    books, count = inquiry.parts.shape
    convex = inquiry.kind == "es"
    near = np.arange(count) if convex else inquiry.within_reach()
    base, parts = inquiry.base[near], inquiry.parts[:, near]
    ends, tail = np.vstack([np.maximum(parts, 0), np.minimum(parts, 0)]), same_tail(inquiry.tail, count)

    def branch(_: Floats, boxes: Floats) -> Nodes:
        """A box is the books' upper ends, then their lower ones."""
        envelopes = base + boxes @ ends
        bounds = tail.measure(envelopes, inquiry.kind)
        alive = inquiry.promising(bounds)
        boxes, envelopes, bounds = boxes[alive], envelopes[alive], bounds[alive]
        if convex:
            counted = envelopes >= tail.var(envelopes)[:, None]
        else:  # those that a split might take below the VaR
            counted = (
                np.abs(envelopes - bounds[:, None])
                <= (bounds - inquiry.found)[:, None] + 1e-9 * np.abs(bounds)[:, None]
            )
        up, down = np.hsplit(np.abs(counted @ ends.T), 2)
        high, low = np.hsplit(boxes, 2)
        inquiry.offer(np.where(up >= down, high, low)[:8])
        doubt = (high - low) * (np.sqrt(up * down) + 1e-3 * (up + down) + 1e-300)
        rows, book = np.arange(len(boxes)), doubt.argmax(axis=1)
        lower, upper = boxes.copy(), boxes.copy()
        middle = (high + low)[rows, book] / 2
        lower[rows, book], upper[rows, books + book] = (0, 1) if convex else (middle, middle)  # ES is worst at a corner
        return np.tile(bounds, 2), np.vstack([lower, upper])

    whole = np.repeat([[1.0, 0.0]], books, axis=1)
    return inquiry.branch_and_bound((whole,), branch, effort, (len(near) + 100) * (books + 60) // 4)
