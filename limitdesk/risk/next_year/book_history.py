"""Each book's dated gains, if there are enough of them to judge next year by."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from limitdesk.arrays import Floats
from limitdesk.faults import Fault, InputError
from limitdesk.risk.market.history import History
from limitdesk.risk.market.sources import dated_market
from limitdesk.risk.matrices import is_identity
from limitdesk.risk.overlap import Cover
from limitdesk.risk.uses import least_uses
from limitdesk.study import Study

from .stretch import Stretch

HALF_YEAR = {"day": 125, "week": 26}
FEWEST_ROWS, FEWEST_APART = 25, 2  # in a half-year: rows, and rows that do not overlap
SHORTEST = 1.92  # half-years: a year, less some holidays


@dataclass(frozen=True, eq=False)
class BookHistory:
    """A book history holds each book's dated gains, as it stands today."""

    study: Study
    history: History  # its values are dates by books
    half_year: int  # in rows
    cover: Cover

    def stretch(self, start: int, end: int) -> Stretch:
        return Stretch(self._losses[:, start:end], self.study.settings, self._least, self.cover.periods)

    @cached_property
    def _losses(self) -> Floats:
        return np.ascontiguousarray(-self.history.values.T)

    @cached_property
    def _least(self) -> Floats:
        return least_uses(self.study)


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
    cover = market.cover
    half_year = HALF_YEAR.get(history.period, 0)
    if cover.period and cover.step > 1:
        half_year = round(HALF_YEAR.get(cover.period, 0) / cover.step)
    if half_year < FEWEST_ROWS:
        raise _unsupported("the history is neither daily nor weekly")
    if half_year < FEWEST_APART * cover.overlap:
        raise _unsupported(f"a half-year holds too few separate spans of {cover}")
    if len(history.rows) < (needed := math.ceil(SHORTEST * half_year)):
        where = "window" if settings.window_from or settings.window_until else "history"
        raise _unsupported(f"the {where} has {len(history.rows):,} dates, and at least {needed} are needed")
    gains = history.values if is_identity(market.holdings) else history.values @ market.holdings
    return BookHistory(study, replace(history, values=gains, mean=gains.mean(axis=0)), half_year, cover)


def _unsupported(reason: str) -> InputError:
    return InputError([Fault(reason, "settings", "assurance", "value")])
