"""The one problem that every analysis reads from: choose each book's limit for the most gain within all bounds.

Everything here is in the study's currency and in the order of `books`, and is plain numpy: each expression that the
solver sees has its twin here, by which answers are checked.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Indices
from ..faults import Fault
from ..formats import Kind, amount, percent
from ..risk.normal import NormalRisk
from ..risk.worst_use import WorstUse, worst_use
from .book_sum import BookSum

TOLERANCE = 1e-9  # relative; a figure this close to its bound keeps it


@dataclass(frozen=True)
class Bound:
    """A number that the user set, and the cell where."""

    value: float
    words: str  # such as "the max_limit of Rates"
    table: str = ""
    row: str = ""
    column: str = ""
    kind: Kind = Kind.AMOUNT

    def __str__(self) -> str:
        return f"{self.words} ({self.shown(self.value)})"

    def shown(self, value: float) -> str:
        return percent(value) if self.kind is Kind.RATE else amount(value)

    def fault(self, message: str) -> Fault:
        return Fault(message, self.table, self.row, self.column)


@dataclass(frozen=True, eq=False)
class Cap:
    """A ceiling on the risk of a parent, or of the top portfolio."""

    portfolio: str
    members: Indices
    bound: Bound


@dataclass(frozen=True, eq=False)
class Requirement:
    """total(C) >= needed, or equal to it. Any constraint that is not a cap or a bound on one book."""

    bound: Bound
    total: BookSum
    needed: float
    tightening: float | Floats  # how `needed` less `total` grows with the typed bound; an array is per unit of limit
    exact: bool = False

    def shortfall(self, limits: Floats) -> float:
        """Relative to the size of the figures; negative where there is room."""
        missing = (self.needed - self.total(limits)) / self.size(limits)
        return abs(missing) if self.exact else missing

    def size(self, limits: Floats) -> float:
        return max(abs(self.needed), self.total.size(limits)) or 1.0

    def per_bound(self, limits: Floats) -> float:
        return float(self.tightening @ limits) if isinstance(self.tightening, np.ndarray) else self.tightening


@dataclass(frozen=True, eq=False)
class Problem:
    books: tuple[str, ...]
    model: NormalRisk
    any_use: bool
    gain: BookSum
    floors: tuple[Bound, ...]  # by book
    ceilings: tuple[Bound, ...]  # by book; infinite where none is set
    caps: tuple[Cap, ...]  # the top portfolio's first
    requirements: tuple[Requirement, ...] = ()
    risk_charge: float = 0.0  # taken off the gain per unit of the top portfolio's risk

    @cached_property
    def lower(self) -> Floats:
        return np.array([floor.value for floor in self.floors])

    @cached_property
    def upper(self) -> Floats:
        return np.array([ceiling.value for ceiling in self.ceilings])

    @property
    def capital(self) -> float:
        return self.caps[0].bound.value

    def guaranteed(self, limits: Floats, members: Indices) -> WorstUse:
        """The risk that the guarantee allows the books in `members` to reach."""
        if self.any_use:
            return worst_use(self.model, limits, members)
        risk = self.model.risk(limits, members)
        return WorstUse(members, risk, risk)
