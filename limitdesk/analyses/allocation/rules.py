"""The rules that divide the top portfolio's risk among books, and a book's capital among its positions."""

import numpy as np

from limitdesk.arrays import Floats

RULES = {
    "euler": "Euler",
    "shapley": "Shapley",
    "residual": "Risk residual",
    "proportional": "Proportional",
    "incremental": "Incremental",
}
MEANINGS = {
    "euler": "Each part gets its component: what it loses on average when the whole loses its VaR, or more for ES.",
    "shapley": "Each part gets the risk that it adds, averaged over all orders in which the parts could join.",
    "residual": "Each part gets its own VaR, all at the one confidence at which they add up to the total.",
    "proportional": "In proportion to stand-alone risk.",
    "incremental": "In proportion to the risk that would go if the part were closed.",
}


def in_proportion(keys: Floats, total: float) -> Floats:
    """NaN where the keys add up to nothing, unless there is nothing to divide."""
    if len(keys) == 1 or total == 0:
        return np.full(len(keys), total)
    return keys * total / keys.sum() if abs(keys.sum()) > 1e-9 * np.abs(keys).sum() else np.full(len(keys), np.nan)
