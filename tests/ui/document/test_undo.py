import random
import tracemalloc
from functools import partial

import numpy as np
import pytest
from random_studies import NAMES, number, random_study, value_for

from limitdesk.files import archive
from limitdesk.files.fingerprint import fingerprint
from limitdesk.study import Grid, Study
from limitdesk.study.editing import edits
from limitdesk.study.portfolio import COLUMNS
from limitdesk.study.settings import SETTINGS
from limitdesk.study.study import GRIDS, RECORDS
from limitdesk.ui.document.document import Document


def random_edit(draw, study):
    """Some are refused, and some change nothing."""
    one, other = (draw.choice(study.hierarchy.names) for _ in range(2))
    name, grid, table = (draw.choice(list(options)) for options in (NAMES, GRIDS, RECORDS))
    setting, column, cell = (draw.choice(list(each.values())) for each in (SETTINGS, COLUMNS, RECORDS[table]))
    instrument = draw.choice(study.instrument_names or NAMES)
    place = draw.choice(study.grid(grid).rows or NAMES), draw.choice(study.grid(grid).columns or NAMES)
    function, *arguments = draw.choice(
        [
            (edits.set_setting, setting.name, value_for(draw, setting)),
            (edits.set_portfolio, one, column.name, draw.choice([None, -1.0, value_for(draw, column)])),
            (edits.add_portfolio, name, one),
            (edits.group_portfolios, [one, other], name),
            (edits.move_portfolio, one, other),
            (edits.rename_portfolio, one, name),
            (edits.delete_portfolios, [one]),
            (edits.set_record, table, name, cell.name, value_for(draw, cell)),
            (edits.delete_records, table, [0]),
            (edits.rename_instrument, instrument, name),
            (edits.delete_instruments, [instrument]),
            (edits.set_cells, grid, {place: draw.choice([None, number(draw)])}),
        ]
    )
    return lambda study: function(study, *arguments)


@pytest.mark.parametrize("seed", range(6))
def test_any_mix_of_edits_undo_and_saves_keeps_every_state(qapp, tmp_path, seed):
    draw, document = random.Random(seed), Document()
    document.load(random_study(seed))
    states, place, saved = [fingerprint(document.study)], 0, 0  # fingerprints would show a study changed in place
    for step in draw.choices(["edit", "undo", "redo", "save"], [12, 4, 3, 1], k=80):
        if step == "edit":
            made = document.edit("Edit", random_edit(draw, document.study))
            if made and (now := fingerprint(document.study)) != states[place]:
                saved = saved if saved <= place else -1
                place += 1
                states[place:] = [now]
        elif step == "save":
            assert archive.from_bytes(archive.to_bytes(document.study), "study") == document.study
            document.mark_saved(tmp_path / "study.limitdesk")
            saved = place
        else:
            getattr(document.history, step)()
            place = max(place - 1, 0) if step == "undo" else min(place + 1, len(states) - 1)
        assert fingerprint(document.study) == states[place]
        assert (document.history.index(), document.history.isClean()) == (place, place == saved)
    assert len(states) > 10
    for place, state in enumerate(states):
        document.history.setIndex(place)
        assert fingerprint(document.study) == state


def test_the_history_keeps_the_changed_cells_of_a_large_table_and_not_its_copies(qapp):
    document, names = Document(), [str(number) for number in range(300)]
    document.load(Study(positions=Grid(names, names)))
    tracemalloc.start()
    for name in names[:30]:
        document.edit("Type", partial(edits.set_cells, table="positions", cells={(name, "7"): float(name)}))
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held < 3 * document.study.positions.values.nbytes
    document.history.setIndex(10)
    assert np.nansum(document.study.positions.values) == sum(range(10))
