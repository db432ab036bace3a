import numpy as np
import pytest

from limitdesk import Grid, InputError, PathPlan, Study
from limitdesk.study.editing import edits
from limitdesk.study.editing.draft import GridDraft


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(("table", "turned"), [("positions", True), ("prices", False), ("covariance", False)])
def test_a_draft_gives_what_typing_each_cell_gives(seed, table, turned):
    random = np.random.default_rng(seed)
    rows, columns, lines, places = (random.permutation(list("ABCDEF"))[:4].tolist() for _ in range(4))
    study = edits.set_grid(Study(), table, Grid(rows, columns, random.normal(size=(4, 4))))
    values, chosen = random.choice([np.nan, 1, 2, 3], (4, 4)), random.random((4, 4)) < 0.5
    draft, cells = GridDraft(study, table, lines, places, turned=turned), {}
    for line in range(4):
        assert draft.put(line, values[line], chosen[line]) == []
    for line, place in np.argwhere(chosen):
        value = None if np.isnan(values[line, place]) else values[line, place]
        cells[(lines[line], places[place])[:: -1 if turned else 1]] = value
    ours, typed = draft.finished().grid(table), edits.set_cells(study, table, cells).grid(table)
    assert (set(ours.rows), set(ours.columns)) == (set(typed.rows), set(typed.columns))
    assert np.array_equal(ours.take(typed.rows, typed.columns), typed.values, equal_nan=True)


def test_a_draft_names_a_correlation_beyond_one():
    draft = GridDraft(Study(), "correlations", ["A"], ["B", "C"])
    (fault,) = draft.put(0, np.array([0.5, -1.5]), np.array([True, True]))
    assert str(fault) == "correlations, row 'A', column 'C': a correlation lies from -1 to 1, and -1.5 does not"


def test_a_pasted_path_with_a_step_and_periods_loses_neither_silently():
    with pytest.raises(InputError, match="not both"):
        edits.set_record_cells(Study(paths=(PathPlan("A"),)), "paths", {0: {"step": 5.0, "periods": 3.0}})
