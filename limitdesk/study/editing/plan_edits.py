"""Edits of the named plans."""

from collections.abc import Mapping

from limitdesk.faults import Fault, InputError
from limitdesk.study.grid import Grid
from limitdesk.study.study import Axis, Study

from .edits import delete_lines, rename_line, set_grid


def limits_in_force(study: Study) -> dict[str, float | None]:
    return {name: study.hierarchy.portfolios[name].limit for name in study.hierarchy.names}


def save_plan(study: Study, name: str, limits: Mapping[str, float | None]) -> Study:
    """Replaces a plan of that name."""
    if not name.strip():
        raise InputError([Fault("a plan needs a name", "plans")])
    if all(limit is None for limit in limits.values()):
        raise InputError([Fault("there are no limits to save", "portfolios", column="limit")])
    cells = {(row, name): limits.get(row) for row in (*limits, *study.plans.rows)}
    return set_grid(study, "plans", study.plans.with_cells(cells))


def rename_plan(study: Study, old: str, new: str) -> Study:
    return rename_line(study, "plans", Axis.PLAN, old, new)


def delete_plan(study: Study, name: str) -> Study:
    study = delete_lines(study, "plans", Axis.PLAN, [name])
    return study if study.plans.columns else set_grid(study, "plans", Grid())
