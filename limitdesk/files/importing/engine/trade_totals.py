"""Telling totals from trades, first by their names and then by their figures."""

from enum import IntEnum

import numpy as np
import pandas as pd

from limitdesk.arrays import Floats, Indices
from limitdesk.files.sheets.sheet import Cell, Unreadable
from limitdesk.files.tables import totals
from limitdesk.files.text.names import key

_ROUNDING = 1e-3  # of the largest sum; a file may hold its figures as displayed


class Standing(IntEnum):
    """A standing is what a label says of its row."""

    PLAIN = 0
    BLANK = 1
    TOTAL = 2  # 'Total' or 'Swaps total'
    DOUBTFUL = 3  # 'Total SA', 'Lump sum', 'Max' or 'All'
    NOTE = 4
    UNREADABLE = 5


def standing_of(cell: Cell) -> Standing:
    if isinstance(cell, Unreadable):
        return Standing.UNREADABLE
    if not isinstance(cell, str):
        return Standing.PLAIN
    if not cell:
        return Standing.BLANK
    if cell[-1].isdigit() and " " not in cell:  # the quick way for most trades
        return Standing.PLAIN
    if totals.is_total(cell) or (totals.is_total(last := cell.split()[-1]) and key(last) != "sum"):
        return Standing.TOTAL
    if key(cell) == "all" or (totals.is_summary(cell) and not key(cell).startswith("totalreturn")):
        return Standing.DOUBTFUL
    return Standing.NOTE if totals.is_note(cell) else Standing.PLAIN


def is_sum(values: Floats, keys: Indices, others: Floats, other_keys: Indices) -> bool:
    """Whether each row is the sum of the others with its key."""
    if not others.size:
        return False
    sums = pd.DataFrame(others).groupby(other_keys).sum().reindex(keys, fill_value=0.0).to_numpy()
    return bool(np.abs(values - sums).max() <= _ROUNDING * np.abs(sums).max())
