"""The migration matrix, and the chances that it gives a loan."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from limitdesk.arrays import Floats
from limitdesk.faults import Fault, listed
from limitdesk.formats import percent
from limitdesk.study import Grid, Loan
from limitdesk.study.holdings import is_default

ROUNDING = 0.001  # published rows miss 100% by a few hundredths of a point


class Ratings:
    """Ratings give a loan's chance of each outcome: the `grades`, best first, and then default."""

    def __init__(self, migration: Grid) -> None:
        self._grid = migration
        self.grades = [name for name in migration.columns if not is_default(name)]
        self._defaults = [name for name in migration.columns if is_default(name)]
        rows = [name for name in migration.rows if not is_default(name)]
        table = np.nan_to_num(migration.take(rows, self.grades + self._defaults))
        self._rows = {name: row for name, row in zip(rows, table, strict=True) if row.any()}
        self._spellings = {name.casefold(): name for name in self._rows}

    def of(self, loan: Loan) -> str | None:
        """The loan's row of the matrix, if it has one."""
        return loan.rating if loan.rating in self._rows else self._spellings.get(loan.rating.casefold())

    def default_probability(self, loan: Loan) -> float:
        return float(self._rows[self.of(loan) or ""][-1]) if loan.pd is None else loan.pd

    def chances(self, loan: Loan) -> Floats:
        """Of a rated loan's outcomes. The grades share what default leaves, which also absorbs rounding."""
        rating, default = self.of(loan) or "", self.default_probability(loan)
        grades = self._rows[rating][:-1]
        if not grades.any():
            grades = np.array([float(grade == rating) for grade in self.grades])
        return np.append(grades * (1 - default) / grades.sum(), default)

    def faults(self) -> Iterator[Fault]:
        if self._rows and len(self._defaults) != 1:
            yield Fault("needs exactly one column named Default or D", "migration", column="Default")
            return
        for rating, row in self._rows.items():
            if rating not in self.grades:
                yield Fault("this rating needs a column as well", "migration", rating, rating)
            elif row.min() < 0:
                column = (self.grades + self._defaults)[int(row.argmin())]
                yield Fault("a probability cannot be negative", "migration", rating, column)
            elif abs(row.sum() - 1) > ROUNDING + 1e-12:
                hint = "; write 5% or 0.05, not 5" if row.sum() > 50 else ""
                yield Fault(f"the row adds up to {percent(row.sum())}, not 100%{hint}", "migration", rating, rating)

    def loan_faults(self, loan: Loan) -> Iterator[Fault]:
        if loan.rating and self.of(loan) is None and (self._rows or loan.pd is None):
            known = f"which has {listed(list(self._rows))}" if self._rows else "which is empty; fill it, or give a PD"
            yield Fault(f"'{loan.rating}' is not a row of migration, {known}", "loans", loan.name, "rating")
        elif not loan.rating and loan.pd is None:
            yield Fault("a loan needs a PD or a rating", "loans", loan.name, "pd")

    def warnings(self) -> Iterator[Fault]:
        """The order of the columns decides which outcomes come together in a bad year."""
        for better, worse in pairwise(grade for grade in self.grades if grade in self._rows):
            if self._rows[better][-1] > self._rows[worse][-1]:
                message = f"defaults less often than {better}; the columns must run from the best rating to the worst"
                yield Fault(message, "migration", worse, self._defaults[0])
                return
