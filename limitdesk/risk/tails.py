"""VaR and ES of equally likely scenarios. Losses run along the last axis."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ..arrays import Floats

TIE = 1e-12  # of the largest loss: sums that differ by less are the same loss


@dataclass(frozen=True)
class Tail:
    confidence: float
    quantile: str = "lower"

    def size(self, count: int) -> Fraction:
        """How many scenarios lie beyond the confidence. Exact, as 0.99 * 500 must not depend on rounding."""
        return count * (1 - Fraction(repr(self.confidence)))

    def place(self, count: int) -> Fraction:
        """Of the VaR among the sorted losses, from 0."""
        within = count - self.size(count)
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

    def errors(self, losses: Floats) -> tuple[float, float]:
        """Standard errors of VaR and ES, if the scenarios were drawn independently."""
        count, ordered = len(losses), np.sort(losses)
        place, spread = float(self.place(count)), math.sqrt(count * self.confidence * (1 - self.confidence))
        ends = np.clip([place - spread, place + spread], 0, count - 1)
        low, high = np.interp(ends, np.arange(count), ordered)
        beyond = np.maximum(losses - ordered[max(0, count - 2 - math.floor(self.size(count)))], 0)
        return float((high - low) / (ends[1] - ends[0]) * spread), float(
            beyond.std() / (1 - self.confidence) / count**0.5
        )

    def weights(self, losses: Floats, measure: str) -> Floats:
        """Scenario weights that turn these losses into their risk, and any part of them into its Euler share."""
        return self._var_weights(losses) if measure == "var" else self._es_weights(losses)

    def _es_weights(self, losses: Floats) -> Floats:
        """Tied scenarios on the boundary share alike (Sandwall and Ågren, 2.13 and 2.14)."""
        size = self.size(len(losses))
        boundary = np.sort(losses)[len(losses) - 1 - math.floor(size)]
        tied = np.abs(losses - boundary) <= TIE * np.abs(losses).max()
        beyond = ~tied & (losses > boundary)
        weights: Floats = (beyond + tied * float(size - int(beyond.sum())) / tied.sum()) / float(size)
        return weights

    def _var_weights(self, losses: Floats) -> Floats:
        """Hallerbach's (2.9), the expected part given that the total is the VaR, by a local straight-line fit.

        One scenario's row would be mostly noise. A line reproduces the total exactly, so the parts add up unscaled.
        """
        count, ordered, var = len(losses), np.sort(losses), float(self.var(losses))
        noise, reach = TIE * np.abs(losses).max(), max(8.0, 0.9 * float(self.size(count)) ** 0.85)
        tied = np.abs(losses - var) <= noise
        if tied.sum() >= reach:  # enough scenarios hit the VaR itself
            return np.where(tied, 1 / int(tied.sum()), 0.0)
        # By rank, so that a fat tail does not stretch the neighbourhood; a tied group is as near as its nearest.
        first, last = np.searchsorted(ordered, losses - noise), np.searchsorted(ordered, losses + noise, "right") - 1
        place = float(self.place(count))
        nearness = np.maximum(1 - ((np.clip(place, first, last) - place) / reach) ** 2, 0)
        nearness *= np.minimum(1, reach / (last - first + 1))
        nearness /= nearness.sum()
        apart = losses - nearness @ losses
        variance = float(nearness @ apart**2)
        weights: Floats = nearness * (1 + (var - nearness @ losses) * apart / variance) if variance else nearness
        return weights
