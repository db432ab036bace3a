"""The joint losses of several parts, such as portfolios and positions, under either kind of risk model."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from limitdesk.arrays import Floats, Indices
from limitdesk.threads import by_pieces

from .normal import tail_factor
from .tails import Tail

CELLS_AT_ONCE = 500_000


@dataclass(frozen=True, eq=False)
class NormalLosses:
    """These are the joint losses of several parts under the normal model."""

    mean: Floats
    covariance: Floats
    confidence: float

    def __len__(self) -> int:
        return len(self.mean)

    @property
    def effort(self) -> int:
        """Roughly, the arithmetic in one risk figure."""
        return 4 * len(self)

    def take(self, parts: Indices) -> NormalLosses:
        return replace(self, mean=self.mean[parts], covariance=self.covariance[np.ix_(parts, parts)])

    def scaled(self, sizes: Floats) -> NormalLosses:
        return replace(self, mean=self.mean * sizes, covariance=self.covariance * np.outer(sizes, sizes))

    def combined(self, weights: Any) -> NormalLosses:
        """New parts, one for each row of `weights`, which may be sparse."""
        covariance = weights @ (weights @ self.covariance).T
        # An exact hedge leaves rounding noise, whose root would show as risk.
        moving = np.diag(covariance) > 1e-14 * (abs(weights) @ np.sqrt(np.diag(self.covariance))) ** 2
        return replace(self, mean=weights @ self.mean, covariance=np.where(np.outer(moving, moving), covariance, 0))

    def each(self, measure: str) -> Floats:
        return self._risk(self.mean, np.diag(self.covariance), measure)

    @property
    def figures(self) -> Floats:
        """VaR, ES and their standard errors, which this model lacks, by parts."""
        return np.array([self.each("var"), self.each("es"), *np.full((2, len(self)), np.nan)])

    def total(self, parts: slice, measure: str) -> tuple[Floats, Floats]:
        """The `figures` of these parts added up, and each one's Euler share."""
        mean, covariance = self.mean[parts], self.covariance[parts, parts]
        with_total = covariance.sum(axis=1)
        variance = with_total.sum() * (with_total.sum() > 1e-14 * np.sqrt(np.diag(covariance)).sum() ** 2)
        whole = replace(self, mean=np.array([mean.sum()]), covariance=np.array([[variance]]))
        shares = mean + tail_factor(measure, self.confidence) * with_total / (np.sqrt(variance) or np.inf)
        return whole.figures[:, 0], shares

    def of_groups(self, members: Floats, measure: str) -> Floats:
        """One figure for each row of 0s and 1s."""
        return self._risk(members @ self.mean, ((members @ self.covariance) * members).sum(axis=1), measure)

    def euler(self, whole: int, parts: Indices, measure: str) -> Floats:
        deviation = np.sqrt(self.covariance[whole, whole]) or np.inf
        shares: Floats = (
            self.mean[parts] + tail_factor(measure, self.confidence) * self.covariance[whole, parts] / deviation
        )
        return shares

    def without_each(self, whole: int, measure: str) -> Floats:
        variances = self.covariance[whole, whole] - 2 * self.covariance[whole] + np.diag(self.covariance)
        return self._risk(
            self.mean[whole] - self.mean, variances * (variances > 1e-14 * self.covariance[whole, whole]), measure
        )

    def along(self, order: Indices, start: int, measure: str) -> Floats:
        """The risk of the first `start` parts in this order, then as each further one joins."""
        covariance = self.covariance[np.ix_(order, order)]
        variances = np.cumsum([0, *(2 * np.tril(covariance).sum(axis=1) - np.diag(covariance))])
        return self._risk(np.cumsum([0, *self.mean[order]]), variances, measure)[start:]

    def at_one_quantile(self, total: float) -> Floats:
        """Each part's loss at the one quantile where they add up to `total`."""
        deviations = np.sqrt(np.diag(self.covariance))
        losses: Floats = self.mean + (total - self.mean.sum()) * deviations / (deviations.sum() or np.inf)
        return losses

    def _risk(self, means: Floats, variances: Floats, measure: str) -> Floats:
        return means + tail_factor(measure, self.confidence) * np.sqrt(np.maximum(variances, 0))


@dataclass(frozen=True, eq=False)
class ScenarioLosses:
    """These are the losses of several parts, scenario by scenario. The methods are those of `NormalLosses`."""

    losses: Floats  # parts by scenarios
    tail: Tail

    def __len__(self) -> int:
        return len(self.losses)

    @property
    def effort(self) -> int:
        return int(self.losses.shape[1])

    @property
    def covariance(self) -> Floats:
        return np.atleast_2d(np.cov(self.losses))

    def take(self, parts: Indices) -> ScenarioLosses:
        return replace(self, losses=self.losses[parts])

    def scaled(self, sizes: Floats) -> ScenarioLosses:
        return replace(self, losses=self.losses * sizes[:, None])

    def combined(self, weights: Any) -> ScenarioLosses:
        return replace(self, losses=weights @ self.losses)

    def each(self, measure: str) -> Floats:
        return np.concatenate([self.tail.measure(rows, measure) for rows in self._in_batches(self.losses)])

    @cached_property
    def figures(self) -> Floats:
        return np.hstack(by_pieces(self.tail.figures, self._in_batches(self.losses), self.losses.size))

    def total(self, parts: slice, measure: str) -> tuple[Floats, Floats]:
        total = self.losses[parts].sum(axis=0)
        weights = self.tail.weights(total, measure)
        counted = np.flatnonzero(weights)
        return self.tail.figures(total), self.losses[parts].take(counted, axis=1) @ weights[counted]

    def of_groups(self, members: Floats, measure: str) -> Floats:
        return np.concatenate([self.tail.measure(rows @ self.losses, measure) for rows in self._in_batches(members)])

    def euler(self, whole: int, parts: Indices, measure: str) -> Floats:
        weights = self.tail.weights(self.losses[whole], measure)
        counted = np.flatnonzero(weights)
        shares: Floats = self.losses[np.ix_(parts, counted)] @ weights[counted]
        return shares

    def without_each(self, whole: int, measure: str) -> Floats:
        return np.concatenate(
            [self.tail.measure(self.losses[whole] - rows, measure) for rows in self._in_batches(self.losses)]
        )

    def along(self, order: Indices, start: int, measure: str) -> Floats:
        running = np.empty((len(order) - start + 1, self.effort))
        running[0] = self.losses[order[:start]].sum(axis=0)
        for row, part in enumerate(order[start:]):  # by rows: a cumulative sum down the columns is several times slower
            np.add(running[row], self.losses[part], out=running[row + 1])
        return self.tail.measure(running, measure)

    def at_one_quantile(self, total: float) -> Floats:
        ordered = np.sort(self.losses, axis=1)
        sums = ordered.sum(axis=0)
        after = int(np.clip(np.searchsorted(sums, total), 1, len(sums) - 1))
        share = (total - sums[after - 1]) / (sums[after] - sums[after - 1] or np.inf)
        losses: Floats = ordered[:, after - 1] + share * (ordered[:, after] - ordered[:, after - 1])
        return losses

    def _in_batches(self, rows: Floats) -> list[Floats]:
        return np.array_split(rows, min(len(rows), 1 + len(rows) * self.effort // CELLS_AT_ONCE))


Losses: TypeAlias = NormalLosses | ScenarioLosses
