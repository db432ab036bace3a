"""The rows and columns of `migration`, `forward_curves` and `loan_values`, which follow one list of ratings."""

from collections.abc import Collection
from dataclasses import replace

from limitdesk.faults import Fault, InputError
from limitdesk.study.grid import Grid
from limitdesk.study.holdings import is_default
from limitdesk.study.study import Study

from .edits import set_grid


def grades(study: Study) -> list[str]:
    """The study's ratings, best first."""
    return [name for name in dict.fromkeys(study.migration.columns + study.migration.rows) if not is_default(name)]


def outcomes(study: Study, grid: Grid) -> list[str]:
    """The columns that this grid should have."""
    names = [*dict.fromkeys([*grades(study), *(name for name in grid.columns if not is_default(name))])]
    return names + (list(filter(is_default, grid.columns)) or ["Default"] * bool(names))


def add_rating(study: Study, name: str, before: str | None = None) -> Study:
    """As the worst, or just above `before`."""
    names = grades(study)
    if not name.strip() or is_default(name) or name in names:
        raise InputError([Fault("is there already" if name.strip() else "a name cannot be empty", "migration", name)])
    names.insert(names.index(before) if before in names else len(names), name)
    grid = study.migration
    rows = names + list(filter(is_default, grid.rows))
    columns = names + (list(filter(is_default, grid.columns)) or ["Default"])
    return set_grid(study, "migration", Grid(rows, columns, grid.take(rows, columns)))


def rename_rating(study: Study, old: str, new: str) -> Study:
    """Rename a rating in every table that has it."""
    if new != old and (not new.strip() or new in grades(study)):
        raise InputError([Fault("is there already" if new.strip() else "a name cannot be empty", "migration", new)])
    change = {old: new}
    return replace(
        study,
        loans=tuple(replace(x, rating=new) if x.rating.casefold() == old.casefold() else x for x in study.loans),
        migration=study.migration.renamed(change, change),
        forward_curves=study.forward_curves.renamed(change, {}),
        loan_values=study.loan_values.renamed({}, change),
    )


def delete_ratings(study: Study, names: Collection[str]) -> Study:
    """Loans keep such a rating, so that their faults lead to them."""
    return replace(
        study,
        migration=study.migration.without(names, names),
        forward_curves=study.forward_curves.without(rows=names),
        loan_values=study.loan_values.without(columns=names),
    )


def add_year(study: Study) -> Study:
    curves = study.forward_curves
    year = 1 + max((int(heading) for heading in curves.columns if heading.isdecimal()), default=len(curves.columns))
    return set_grid(study, "forward_curves", curves.extended(grades(study), [str(year)]))
