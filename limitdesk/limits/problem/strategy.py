"""Funding, exposure bounds and strategic constraints, as bounds on single books and requirements on sums."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from limitdesk.arrays import Flags, Floats
from limitdesk.faults import Fault
from limitdesk.formats import Kind
from limitdesk.study import Constraint, Study
from limitdesk.study.defaults import equity, size_basis
from limitdesk.study.strategy import AMOUNT_RULES, split_names

from .bounds import Bound, Requirement
from .gain.book_sum import BookSum
from .gain.profit import ProfitCurves
from .gain.sizes import Sizes

Sides = tuple[Bound | None, Bound | None]  # the least and the most


def portfolios_called(study: Study, name: str) -> list[str]:
    """The portfolio of this name, and those with this tag."""
    return [row.name for row in study.portfolios if name == row.name or name in split_names(row.tags)]


def chosen_books(study: Study, books: str) -> Flags:
    names = split_names(books)
    chosen = np.full(len(study.hierarchy.books), not names)
    for name in names:
        for portfolio in portfolios_called(study, name):
            chosen[study.hierarchy.members[portfolio]] = True
    return chosen


def constraint_faults(study: Study) -> Iterator[Fault]:
    for each in study.constraints:
        objections = [
            ("books", f"'{name}' is neither a portfolio nor a tag")
            for name in split_names(each.books)
            if not portfolios_called(study, name)
        ]
        if each.min is None and each.max is None:
            objections.append(("min" if each.rule == "roe" else "max", "a constraint needs a min or a max"))
        if each.min is not None and each.max is not None and each.min > each.max:
            objections.append(("min", "is above the max"))
        if each.rule == "turnover" and each.min is not None:
            objections.append(("min", "turnover takes only a max"))
        if each.rule == "roe" and each.max is not None:
            objections.append(("max", "ROE takes only a min"))
        for column, value in (("min", each.min), ("max", each.max)):
            if value is not None and each.rule in ("share", "share_band") and abs(value) > 1:
                objections.append((column, f"a share is at most 100%, and this is {value:.0%}; write 5% or 0.05"))
            if value is not None and each.rule in ("band", "sum_band") and not -1 <= value < 10:
                objections.append((column, f"is a change of {value:.0%}; for {value:g} percent, write {value:g}%"))
        yield from (Fault(message, "constraints", each.name, column) for column, message in objections)


def constraint_level(
    study: Study, constraint: Constraint, sizes: dict[str, Sizes], profits: ProfitCurves, limits: Floats
) -> float | None:
    """What the constraint measures at these limits; for a band, the change of the book that moves most."""
    basis, chosen = sizes[constraint.size or size_basis(study)], chosen_books(study, constraint.books)
    now, today = basis.per_limit * limits, basis.today
    with np.errstate(all="ignore"):
        levels = {
            "band": (now / today - 1)[chosen & (today > 0)],
            "share_band": (now / now.sum() - today / today.sum())[chosen],
            "sum": now[chosen].sum(),
            "sum_band": now[chosen].sum() / today[chosen].sum() - 1,
            "share": now[chosen].sum() / now.sum(),
            "turnover": np.abs(now - today)[chosen].sum(),
            "roe": profits.at(limits)[chosen].sum() / equity(study),
        }[constraint.rule]
    level = float(max(np.atleast_1d(levels), key=abs, default=np.nan))
    return level if np.isfinite(level) else None


class Strategy:
    """A strategy turns funding, exposure bounds and strategic constraints into bounds and requirements.

    `floors` and `ceilings` are by book, in units of limit.
    """

    def __init__(self, study: Study, profits: ProfitCurves, sizes: dict[str, Sizes]) -> None:
        self._study, self._profits = study, profits
        self.floors: list[list[Bound]] = [[] for _ in study.hierarchy.books]
        self.ceilings: list[list[Bound]] = [[] for _ in study.hierarchy.books]
        self.requirements: list[Requirement] = []
        self._add_exposure(sizes["exposure"].per_limit)
        for constraint in study.constraints:
            self._add_constraint(constraint, sizes[constraint.size or size_basis(study)])

    def _add_exposure(self, exposure: Floats) -> None:
        settings, hierarchy = self._study.settings, self._study.hierarchy
        if settings.funding:
            funding = Bound(settings.funding, "funding", "settings", "funding", "value")
            self._require((funding if settings.funding_rule == "exactly" else None, funding), exposure)
        for row in self._study.portfolios:
            least, most = (
                None if value is None else Bound(value, f"the {column} of {row.name}", "portfolios", row.name, column)
                for column, value in (("min_exposure", row.min_exposure), ("max_exposure", row.max_exposure))
            )
            members = hierarchy.members[row.name]
            if not hierarchy.is_book(row.name):
                self._require((least, most), np.where(np.isin(np.arange(len(exposure)), members), exposure, 0))
            elif exposure[members[0]]:
                self._bound(members[0], (least, most), 0.0, 1 / exposure[members[0]])

    def _add_constraint(self, constraint: Constraint, sizes: Sizes) -> None:
        rule, name, chosen = constraint.rule, constraint.name, chosen_books(self._study, constraint.books)
        kind = Kind.AMOUNT if rule in AMOUNT_RULES else Kind.RATE
        least, most = (
            None if value is None else Bound(value, f"the {column} of {name}", "constraints", name, column, kind)
            for column, value in (("min", constraint.min), ("max", constraint.max))
        )
        weights, today = np.where(chosen, sizes.per_limit, 0), float(sizes.today[chosen].sum())
        if rule == "band":
            for book in np.flatnonzero(weights).tolist():
                limit_today = sizes.today[book] / weights[book]
                self._bound(book, (least, most), limit_today, limit_today)
        elif rule == "share_band":
            for book in np.flatnonzero(weights).tolist():
                whose = f" for {self._study.hierarchy.books[book]}"
                low, high = (side and replace(side, words=side.words + whose) for side in (least, most))
                share_today = sizes.today[book] / (sizes.today.sum() or 1.0)
                self._require((low, high), weights * (np.arange(len(weights)) == book), share_today, sizes.per_limit)
        elif rule == "turnover" and most:
            moved = BookSum(self._profits, np.zeros(len(weights)), moves=(sizes.move(chosen.astype(float)),))
            self.requirements.append(Requirement(most, moved, -most.value, -1.0))
        elif rule == "roe" and least:
            profit, base = BookSum(self._profits, np.zeros(len(weights)), chosen.astype(float)), equity(self._study)
            self.requirements.append(Requirement(least, profit, least.value * base, base))
        elif rule == "share":
            self._require((least, most), weights, 0.0, sizes.per_limit)
        else:
            self._require((least, most), weights, *((today, today) if rule == "sum_band" else (0.0, 1.0)))

    def _bound(self, book: int, sides: Sides, base: float, scale: float) -> None:
        """The book's limit lies at base + scale * the typed figure."""
        for bounds, side in zip((self.floors, self.ceilings), sides, strict=True):
            if side:
                limit = float(base + scale * side.value)
                bounds[book].append(replace(side, value=limit, typed=side.value, per_typed=float(scale)))

    def _require(self, sides: Sides, weights: Floats, base: float = 0.0, scale: Floats | float = 1.0) -> None:
        """weights * C lies at base + scale * the typed figure; or, given an array, at (base + figure) of scale * C."""
        least, most = sides
        exact = bool(least and most and least.value == most.value)
        for sign, side in ((1.0, least), (-1.0, None if exact else most)):
            if side is None:
                continue
            if isinstance(scale, np.ndarray):
                linear, needed = weights - (base + side.value) * scale, 0.0
            else:
                linear, needed = weights, base + scale * side.value
            total = BookSum(self._profits, sign * linear)
            self.requirements.append(Requirement(side, total, sign * needed, sign * scale, exact))
