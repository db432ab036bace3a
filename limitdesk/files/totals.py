"""Rows that add up other rows, and so are no data."""

import numpy as np

from ..arrays import Floats
from .names import key

LEFT_OUT = "is a totals row and is left out"

_WORDS = (
    *("total", "totals", "grandtotal", "subtotal", "sum"),
    *("summe", "gesamt", "gesamtsumme", "gesamtergebnis", "ergebnis"),
    *("somme", "totalgénéral", "totaux"),
)
_ROUNDING = 1e-3  # a file may hold its figures as displayed


def is_total(name: str) -> bool:
    return key(name) in _WORDS


def adds_up(total: Floats, others: Floats) -> bool:
    """Whether each filled cell of the row is the sum of its column. Total is also the name of a share."""
    filled = ~np.isnan(total)
    near = np.abs(total - np.nansum(others, axis=0)) <= _ROUNDING * np.nansum(np.abs(others), axis=0)
    return bool(filled.any() and near[filled].all())
