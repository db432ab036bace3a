"""The distribution of a figure that is still to be measured."""

import math
from dataclasses import dataclass

ALIKE = 1e-9  # relative


@dataclass(frozen=True)
class Forecast:
    """A forecast says how large a risk will be: its logarithm follows Student's t, up to a ceiling."""

    median: float
    spread: float  # of the logarithm
    freedom: float
    ceiling: float  # certain: the sum of the limits, where the measure is subadditive

    def quantile(self, chance: float) -> float:
        return min(self.ceiling, self.median * math.exp(min(self.spreads(chance) * self.spread, 50)))

    def spreads(self, chance: float) -> float:
        """How many of them the quantile lies above the median."""
        from scipy.special import stdtrit

        return float(stdtrit(self.freedom, chance))

    def chance_within(self, limit: float) -> float:
        from scipy.special import stdtr

        if limit >= self.ceiling * (1 - ALIKE):
            return 1.0
        if self.spread < ALIKE or limit <= 0:
            return float(limit >= self.median * (1 - ALIKE))
        return min(float(stdtr(self.freedom, math.log(limit / self.median) / self.spread)), 1 - ALIKE)  # never certain
