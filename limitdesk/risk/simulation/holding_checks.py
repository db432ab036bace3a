"""What assets and loans must have before they are simulated or charged."""

from collections.abc import Iterator, Sequence

from limitdesk.faults import Fault
from limitdesk.study import Study

from .ratings import Ratings

_NEEDED = {"assets": ("scale", "shape"), "loans": ("ead", "lgd")}


def holding_faults(study: Study, table: str) -> Iterator[Fault]:
    hierarchy = study.hierarchy
    for record in getattr(study, table):
        if not record.portfolio:
            yield Fault("is needed: name the book that holds it", table, record.name, "portfolio")
        elif record.portfolio not in hierarchy.portfolios:
            yield Fault(f"there is no portfolio '{record.portfolio}'", table, record.name, "portfolio")
        elif not hierarchy.is_book(record.portfolio):
            yield Fault(f"'{record.portfolio}' is a parent; only books hold risk", table, record.name, "portfolio")
        for column in _NEEDED[table]:
            if getattr(record, column) is None:
                yield Fault("is needed", table, record.name, column)


def loan_faults(study: Study, ratings: Ratings) -> Iterator[Fault]:
    yield from holding_faults(study, "loans")
    if any(loan.rating for loan in study.loans):
        yield from ratings.faults()
    for loan in study.loans:
        yield from ratings.loan_faults(loan)


def one_warning(message: str, table: str, names: Sequence[str], column: str) -> Iterator[Fault]:
    """At the first of these rows, with a count of the others; a table may have thousands."""
    if names:
        others = f" (also in {len(names) - 1:,} more of the {table})" if len(names) > 1 else ""
        yield Fault(message + others, table, names[0], column)
