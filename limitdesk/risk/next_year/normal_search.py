"""The worst use under the normal model in many spans at once. A search for each would take ten times as long."""

import numpy as np

from limitdesk.arrays import Floats
from limitdesk.risk.worst_use.normal import NOISE, all_corners

LISTED_BOOKS, DIRECTIONS = 8, 3


def worst_risks(scores: Floats, limits: Floats, least: Floats) -> Floats:
    """By span. `scores` are spans by books by dates, of length 1 or 0, so that their products are correlations."""
    spans, books, dates = scores.shape
    turned, lowest = scores.transpose(0, 2, 1), least * limits
    factors = (scores, turned) if books > 2 * dates else (scores @ turned,)

    def pull_of(sizes: Floats) -> Floats:
        for factor in factors:
            sizes = sizes @ factor
        return sizes

    rise = limits - lowest
    if books <= LISTED_BOOKS or not rise.any():
        sizes = lowest + rise * (all_corners(books) if rise.any() else np.zeros((1, books)))
        return _largest(sizes, pull_of(sizes))
    # From full use, and from both sides of a few mixes of the main risk factors.
    noise = np.random.default_rng(0).standard_normal((DIRECTIONS, books)) * limits
    sides = pull_of(pull_of(noise) * limits**2)
    full = np.concatenate([np.ones((spans, 1, books)), sides, -sides], axis=1) > 0
    own = rise * (scores**2).sum(axis=2)[:, None]
    while True:
        sizes = lowest + rise * full
        pull = pull_of(sizes)
        slopes = np.where(full, -rise, rise) * pull
        # Variance is convex, so all books with a rising slope may switch at once; after them, the best single one.
        gains, switch = 2 * slopes + own**2, slopes > NOISE
        span, start = np.nonzero(~switch.any(axis=2) & (gains.max(axis=2) > NOISE))
        switch[span, start, gains[span, start].argmax(axis=1)] = True
        if not switch.any():
            return _largest(sizes, pull)
        full ^= switch


def _largest(sizes: Floats, pull: Floats) -> Floats:
    risks: Floats = np.sqrt(np.maximum((sizes * pull).sum(axis=2).max(axis=1), 0))
    return risks
