"""Simulated figures with their 95% intervals."""

import math
from dataclasses import dataclass

from limitdesk.arrays import Floats

Z = 1.959964  # error bars hold 95%


@dataclass(frozen=True)
class Estimate:
    """An estimate is a simulated figure with its 95% interval."""

    value: float
    low: float
    high: float

    @property
    def error(self) -> float:
        return (self.high - self.low) / 2


def mean_of(values: Floats, least: float = -math.inf) -> Estimate:
    mean, error = float(values.mean()), Z * float(values.std(ddof=1)) / math.sqrt(len(values))
    return Estimate(mean, max(mean - error, least), mean + error)


def share_of(count: int, days: int) -> Estimate:
    """Wilson's interval, which keeps a width when nothing was seen."""
    middle = (count + Z**2 / 2) / (days + Z**2)
    half = Z * math.sqrt(count * (days - count) / days + Z**2 / 4) / (days + Z**2)
    return Estimate(count / days, middle - half if count else 0.0, middle + half if count < days else 1.0)


def excesses(uses: Floats) -> Floats:
    """On the days with a use of the capital above 1."""
    above: Floats = uses[uses > 1 + 1e-8] - 1
    return above
