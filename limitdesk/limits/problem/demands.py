"""Straßberger's four demands on a limit system, checked for any set of limits."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from limitdesk.arrays import Floats
from limitdesk.faults import listed
from limitdesk.formats import amount
from limitdesk.risk.worst_use.normal import WorstUse
from limitdesk.risk.worst_use.proofs import worst_under
from limitdesk.study.hierarchy import Hierarchy

from .problem import TOLERANCE, Problem

DEMANDS = (
    "The total limit stays within capital",
    "Books that keep their limits keep all limits above",
    "Each book's limit holds whatever the others do",
    "Capital is fully distributed",
)
FULLY = 0.99  # of capital; the rest is left for rounding and proofs


@dataclass(frozen=True)
class Demand:
    """A demand is one of Straßberger's four, with whether a set of limits meets it."""

    statement: str
    met: bool | None  # None when it can be neither proven nor refuted
    finding: str


@dataclass(frozen=True, eq=False)
class Aggregation:
    """An aggregation says what some book limits let each portfolio reach. Proofs are dear, so they wait until asked."""

    problem: Problem
    hierarchy: Hierarchy
    book_limits: Floats

    @cached_property
    def _alone(self) -> dict[str, float]:
        return dict(zip(self.hierarchy.books, (self.problem.model.alone * self.book_limits).tolist(), strict=True))

    @cached_property
    def full_use(self) -> dict[str, float]:
        alone, model, members = self._alone, self.problem.model, self.hierarchy.members
        return {
            name: alone[name] if name in alone else model.risk(self.book_limits, members[name])
            for name in self.hierarchy.names
        }

    @cached_property
    def any_use(self) -> dict[str, WorstUse]:
        problem, worst = self.problem, {}
        for name in self.hierarchy.names:
            members, risk = self.hierarchy.members[name], self._alone.get(name)
            if risk is None:
                worst[name] = worst_under(problem.model, self.book_limits, members, thorough=problem.gap_costs(name))
            else:
                use = problem.model.uses.corner(len(self.book_limits), members, np.array([risk >= 0]))
                risk *= abs(float(use[members[0]]))
                worst[name] = WorstUse(use, risk + 0.0, risk + 0.0)
        return worst

    @cached_property
    def guaranteed(self) -> dict[str, float]:
        """By portfolio, the risk in the worst of the uses that the guarantee covers."""
        return {name: worst.bound for name, worst in self.any_use.items()} if self.problem.any_use else self.full_use

    def breaks(self, bounds: Iterable[tuple[str, str, float]], *, any_use: bool = True) -> tuple[list[str], list[str]]:
        """Of limits, each with its portfolio and what to call it: the breaks in words, and the unproven portfolios."""
        broken, unproven = [], []
        for name, called, limit in bounds:
            found = self.any_use[name].found if any_use else self.full_use[name]
            if exceeds(found, limit):
                broken.append(f"{name} can reach {amount(found)} against {called}{amount(limit)}")
            elif any_use and not self.keeps(name, limit):
                unproven.append(name)
        return broken, list(dict.fromkeys(unproven))

    def keeps(self, name: str, limit: float) -> bool | None:
        """Whether every use keeps this limit; None if no break was found, but that is not proven."""
        worst = self.any_use[name]
        if exceeds(worst.found, limit):
            return False
        return None if exceeds(worst.bound, limit) else True


def check_demands(
    hierarchy: Hierarchy, limits: Mapping[str, float | None], reached: Aggregation, capital: float
) -> tuple[Demand, ...]:
    if unset := [book for book in hierarchy.books if limits[book] is None]:
        finding = f"No limit is set for {listed(unset, 4)}."
        return tuple(Demand(demand, False if index == 2 else None, finding) for index, demand in enumerate(DEMANDS))
    top, stated = hierarchy.top, limits[hierarchy.top]
    above = {name: limit for name, limit in limits.items() if limit is not None and not hierarchy.is_book(name)}
    above.setdefault(top, capital)
    total = max(reached.guaranteed[top], stated or 0)
    share = float(reached.guaranteed[top] / capital)
    verdicts = (
        (not exceeds(total, capital), f"The limits allow {amount(total)} against capital of {amount(capital)}."),
        _consistent(above, reached),
        _independent(hierarchy, above, reached),
        (share >= FULLY and not exceeds(share, 1), f"The books' limits take up {share:.1%} of capital."),
    )
    return tuple(Demand(demand, *verdict) for demand, verdict in zip(DEMANDS, verdicts, strict=True))


def exceeds(risk: float, limit: float) -> bool:
    return bool(risk > limit * (1 + 2 * TOLERANCE))


def _consistent(above: Mapping[str, float], reached: Aggregation) -> tuple[bool | None, str]:
    broken, unproven = reached.breaks((name, "", limit) for name, limit in above.items())
    if broken:
        return False, f"With every book inside its limit, {listed(broken, 3)}."
    if unproven:
        return None, f"No use was found that breaks the limit of {listed(unproven, 4)}, but that is not proven."
    return True, "No use of the books' limits breaks a limit above them."


def _independent(hierarchy: Hierarchy, above: Mapping[str, float], reached: Aggregation) -> tuple[bool | None, str]:
    """Broken where a book may use its limit only while another book's hedge is in place."""
    unproven = []
    for name, limit in above.items():
        worst = reached.any_use[name]
        if exceeds(reached.full_use[name], limit):
            return False, f"The books of {name} cannot all use their limits at once."
        if (kept := reached.keeps(name, limit)) is False:
            idle = [hierarchy.books[book] for book in hierarchy.members[name] if book not in worst.use]
            return False, f"The limit of {name} holds only while {listed(idle, 4)} stay{'s' * (len(idle) == 1)} in use."
        if kept is None:
            unproven.append(name)
    if unproven:
        return None, f"No reliance on a hedge was found under {listed(unproven, 4)}, but that is not proven."
    return True, "Every book has its own limit, and none counts on another book's hedge."
