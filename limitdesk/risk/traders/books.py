"""The risk that simulated books take, alone and together."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from limitdesk.arrays import Floats, Indices
from limitdesk.risk.losses import CELLS_AT_ONCE, ScenarioLosses


@dataclass(frozen=True, eq=False)
class CorrelatedBooks:
    """These simulated books keep their shape, and lose together as the normal model says."""

    correlation: Floats

    def trade(self, directions: Floats, wanted: Floats) -> tuple[Floats, Floats]:
        """The risk that each book takes, days by books, and each day's total."""
        signed = directions * wanted
        return wanted, _deviations(signed, self.correlation)


@dataclass(frozen=True, eq=False)
class ScenarioBooks:
    """These simulated books keep their shape under scenarios. Tails are lopsided, so a reversed one is sized anew."""

    scenarios: ScenarioLosses
    measure: str
    can_turn: Floats  # by book, 1 or 0

    def trade(self, directions: Floats, wanted: Floats) -> tuple[Floats, Floats]:
        losses, tail = self.scenarios.losses, self.scenarios.tail
        long, short = tail.measure(losses, self.measure), tail.measure(-losses, self.measure)
        unit = np.where((directions < 0) & (self.can_turn * short > 0), -short, np.maximum(long, 0))
        weights = np.divide(wanted, unit, out=np.zeros_like(wanted), where=unit != 0)
        at_once = max(1, CELLS_AT_ONCE // 8 // losses.shape[1])
        totals = [
            tail.measure(weights[start : start + at_once] @ losses, self.measure)
            for start in range(0, len(weights), at_once)
        ]
        return wanted * (unit != 0), np.concatenate(totals)


@dataclass(frozen=True, eq=False)
class Universe:
    """A universe is what one book may hold, in money."""

    instruments: Indices
    today: Floats
    least: Floats
    most: Floats


@dataclass(frozen=True, eq=False)
class PositionBooks:
    """These simulated books also change their mix, within bounds, under the normal model."""

    covariance: Floats  # scaled so that a deviation is a risk
    universes: Sequence[Universe]
    mix: float
    seed: int

    def trade(self, directions: Floats, wanted: Floats) -> tuple[Floats, Floats]:
        taken, total = np.zeros_like(wanted), np.zeros((len(wanted), len(self.covariance)))
        for book, universe in enumerate(self.universes):
            held = self.positions(book, directions[:, book], wanted[:, book])
            taken[:, book] = self._risk(universe, held)
            total[:, universe.instruments] += held
        return taken, _deviations(total, self.covariance)

    def positions(self, book: int, directions: Floats, wanted: Floats) -> Floats:
        """Days by the book's instruments. The mix is drawn anew from the seed, so every set of limits meets it."""
        universe = self.universes[book]
        noise = np.random.RandomState([self.seed, book]).standard_normal((len(wanted), len(universe.today)))
        shapes = universe.today * (1 + self.mix * noise)
        risks = self._risk(universe, shapes)
        scale = np.divide(directions * wanted, risks, out=np.zeros(len(wanted)), where=risks > 0)
        held = np.clip(scale[:, None] * shapes, universe.least, universe.most)
        # Cutting one leg of a hedge adds risk. Risk is convex, so this step towards the smallest holding sheds enough.
        smallest = np.clip(0.0, universe.least, universe.most)
        floor, risks = self._risk(universe, smallest), self._risk(universe, held)
        over = risks > np.maximum(wanted, floor)
        kept = np.divide(np.maximum(wanted - floor, 0), risks - floor, out=np.ones(len(wanted)), where=over)
        within: Floats = smallest + kept[:, None] * (held - smallest)
        return within

    def _risk(self, universe: Universe, held: Floats) -> Floats:
        return _deviations(held, self.covariance[np.ix_(universe.instruments, universe.instruments)])


Books: TypeAlias = CorrelatedBooks | ScenarioBooks | PositionBooks


def _deviations(rows: Floats, covariance: Floats) -> Floats:
    deviations: Floats = np.sqrt(np.maximum(((rows @ covariance) * rows).sum(axis=-1), 0))
    return deviations
