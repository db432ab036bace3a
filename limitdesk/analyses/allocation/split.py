"""The top portfolio's risk, divided by every rule among books and then among each book's positions."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from limitdesk.arrays import Floats, Indices
from limitdesk.faults import Fault
from limitdesk.progress import Progress
from limitdesk.risk.losses import Losses
from limitdesk.risk.model import RiskModel
from limitdesk.study.holdings import HOLDING_TABLES

from . import coalitions as game
from .rules import RULES, in_proportion

MOST_CELLS = 60_000_000  # of the table of all positions' losses
MEASURES = ("var", "es")


@dataclass(frozen=True)
class Undercut:
    """An undercut names the books that one rule charges most above their own risk, if there are any."""

    books: tuple[str, ...]
    capital: float
    risk: float
    proven: bool  # that no group is overcharged, where none is named


class Split:
    """A split divides the top portfolio's risk by every rule.

    Arrays run over the parts: every portfolio in the hierarchy's order, then every position.
    """

    def __init__(self, model: RiskModel, orders: int | None, progress: Progress) -> None:
        self.model, self._orders, self._progress = model, orders, progress
        self._hierarchy, self._measure = model.study.hierarchy, model.study.settings.measure
        self.warnings: list[Fault] = []
        names = self._hierarchy.names
        place = {name: index for index, name in enumerate(names)}
        self.books = np.array([place[book] for book in self._hierarchy.books])
        self.held_book, self.held_factor = self._positions()
        self.amounts = model.holdings[self.held_factor, self.held_book]
        self.own = [len(names) + np.flatnonzero(self.held_book == book) for book in range(len(self.books))]
        self._losses, self.expected = self._joint_losses()
        everyone = np.arange(len(self._losses))
        progress("Measuring contributions")
        self.alone = {measure: self._losses.each(measure) for measure in MEASURES}
        self.components = {measure: self._losses.euler(0, everyone, measure) for measure in MEASURES}
        self.increments = {m: self.alone[m][0] - self._losses.without_each(0, m) for m in MEASURES}
        self.capital = {rule: np.zeros(len(everyone)) for rule in RULES}
        self.errors = np.zeros(len(everyone))
        self.undercuts = self._divide_among_books()
        for book, positions in enumerate(self.own):
            if positions.size:
                self._divide_among_positions(book, positions)

    def _positions(self) -> tuple[Indices, Indices]:
        """Each position's book and factor."""
        model = self.model
        held, named = model.holdings.T != 0, np.array([bool(factor.table) for factor in model.factors])
        # Beside loans or assets a book's own P&L is a position too, or they would be charged its capital.
        books, factors = np.nonzero(held & (held & named).any(axis=1, keepdims=True))
        parts = len(self._hierarchy.names) + len(books)
        if len(books) and parts * (model.scenarios.count if model.scenarios else parts) > MOST_CELLS:
            advice = "fewer scenarios or positions" if model.scenarios else "fewer positions"
            message = f"dividing capital among {len(books):,} positions needs too much memory; use {advice}"
            self.warnings.append(Fault(message))
            return books[:0], factors[:0]
        return books, factors

    def _joint_losses(self) -> tuple[Losses, Floats]:
        """With each part's expected yearly loss on loans and assets."""
        from scipy import sparse  # slow to load, and the window's process needs only the results

        model, count, portfolios = self.model, len(self.amounts), len(self._hierarchy.names)
        if not count:
            return model.portfolios, np.zeros(portfolios)
        single = sparse.csr_array(
            (self.amounts, (np.arange(count), self.held_factor)), shape=(count, len(model.factors))
        )
        whole = sparse.csr_array((model.holdings @ self._hierarchy.aggregation).T)
        losses, means = model.losses_of(sparse.vstack([whole, single], format="csr"), self._progress)
        yearly = [model.factors[factor].table in HOLDING_TABLES for factor in self.held_factor]
        return losses, self.summed_up(means[portfolios:] * yearly)

    def summed_up(self, by_position: Floats) -> Floats:
        by_book = np.bincount(self.held_book, by_position, len(self.books))
        return np.append(by_book @ self._hierarchy.aggregation, by_position)

    def _divide(self, parts: Indices, totals: Mapping[str, float]) -> dict[str, Floats]:
        """The total, divided among these parts by every rule but Shapley's."""
        return {
            "euler": self.components[self._measure][parts],
            "residual": self._losses.take(parts).at_one_quantile(totals["residual"]),
            "proportional": in_proportion(self.alone[self._measure][parts], totals["proportional"]),
            "incremental": in_proportion(self.increments[self._measure][parts], totals["incremental"]),
        }

    def _divide_among_books(self) -> dict[str, Undercut | None]:
        books, aggregation, measure = self._losses.take(self.books), self._hierarchy.aggregation, self._measure
        shares = self._divide(self.books, dict.fromkeys(RULES, float(self.alone[measure][0])))
        self._progress("Weighing coalitions")
        known = game.coalitions(books, measure, aggregation.T)
        if known.complete:
            shares["shapley"] = game.exact_shapley(known)
        else:
            orders, everyone = self._orders or game.affordable_orders(books, len(books), 2000), np.arange(len(books))
            samples = game.shapley_samples(books, everyone, everyone[:0], measure, orders, self._progress)
            shares["shapley"] = samples.mean(axis=0)
            self.errors[1 : aggregation.shape[1]] = game.mean_and_error(samples @ aggregation[:, 1:])[1]
        undercuts: dict[str, Undercut | None] = dict.fromkeys(RULES)
        for rule, capital in shares.items():
            self.capital[rule][: aggregation.shape[1]] = capital @ aggregation
            if np.isnan(capital).any():
                self.warnings.append(Fault(f"the {rule} rule has no answer: the books' keys add up to 0"))
            elif found := game.most_overcharged(books, measure, known, capital):
                names = tuple(self._hierarchy.books[book] for book in found[0])
                undercuts[rule] = Undercut(names, float(capital[found[0]].sum()), found[1], proven=False)
            else:  # Euler shares of a subadditive measure are in the core, by theorem
                coherent = measure == "es" or self.model.scenarios is None
                undercuts[rule] = Undercut((), 0.0, 0.0, proven=known.complete or (rule == "euler" and coherent))
        return undercuts

    def _divide_among_positions(self, book: int, positions: Indices) -> None:
        """Each rule divides what it gave the book, so that every level adds up."""
        place = self.books[book]
        totals = {rule: float(capital[place]) for rule, capital in self.capital.items()}
        shares = self._divide(positions, totals)
        if len(positions) == 1:
            shares["shapley"], self.errors[positions] = np.array([totals["shapley"]]), self.errors[place]
        else:
            others, work = np.delete(self.books, book), len(self.amounts) + len(self.books) ** 2 // 2
            orders = self._orders or game.affordable_orders(self._losses, work, 200)

            def progress(stage: str) -> None:
                self._progress(f"{self._hierarchy.books[book]}: {stage}")

            samples = game.shapley_samples(self._losses, positions, others, self._measure, orders, progress)
            # The book's value is known better than these samples know it; the difference goes by size.
            sizes = np.abs(samples).mean(axis=0) + 1e-300
            samples += np.outer(totals["shapley"] - samples.sum(axis=1), sizes / sizes.sum())
            shares["shapley"], errors = game.mean_and_error(samples)
            self.errors[positions] = np.hypot(errors, self.errors[place] * sizes / sizes.sum())
        for rule, capital in shares.items():
            self.capital[rule][positions] = capital
