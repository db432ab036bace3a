"""Forecasts of the worst use: for next year from a history's half-years, or for a model's truth from a second draw."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from limitdesk.arrays import Floats, Indices
from limitdesk.faults import Fault, InputError
from limitdesk.risk.history import History
from limitdesk.risk.losses import ScenarioLosses
from limitdesk.risk.matrices import is_identity
from limitdesk.risk.model import risk_model
from limitdesk.risk.sources import dated_market
from limitdesk.risk.uses import least_uses
from limitdesk.study import Study

from .forecast import Forecast
from .normal_search import worst_risks
from .spans import Span

HALF_YEAR = {"day": 125, "week": 26}
SHORTEST = 1.92  # half-years: a year, less some holidays
FEWEST_SPANS, MOST_SPANS, SPANS_A_YEAR = 6, 24, 5
LATEST = 1 / 3  # the further weight of the last half-year, since correlations drift
BATCHES, IN_TAIL = 10, 100  # of a second draw
FORECASTS_KEPT = 1000


class Outlook(ABC):
    """An outlook forecasts the risk that any limits will let a portfolio reach on unseen data."""

    covers: str  # next_year or sampling
    basis: str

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


def _logs(risks: Floats | list[float]) -> Floats:
    return np.log(np.maximum(risks, 1e-3))  # an exact hedge at full use has no risk


@dataclass(frozen=True, eq=False)
class BookHistory:
    """A book history holds each book's dated gains, as it stands today."""

    study: Study
    history: History  # its values are dates by books
    half_year: int

    def span(self, start: int, end: int) -> Span:
        return Span(self._losses[:, start:end], self.study.settings, self._least)

    @cached_property
    def _losses(self) -> Floats:
        return np.ascontiguousarray(-self.history.values.T)

    @cached_property
    def _least(self) -> Floats:
        return least_uses(self.study)


class HalfYears(Outlook):
    """This outlook takes next year for one more of the history's half-years."""

    covers = "next_year"

    def __init__(self, past: BookHistory) -> None:
        super().__init__(past.study)
        self._past, self.basis = past, str(past.history)

    def __reduce__(self) -> tuple[object, ...]:
        return HalfYears, (self._past,)  # results travel to the window, and the spans are several times the history

    @cached_property
    def spans(self) -> list[Span]:
        dates, length = len(self._past.history.rows), self._past.half_year
        count = np.clip(math.ceil((dates / length - 1) * SPANS_A_YEAR / 2) + 1, FEWEST_SPANS, MOST_SPANS)
        return [self._past.span(end - length, end) for end in np.linspace(length, dates, count).round().astype(int)]

    @cached_property
    def _stacked(self) -> tuple[Floats, Floats]:
        """The spans' scores, and their silent books."""
        return np.array([span.scores for span in self.spans]), np.array(
            [span.silent for span in self.spans], dtype=float
        )

    def _risks(self, limits: Floats, members: Indices) -> Floats:
        settings, books = self._past.study.settings, slice(members[0], members[-1] + 1)
        if settings.model != "normal":
            return np.array([span.worst(limits, members)[0] for span in self.spans])
        least = self.spans[0].least[books] if settings.guarantee == "any_use" else np.ones(len(members))
        scores, silent = (each[:, books] for each in self._stacked)
        return worst_risks(scores, limits[books], least) + silent @ limits[books]

    def _logarithm(self, limits: Floats, members: Indices) -> tuple[float, float, float]:
        logs, n = (
            _logs(self._risks(limits, members)),
            min(len(self._past.history.rows) / self._past.half_year, MOST_SPANS),
        )
        # Overlapping spans understate the variance by (n - 1) / n, and their mean has an error of its own.
        spread = float(logs.std(ddof=1)) * math.sqrt((n + 1) / (n - 1))
        return float((1 - LATEST) * logs.mean() + LATEST * logs[-1]), spread, n - 1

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


class SecondDraw(Outlook):
    """This outlook measures the limits on simulated scenarios that their design has not seen."""

    covers = "sampling"

    def __init__(self, study: Study) -> None:
        super().__init__(study)
        settings = study.settings
        count = max(settings.scenarios, math.ceil(round(IN_TAIL / (1 - settings.level), 6)))
        again = replace(settings, seed=(settings.seed + 1) % 2**32, scenarios=float(count))
        drawn = risk_model(replace(study, settings=again)).books
        assert isinstance(drawn, ScenarioLosses)
        losses = drawn.losses
        self.basis = f"a second draw of {count:,.0f} scenarios"
        self._whole, *self._batches = (
            Span(each, settings, least_uses(study)) for each in (losses, *np.array_split(losses, BATCHES, axis=1))
        )

    def _logarithm(self, limits: Floats, members: Indices) -> tuple[float, float, float]:
        risk, shares = self._whole.worst(limits, members)
        logs = _logs([batch.worst(limits, members, shares)[0] for batch in self._batches])
        return float(_logs([risk])[0]), float(logs.std(ddof=1)) / BATCHES**0.5, BATCHES - 1


def outlook_of(study: Study) -> Outlook:
    """Raises InputError where the data support none."""
    return SecondDraw(study) if study.settings.model == "monte_carlo" else HalfYears(book_history(study))


def book_history(study: Study) -> BookHistory:
    """Within the study's window. Raises InputError unless that holds a year of daily or weekly dates."""
    settings = study.settings
    try:
        market = dated_market(study, window_from=settings.window_from, window_until=settings.window_until)
    except InputError as error:
        raise _unsupported("the study has no history of prices, returns or P&L") from error
    history = market.history
    if history is None or history.period is None:
        raise _unsupported("the scenarios have no dates")
    if history.period not in HALF_YEAR:
        raise _unsupported("the history is neither daily nor weekly")
    if len(history.rows) < (needed := math.ceil(SHORTEST * HALF_YEAR[history.period])):
        where = "window" if settings.window_from or settings.window_until else "history"
        raise _unsupported(f"the {where} has {len(history.rows):,} dates, and at least {needed} are needed")
    gains = history.values if is_identity(market.holdings) else history.values @ market.holdings
    return BookHistory(study, replace(history, values=gains, mean=gains.mean(axis=0)), HALF_YEAR[history.period])


def _unsupported(reason: str) -> InputError:
    return InputError([Fault(reason, "settings", "assurance", "value")])
