"""A risk measure as a value: what is measured, on which data, and over which uses of the limits."""

from dataclasses import dataclass, replace
from datetime import date

from limitdesk.study import Settings, Study


@dataclass(frozen=True, kw_only=True)
class Measure:
    """A measure defines one figure of risk, such as the 99% one-day historical VaR of 2008, under any use.

    The values are those of the settings. It holds no data: `limits/problem/models.py` resolves it for a study.
    """

    kind: str  # var or es
    model: str
    confidence: float
    horizon: float
    window: tuple[date | None, date | None]  # the first and the last date of the history that count
    quantile: str
    es_tail: str = "fractional"
    includes_mean: bool
    guarantee: str

    @classmethod
    def of(cls, settings: Settings) -> "Measure":
        """The measure that a study's limits and capital are stated in."""
        return cls(
            kind=settings.measure,
            model=settings.model,
            confidence=settings.level,
            horizon=settings.horizon,
            window=(settings.window_from, settings.window_until),
            quantile=settings.quantile,
            es_tail=settings.es_tail or "fractional",
            includes_mean=settings.includes_mean,
            guarantee=settings.guarantee,
        )

    @property
    def any_use(self) -> bool:
        return self.guarantee == "any_use"

    def applied_to(self, study: Study) -> Study:
        """The same books and data, with this as their own measure."""
        settings = replace(
            study.settings,
            measure=self.kind,
            model=self.model,
            confidence=self.confidence,
            target_rating=None,
            horizon=self.horizon,
            window_from=self.window[0],
            window_until=self.window[1],
            quantile=self.quantile,
            es_tail=self.es_tail,
            mean="include" if self.includes_mean else "exclude",
            guarantee=self.guarantee,
        )
        return replace(study, settings=settings)
