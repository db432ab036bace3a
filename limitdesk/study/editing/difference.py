"""What one edit changed. A history of these stays small, where whole studies would repeat every large table."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from limitdesk.arrays import Floats, Indices
from limitdesk.study.grid import Grid
from limitdesk.study.study import Study


@dataclass(frozen=True, eq=False)
class _Cells:
    places: Indices  # counted row by row
    values: Floats


class Difference:
    """A difference turns the study that it was made from, or an equal one, into the other and back, exactly."""

    def __init__(self, before: Study, after: Study) -> None:
        pairs = {each.name: (getattr(before, each.name), getattr(after, each.name)) for each in fields(Study)}
        self._tables = {name: _kept(old, new) for name, (old, new) in pairs.items() if old is not new}

    def made(self, before: Study) -> Study:
        return self._turned(before, 1)

    def undone(self, after: Study) -> Study:
        return self._turned(after, 0)

    def _turned(self, study: Study, side: int) -> Study:
        tables = {name: pair[side] for name, pair in self._tables.items()}
        for name, cells in tables.items():
            if isinstance(cells, _Cells):
                grid = study.grid(name)
                values = grid.values.copy()
                values.put(cells.places, cells.values)
                tables[name] = Grid.around(grid.rows, grid.columns, values)
        return replace(study, **tables)


def _kept(old: Any, new: Any) -> tuple[Any, Any]:
    if isinstance(old, Grid) and (old.rows, old.columns) == (new.rows, new.columns):
        differs = old.values.view(np.int64) != new.values.view(np.int64)  # by their bits, since NaN equals nothing
        if 20 * np.count_nonzero(differs) < differs.size:
            places = np.flatnonzero(differs)
            return _Cells(places, old.values.flat[places]), _Cells(places, new.values.flat[places])
    return old, new
