"""Several tables of numbers as one, such as a file for each ticker."""

from collections.abc import Sequence

import numpy as np

from limitdesk.study import Grid


def joined(grids: Sequence[Grid]) -> tuple[Grid, list[tuple[str, str]]]:
    """A later figure replaces an earlier one; also the cells in which that changed something. Dates are sorted."""
    if len(grids) == 1:
        return grids[0], []
    whole = Grid(list(dict.fromkeys(row for grid in grids for row in grid.rows)))
    rows = sorted(whole.rows) if whole.dates else whole.rows
    whole = Grid(rows, list(dict.fromkeys(column for grid in grids for column in grid.columns)))
    values, changed = whole.values.copy(), []
    for grid in grids:
        at = np.ix_([whole.row_index[row] for row in grid.rows], [whole.column_index[name] for name in grid.columns])
        old, blank = values[at], np.isnan(grid.values)
        differs = ~blank & ~np.isnan(old) & (old != grid.values)
        changed += [(grid.rows[row], grid.columns[column]) for row, column in np.argwhere(differs)]
        values[at] = np.where(blank, old, grid.values)
    return Grid.around(whole.rows, whole.columns, values), changed
