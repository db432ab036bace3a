"""VaR and ES of equally likely scenarios. Losses run along the last axis."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from limitdesk.arrays import Floats
from limitdesk.study import Settings

from .overlap import clustering

TIE = 1e-12  # of the largest loss: sums that differ by less are the same loss
SAMPLED = 32  # one scenario in so many tells roughly where a long row's tail begins


@dataclass(frozen=True)
class Tail:
    """A tail says which of equally likely scenarios lie beyond a confidence, and so gives their VaR and ES."""

    confidence: float
    quantile: str = "lower"
    es_tail: str = "fractional"
    overlap: float = 1.0  # how many scenarios share each period; it widens the standard errors

    @classmethod
    def of(cls, settings: Settings, overlap: float = 1.0) -> "Tail":
        return cls(settings.level, settings.quantile, settings.es_tail or "fractional", overlap)

    @cached_property
    def _exact(self) -> Fraction:
        return Fraction(repr(self.confidence))

    def beyond(self, count: int) -> Fraction:
        """How many scenarios lie beyond the confidence. Exact, as 0.99 * 500 must not depend on rounding."""
        return count * (1 - self._exact)

    def size(self, count: int) -> Fraction:
        """How many scenarios ES averages. The whole ones are the lower VaR's own and all that are worse, as in ORE."""
        beyond = self.beyond(count)
        return Fraction(math.floor(beyond) + 1) if self.es_tail == "whole" else beyond

    def independent(self, count: int) -> float:
        """How many independent scenarios those beyond the confidence are worth."""
        return float(self.beyond(count)) / self._clustering

    @cached_property
    def _clustering(self) -> float:
        return clustering(self.overlap, self.confidence)

    def place(self, count: int) -> Fraction:
        """Of the VaR among the sorted losses, from 0."""
        within = count - self.beyond(count)
        places: dict[str, Fraction | int] = {
            "lower": math.ceil(within) - 1,
            "upper": math.floor(within),
            "interpolated": within * (count - 1) / count,
        }
        return Fraction(places[self.quantile])

    def measure(self, losses: Floats, measure: str) -> Floats:
        return self.var(losses) if measure == "var" else self.es(losses)

    def var(self, losses: Floats) -> Floats:
        place = self.place(losses.shape[-1])
        below, share = math.floor(place), float(place % 1)
        ordered = np.partition(losses, below, axis=-1)
        lower: Floats = ordered[..., below] + 0.0
        return lower + share * (ordered[..., below + 1 :].min(axis=-1) - lower) if share else lower

    def es(self, losses: Floats) -> Floats:
        """The scenario on the boundary counts by its fraction."""
        size = self.size(losses.shape[-1])
        boundary = losses.shape[-1] - 1 - math.floor(size)
        ordered = np.partition(losses, boundary, axis=-1)
        es: Floats = (ordered[..., boundary + 1 :].sum(axis=-1) + float(size % 1) * ordered[..., boundary]) / float(
            size
        )
        return es

    def figures(self, losses: Floats) -> Floats:
        """VaR, ES and their standard errors, on a new first axis.

        Only the worst losses are sorted, once for all four. The error of ES counts the whole overlap, since one very
        bad day is in every scenario that covers it.
        """
        count = losses.shape[-1]
        place, size = float(self.place(count)), float(self.size(count))
        spread = math.sqrt(count * self.confidence * (1 - self.confidence) * self._clustering)
        ends = np.clip([place - spread, place + spread], 0, count - 1)
        boundary = count - 1 - math.floor(self.size(count))
        first = max(0, min(boundary - 1, int(ends[0])))
        worst = _worst(losses, count - first)

        def at(rank: float) -> Floats:
            below: Floats = worst[..., int(rank) - first]
            return below + rank % 1 * (worst[..., math.ceil(rank) - first] - below)

        es = (worst[..., boundary + 1 - first :].sum(axis=-1) + float(self.size(count) % 1) * at(boundary)) / size
        beyond = np.maximum(worst - at(max(0, boundary - 1))[..., None], 0)
        variance = np.maximum((beyond**2).sum(axis=-1) / count - (beyond.sum(axis=-1) / count) ** 2, 0)
        var_error = (at(ends[1]) - at(ends[0])) / (ends[1] - ends[0]) * spread
        return np.stack([at(place), es, var_error, np.sqrt(variance * count * self.overlap) / size])

    def weights(self, losses: Floats, measure: str) -> Floats:
        """Scenario weights that turn these losses into their risk, and any part of them into its Euler share."""
        return self._var_weights(losses) if measure == "var" else self._es_weights(losses)

    def _es_weights(self, losses: Floats) -> Floats:
        """Tied scenarios on the boundary share alike (Sandwall and Ågren, 2.13 and 2.14)."""
        size = self.size(len(losses))
        place = len(losses) - 1 - math.floor(size)
        boundary = np.partition(losses, place)[place]
        tied = np.abs(losses - boundary) <= TIE * np.abs(losses).max()
        beyond = ~tied & (losses > boundary)
        weights: Floats = (beyond + tied * float(size - int(beyond.sum())) / tied.sum()) / float(size)
        return weights

    def _var_weights(self, losses: Floats) -> Floats:
        """Hallerbach's (2.9), the expected part given that the total is the VaR, by a local straight-line fit.

        One scenario's row would be mostly noise. A line reproduces the total exactly, so the parts add up unscaled.
        """
        count, ordered, var = len(losses), np.sort(losses), float(self.var(losses))
        noise, reach = TIE * np.abs(losses).max(), max(8.0, 0.9 * float(self.beyond(count)) ** 0.85)
        tied = np.abs(losses - var) <= noise
        if tied.sum() >= reach:  # enough scenarios hit the VaR itself
            return np.where(tied, 1 / int(tied.sum()), 0.0)
        # By rank, so that a fat tail does not stretch the neighbourhood; a tied group is as near as its nearest.
        place, weights = float(self.place(count)), np.zeros(count)
        least, most = ordered[max(0, int(place - reach))], ordered[min(count - 1, math.ceil(place + reach))]
        near = np.flatnonzero((losses >= least - noise) & (losses <= most + noise))
        losses = losses[near]
        first, last = np.searchsorted(ordered, losses - noise), np.searchsorted(ordered, losses + noise, "right") - 1
        nearness = np.maximum(1 - ((np.clip(place, first, last) - place) / reach) ** 2, 0)
        nearness *= np.minimum(1, reach / (last - first + 1))
        nearness /= nearness.sum()
        apart = losses - nearness @ losses
        variance = float(nearness @ apart**2)
        weights[near] = nearness * (1 + (var - nearness @ losses) * apart / variance) if variance else nearness
        return weights


def _worst(losses: Floats, wanted: int) -> Floats:
    """So many of the largest losses, in rising order."""
    if losses.shape[-1] > max(20_000, 16 * wanted):
        if losses.ndim > 1:
            return np.stack([_worst(row, wanted) for row in losses])
        rank = -(3 * wanted // (2 * SAMPLED) + 10)
        above = losses.compress(losses >= np.partition(losses[::SAMPLED], rank)[rank])
        losses = above if len(above) >= wanted else losses
    return np.sort(np.partition(losses, -wanted, axis=-1)[..., -wanted:], axis=-1)
