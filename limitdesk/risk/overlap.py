"""P&L whose rows cover several periods, and so may share some with their neighbours."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from limitdesk.faults import Fault
from limitdesk.study import Study

CALENDAR_DAYS = {"week": 7.0, "month": 30.44, "quarter": 91.31, "year": 365.25}
NODES = 64


@dataclass(frozen=True)
class Cover:
    """A cover says how many periods each row of a history holds, and how many lie between two rows."""

    periods: int = 1
    step: float = 1.0
    period: str | None = None  # None where the spacing of the dates tells it

    @property
    def overlap(self) -> float:
        """How many rows count one period's gain; 1 where they are independent."""
        return max(1.0, self.periods / self.step)

    @property
    def neighbours(self) -> int:
        """The later rows that share a period with any one."""
        return math.ceil(self.overlap) - 1

    def __str__(self) -> str:
        return f"{self.periods} {self.period}s"


def pnl_cover(study: Study) -> Cover:
    """Several periods are days unless the study says otherwise: rows two weeks apart may well hold ten days."""
    settings = study.settings
    if (periods := int(settings.pnl_horizon or 1)) == 1:
        return Cover()
    period, dates = settings.period or "day", study.pnl.dates
    if not dates or len(dates) < 2:  # nothing says that scenarios are independent
        return Cover(periods, 1.0, period)
    days = np.sort(np.array(dates, dtype="datetime64[D]"))
    gaps = np.diff(days).astype(int) / CALENDAR_DAYS.get(period, 1.0)
    if period == "day" and len({day.weekday() for day in dates}) < 7:
        gaps = np.busday_count(days[:-1], days[1:]).astype(float)
    return Cover(periods, max(1, round(float(np.median(gaps)))), period)


def cover_warnings(study: Study, cover: Cover) -> Iterator[Fault]:
    if cover.period and not study.settings.period and cover.step > 1.2 * cover.periods:
        message = f"counts days, but the rows of the P&L lie {cover.step:g} days apart; set period if it counts others"
        yield Fault(message, "settings", "pnl_horizon", "value")


def clustering(overlap: float, confidence: float) -> float:
    """How many times the overlap widens the variance of a count of losses beyond the VaR, for normal gains.

    It is less than the overlap: a row that shares half its days with a bad one is seldom in the tail itself.
    """
    if overlap <= 1:
        return 1.0
    # Two rows' exceptions have the covariance of Plackett's integral, taken over the angle of their correlation.
    angles = np.arcsin(1 - np.arange(1, math.ceil(overlap)) / overlap)
    sines = np.sin(np.outer(angles, (np.arange(NODES) + 0.5) / NODES))
    covariances = angles * np.exp(-(NormalDist().inv_cdf(confidence) ** 2) / (1 + sines)).mean(axis=1) / math.tau
    return 1 + 2 * float(covariances.sum()) / (confidence * (1 - confidence))
