"""Next year's worst use, forecast from that of the history's half-years."""

import math
from functools import cached_property

import numpy as np

from limitdesk.arrays import Floats, Indices
from limitdesk.risk.uses import full_use

from .book_history import BookHistory
from .normal_search import worst_slopes
from .outlook import LEAST_RISK, Outlook, logarithms
from .stretch import Stretch

FEWEST_SPANS, MOST_SPANS, SPANS_A_YEAR = 6, 24, 5


LATEST = 1 / 3  # the further weight of the last half-year, since correlations drift


class HalfYears(Outlook):
    """This outlook takes next year for one more of the history's half-years."""

    covers = "next_year"

    def __init__(self, past: BookHistory) -> None:
        super().__init__(past.study)
        self._past, self.basis = past, str(past.history)

    def __reduce__(self) -> tuple[object, ...]:
        return HalfYears, (self._past,)  # results travel to the window, and the spans are several times the history

    @cached_property
    def spans(self) -> list[Stretch]:
        dates, length = len(self._past.history.rows), self._past.half_year
        count = np.clip(math.ceil((dates / length - 1) * SPANS_A_YEAR / 2) + 1, FEWEST_SPANS, MOST_SPANS)
        return [self._past.stretch(end - length, end) for end in np.linspace(length, dates, count).round().astype(int)]

    @cached_property
    def _stacked(self) -> tuple[Floats, Floats]:
        """The spans' scores, and their silent books."""
        scores, silent = zip(*((span.scores, span.silent) for span in self.spans), strict=True)
        return np.array(scores), np.array(silent, dtype=float)

    def slopes(self, limits: Floats, members: Indices, chance: float) -> Floats:
        """Of the forecast's quantile, by every book's limit."""
        forecast, slopes = self.forecast(limits, members), full_use(len(limits), members)
        if (quantile := forecast.quantile(chance)) < forecast.ceiling:
            total = limits[members].sum()
            by_span = self._slopes(limits / total, members)
            risks = np.maximum(by_span @ limits[members], LEAST_RISK * total)
            apart = np.log(risks) - np.log(risks).mean()
            widening = forecast.spreads(chance) * forecast.spread * apart / (apart @ apart or np.inf)
            slopes[members] = quantile * ((self._weights + widening) / risks) @ by_span
        return slopes

    def _slopes(self, limits: Floats, members: Indices) -> Floats:
        """Spans by members, at each span's worst use. Times the limits, they are its risk."""
        settings, books = self._past.study.settings, slice(members[0], members[-1] + 1)
        if settings.model != "normal":
            return np.array([span.slopes(limits, members) for span in self.spans])
        least = self.spans[0].least[books] if settings.guarantee == "any_use" else np.ones(len(members))
        scores, silent = (each[:, books] for each in self._stacked)
        return worst_slopes(scores, limits[books], least) + silent

    @property
    def _weights(self) -> Floats:
        weights = np.full(len(self.spans), (1 - LATEST) / len(self.spans))
        weights[-1] += LATEST
        return weights

    def _logarithm(self, limits: Floats, members: Indices) -> tuple[float, float, float]:
        if self._past.study.settings.model == "normal":
            logs = logarithms(self._slopes(limits, members) @ limits[members])
        else:  # their slopes take time
            logs = logarithms([span.worst(limits, members)[0] for span in self.spans])
        n = min(len(self._past.history.rows) / self._past.half_year, MOST_SPANS)
        # Overlapping spans understate the variance by (n - 1) / n, and their mean has an error of its own.
        return float(self._weights @ logs), float(logs.std(ddof=1)) * math.sqrt((n + 1) / (n - 1)), n - 1

    @cached_property
    def correlations(self) -> tuple[Floats, Floats]:
        """Their mean over the half-years; and by book, the stress that adds about one standard deviation to them."""
        total, squares = np.zeros((2, *(len(self.spans[0].losses),) * 2))
        for span in self.spans:
            each = span.scores @ span.scores.T
            np.fill_diagonal(each, 1)
            total += each
            squares += np.square(each, out=each)
        count = len(self.spans)
        deviations = np.sqrt(np.maximum(squares - total**2 / count, 0) / (count - 1))
        unsteady = deviations.sum(axis=1) / max(1, len(deviations) - 1)
        silent = np.mean([span.silent for span in self.spans], axis=0)
        return total / count, np.minimum(unsteady**2 / (unsteady.mean() or 1.0) + silent, 1)
