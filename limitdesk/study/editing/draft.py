"""Many cells of a grid changed line by line, on one copy of its values."""

from collections.abc import Collection, Sequence

import numpy as np

from limitdesk.arrays import Flags, Floats
from limitdesk.faults import Fault
from limitdesk.study.grid import Grid
from limitdesk.study.study import GRIDS, Study

from .edits import correlation_objection, set_grid


class GridDraft:
    """A draft is a copy of a grid's values that is changed line by line.

    Each of the `lines` is a row of the grid with a cell for each of the `places`; if `turned`, it is a column.

    As in `edits.set_cells`, a matrix takes the mirrored cells too, and only a figure adds a name to the grid.
    """

    def __init__(
        self,
        study: Study,
        table: str,
        lines: Sequence[str],
        places: Sequence[str],
        *,
        turned: bool = False,
        passed: Collection[str] = (),
    ) -> None:
        """The lines that are `passed` take no values, and so need no room."""
        self._study, self._table, self._turned = study, table, turned
        self._lines, self._places = lines, places
        taking = [name for name in lines if name not in passed]
        rows, columns = (places, taking) if turned else (taking, places)
        if symmetric := GRIDS[table].symmetric:
            rows = columns = [*rows, *columns]
        self._rows, self._columns, self._values = study.grid(table).widened(rows, columns)
        down, across = ({name: place for place, name in enumerate(side)} for side in (self._rows, self._columns))
        along, other = (down, across) if turned else (across, down)
        self._line_at = [other.get(name, -1) for name in lines]
        self._place_at = np.array([along[name] for name in places], dtype=np.intp)
        if symmetric:
            self._mirror_line_at = [along.get(name, -1) for name in lines]
            self._mirror_place_at = np.array([other[name] for name in places], dtype=np.intp)
        self._given = np.zeros(self._values.shape, bool) if symmetric else None

    def put(self, line: int, values: Floats, chosen: Flags) -> list[Fault]:
        """NaN blanks a cell. Returns the faults of the values; a draft that has had any must be dropped."""
        if not chosen.any():
            return []
        target, at = self._values.T if self._turned else self._values, self._line_at[line]
        target[at, self._place_at[chosen]] = values[chosen]
        if self._given is not None:
            given, mirror = self._given.T if self._turned else self._given, self._mirror_line_at[line]
            given[at, self._place_at[chosen]] = True
            free = chosen & ~given[self._mirror_place_at, mirror]
            target[self._mirror_place_at[free], mirror] = values[free]
        beyond = np.flatnonzero(chosen & (np.abs(values) > 1)).tolist() if self._table.endswith("correlations") else ()
        return [self.fault(correlation_objection(values[place]), line, place) for place in beyond]

    def fault(self, message: str, line: int, place: int) -> Fault:
        names = self._lines[line], self._places[place]
        return Fault(message, self._table, *(names[::-1] if self._turned else names))

    def finished(self) -> Study:
        """The study with the changed grid. The draft is spent afterwards."""
        known, values = self._study.grid(self._table), self._values
        height, width = known.values.shape
        idle_rows = {self._rows[height + n] for n in np.flatnonzero(np.isnan(values[height:]).all(axis=1))}
        idle_columns = {self._columns[width + n] for n in np.flatnonzero(np.isnan(values[:, width:]).all(axis=0))}
        grid = Grid.around(self._rows, self._columns, values).without(idle_rows, idle_columns)
        return set_grid(self._study, self._table, grid)
