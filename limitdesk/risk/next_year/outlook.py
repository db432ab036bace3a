"""What every forecast of the worst use shares."""

import math
from abc import ABC, abstractmethod

import numpy as np

from limitdesk.arrays import Floats, Indices
from limitdesk.study import Study

from .forecast import Forecast

LEAST_RISK = 1e-3  # of the sum of the limits; an exact hedge at full use has none
FORECASTS_KEPT = 1000


class Outlook(ABC):
    """An outlook forecasts the risk that any limits will let a portfolio reach on unseen data."""

    covers: str  # next_year or sampling
    basis: str
    cut_at = ""  # the last date of a window that leaves out later ones

    def __init__(self, study: Study) -> None:
        self._subadditive = study.settings.model == "normal" or study.settings.measure == "es"
        self._kept: dict[tuple[bytes, bytes], Forecast] = {}

    def forecast(self, limits: Floats, members: Indices) -> Forecast:
        key, total = (members.tobytes(), limits[members].tobytes()), float(limits[members].sum())
        if np.count_nonzero(limits[members]) <= 1:  # a book's limit is its own risk, on any data
            return Forecast(total, 0.0, 1.0, total)
        if key not in self._kept:
            if len(self._kept) >= FORECASTS_KEPT:
                self._kept.clear()
            centre, spread, freedom = self._logarithm(limits / total, members)
            self._kept[key] = Forecast(
                total * math.exp(centre), spread, freedom, total if self._subadditive else math.inf
            )
        return self._kept[key]

    @abstractmethod
    def _logarithm(self, limits: Floats, members: Indices) -> tuple[float, float, float]:
        """Its centre, spread and degrees of freedom, for limits that add up to 1."""


def logarithms(risks: Floats | list[float]) -> Floats:
    return np.log(np.maximum(risks, LEAST_RISK))
