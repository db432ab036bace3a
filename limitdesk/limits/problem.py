"""The one problem that every analysis reads from: choose each book's limit for the most gain within all bounds.

Everything here is in the study's currency and in the order of `books`, and is plain numpy: each expression that the
solver sees has its twin here, by which answers are checked.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np

from ..arrays import Floats, Indices
from ..faults import Fault
from ..formats import Kind, amount, percent
from ..risk.loaded import LoadedNormalRisk
from ..risk.normal import NormalRisk
from ..risk.scenario import ScenarioRisk
from ..risk.worst_scenario_use import bad_scenario_uses, worst_scenario_use
from ..risk.worst_use import WorstUse, bad_uses, worst_use
from .book_sum import BookSum

if TYPE_CHECKING:
    from .regulation import Charges

TOLERANCE = 1e-9  # relative; a figure this close to its bound keeps it
Cell = tuple[str, str, str]  # table, row, column
PROOFS_KEPT = 4000  # for each risk model
_proofs: WeakKeyDictionary[object, dict[tuple[bytes, bytes, bool], WorstUse]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Bound:
    """A number that the user set, and the cell where."""

    value: float  # for a bound on one book, in units of its limit
    words: str  # such as "the max_limit of Rates"
    table: str = ""
    row: str = ""
    column: str = ""
    kind: Kind = Kind.AMOUNT
    typed: float | None = None  # the user's figure, where `value` is derived from it
    per_typed: float = 1.0  # how `value` grows with that figure
    also: tuple[tuple[Cell, float], ...] = ()  # further figures that it grows with

    @property
    def cell(self) -> Cell:
        return self.table, self.row, self.column

    def __str__(self) -> str:
        return f"{self.words} ({self.shown(self.value if self.typed is None else self.typed)})"

    def shown(self, value: float) -> str:
        return percent(value) if self.kind is Kind.RATE else amount(value)

    def fault(self, message: str) -> Fault:
        return Fault(message, *self.cell)


@dataclass(frozen=True, eq=False)
class Cap:
    """A ceiling on the risk of a parent or of the top portfolio; or, without a portfolio, on a regulatory charge."""

    portfolio: str
    members: Indices
    bound: Bound
    charge: ScenarioRisk | LoadedNormalRisk | None = None  # taken at full use


@dataclass(frozen=True, eq=False)
class Requirement:
    """total(C) >= needed, or equal to it. Any constraint that is not a cap or a bound on one book."""

    bound: Bound
    total: BookSum
    needed: float
    tightening: float | Floats  # how `needed` less `total` grows with the typed bound; an array is per unit of limit
    exact: bool = False

    @property
    def is_share(self) -> bool:
        return isinstance(self.tightening, np.ndarray)

    def shortfall(self, limits: Floats) -> float:
        """Relative to the size of the figures; negative where there is room."""
        missing = (self.needed - self.total(limits)) / self.size(limits)
        return abs(missing) if self.exact else missing

    def rounding_room(self, step: float | None) -> float:
        """Multiples of a step can meet an equation only to within this much."""
        return step * float(np.abs(self.total.linear).max()) / 2 if step and self.exact else 0.0

    def size(self, limits: Floats) -> float:
        return max(abs(self.needed), self.total.size(limits)) or 1.0

    def per_bound(self, limits: Floats) -> float:
        return float(self.tightening @ limits) if isinstance(self.tightening, np.ndarray) else self.tightening


@dataclass(frozen=True, eq=False)
class Problem:
    books: tuple[str, ...]
    model: NormalRisk | ScenarioRisk
    any_use: bool
    gain: BookSum
    floors: tuple[Bound, ...]  # by book
    ceilings: tuple[Bound, ...]  # by book; infinite where none is set
    caps: tuple[Cap, ...]  # the top portfolio's first
    requirements: tuple[Requirement, ...]
    exposure: Floats  # per unit of limit
    hurdle_rates: Floats  # already charged in the gain
    capital_factor: float
    ratio: bool  # the objective is the gain over the capital at risk, not the gain itself
    regulatory: "Charges | None"  # where the study has regulatory figures, whether or not they bind
    sunk_cost: float = 0.0  # of moves already made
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

    @property
    def scale_is_fixed(self) -> bool:
        """Whether anything keeps all limits from shrinking to zero."""
        return bool(self.lower.any()) or any(each.shortfall(self.lower) > 0 for each in self.requirements)

    @property
    def is_convex(self) -> bool:
        """If not, as under scenario VaR, an answer is feasible but not proven the best."""
        return all((cap.charge or self.model).is_convex for cap in self.caps)

    @property
    def with_es(self) -> "Problem":
        """With ES in place of each VaR from scenarios: convex, and whatever keeps it keeps this problem."""
        model = self.model.as_es() if isinstance(self.model, ScenarioRisk) else self.model
        caps = (replace(c, charge=c.charge.as_es()) if isinstance(c.charge, ScenarioRisk) else c for c in self.caps)
        return replace(self, model=model, caps=tuple(caps))

    def net_gain(self, limits: Floats) -> float:
        return self.gain(limits) - self.sunk_cost

    def top_risk(self, limits: Floats) -> float:
        return self.guaranteed(limits, self.caps[0].members).bound

    def objective(self, limits: Floats) -> float:
        """A ratio without any risk counts as 0."""
        if not self.ratio:
            return self.net_gain(limits)
        risk = self.top_risk(limits)
        return self.net_gain(limits) / (self.capital_factor * risk) if risk else 0.0

    def broken(self, limits: Floats, tolerance: float = TOLERANCE, step: float | None = None) -> list[Bound]:
        """The bounds that these limits, rounded to `step`, do not provably keep."""
        bounds = [self.floors[book] for book in np.flatnonzero(limits < self.lower * (1 - tolerance))]
        bounds += [self.ceilings[book] for book in np.flatnonzero(limits > self.upper * (1 + tolerance))]
        bounds += [
            cap.bound for cap in self.caps if self.reached(limits, cap).bound > cap.bound.value * (1 + tolerance)
        ]
        return bounds + [
            each.bound
            for each in self.requirements
            if each.shortfall(limits) > 100 * TOLERANCE + tolerance + each.rounding_room(step) / each.size(limits)
        ]

    def within(self, lower: Floats, upper: Floats) -> "Problem":
        """With each book confined to a range. The bounds lose their names, so its conflicts are not for showing."""
        return replace(
            self,
            floors=tuple(Bound(value, "") for value in lower.tolist()),
            ceilings=tuple(Bound(value, "") for value in upper.tolist()),
        )

    def guaranteed(self, limits: Floats, members: Indices) -> WorstUse:
        """The risk that the guarantee allows the books in `members` to reach."""
        if self.any_use:
            return self.worst(limits, members)
        risk = self.model.risk(limits, members)
        return WorstUse(members, risk, risk)

    def worst(self, limits: Floats, members: Indices) -> WorstUse:
        return worst_under(self.model, limits, members, thorough=self.any_use)

    def reached(self, limits: Floats, cap: Cap) -> WorstUse:
        if cap.charge is None:
            return self.guaranteed(limits, cap.members)
        charge = cap.charge.risk(limits, cap.members)
        return WorstUse(cap.members, charge, charge)


def worst_under(
    model: NormalRisk | ScenarioRisk, limits: Floats, members: Indices, *, thorough: bool = True
) -> WorstUse:
    """Proofs are dear, and the solver, the recheck and the figures all ask for the same ones."""
    proofs, key = _proofs.setdefault(model, {}), (members.tobytes(), limits[members].tobytes(), thorough)
    if key not in proofs:
        if len(proofs) >= PROOFS_KEPT:
            del proofs[next(iter(proofs))]
        proofs[key] = _worst(model, limits, members, thorough)
    return proofs[key]


def _worst(model: NormalRisk | ScenarioRisk, limits: Floats, members: Indices, thorough: bool) -> WorstUse:
    if not isinstance(model, NormalRisk):
        return worst_scenario_use(model, limits, members, thorough=thorough)
    by_case = [worst_use(case, limits, members) for case in model.cases]
    return replace(max(by_case, key=lambda each: each.found), bound=max(each.bound for each in by_case))


def bad_uses_under(model: NormalRisk | ScenarioRisk, limits: Floats, members: Indices) -> list[Indices]:
    """Worst first."""
    if not isinstance(model, NormalRisk):
        return bad_scenario_uses(model, limits, members)
    if len(model.cases) == 1:
        return bad_uses(model, limits, members)
    uses = {use.tobytes(): use for case in model.cases for use in bad_uses(case, limits, members)}
    return sorted(uses.values(), key=lambda use: -model.risk(limits, use))
