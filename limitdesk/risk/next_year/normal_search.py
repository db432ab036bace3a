"""The worst use under the normal model in many spans at once. A search for each would take ten times as long."""

import numpy as np

from limitdesk.arrays import Floats
from limitdesk.risk.worst_use.normal import NOISE, all_corners

LISTED_BOOKS, DIRECTIONS = 8, 3


def worst_slopes(scores: Floats, limits: Floats, least: Floats) -> Floats:
    """Spans by books: those of the risk at the worst use found. `scores` are each span's, books by dates."""
    spans, books, dates = scores.shape
    turned, lowest = scores.transpose(0, 2, 1), least * limits
    factors = (scores, turned) if books > 2 * dates else (scores @ turned,)

    def pull_of(sizes: Floats) -> Floats:
        for factor in factors:
            sizes = sizes @ factor
        return sizes

    rise = limits - lowest
    if books <= LISTED_BOOKS or not rise.any():
        shares = least + (1 - least) * (all_corners(books) if rise.any() else np.ones((1, books)))
        return _at_worst(shares * pull_of(shares * limits), limits)
    # From full use, and from both sides of a few mixes of the main risk factors.
    noise = np.random.default_rng(0).standard_normal((DIRECTIONS, books)) * limits
    sides = pull_of(pull_of(noise) * limits**2)
    full = np.concatenate([np.ones((spans, 1, books)), sides, -sides], axis=1) > 0
    own = rise * (scores**2).sum(axis=2)[:, None]
    while True:
        pull = pull_of(lowest + rise * full)
        slopes = np.where(full, -rise, rise) * pull
        # Variance is convex, so all books with a rising slope may switch at once; after them, the best single one.
        gains, switch = 2 * slopes + own**2, slopes > NOISE
        span, start = np.nonzero(~switch.any(axis=2) & (gains.max(axis=2) > NOISE))
        switch[span, start, gains[span, start].argmax(axis=1)] = True
        if not switch.any():
            return _at_worst(np.where(full, 1, least) * pull, limits)
        full ^= switch


def _at_worst(pulls: Floats, limits: Floats) -> Floats:
    """`pulls` are spans by uses by books; times the limits they are each use's variance."""
    worst = pulls[np.arange(len(pulls)), (pulls @ limits).argmax(axis=1)]
    risks = np.sqrt(np.maximum(worst @ limits, 0))
    slopes: Floats = worst / np.where(risks > 0, risks, np.inf)[:, None]
    return slopes
