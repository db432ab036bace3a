"""How far the limits and the gain would move if the expected profits and elasticities were wrong."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from limitdesk.arrays import Floats
from limitdesk.faults import NoSolutionError
from limitdesk.limits.problem.gain.profit import ProfitCurves
from limitdesk.limits.solver.proposal.settling import best_limits
from limitdesk.limits.solver.relaxation import Relaxation
from limitdesk.limits.solver.rounding import on_grid
from limitdesk.progress import Progress

from .result import LimitResult

TRIALS, GAIN_TRIALS = 40, 1000  # a trial of the limits is a solve; one of the gain is a sum
TAIL = 0.05  # of the trials, left out on each side


@dataclass(frozen=True)
class Range:
    """A range holds nine in ten of the trials."""

    low: float
    high: float


@dataclass(frozen=True)
class LimitRange(Range):
    """This range of a book's best limit also holds the proposed one."""

    survives: bool | None  # all of it lies on one side of today's limit; None without a change, or for a pin


@dataclass(frozen=True, kw_only=True)
class Ranges:
    """In each trial every book's profit and elasticity are off by a share up to `error`, evenly and independently."""

    error: float
    trials: int  # that had a solution
    limits: Mapping[str, LimitRange]  # by book; empty where no trial had one
    gain: Range  # what the proposal earns above today's limits
    from_mix: Range | None  # and above today's limits scaled to the proposal's risk


def ranges_of(result: LimitResult, error: float, relaxation: Relaxation, progress: Progress) -> Ranges:
    """The margins for the assurance stay those of the proposal."""
    problem, solved = result.problem, []
    for number, profits in enumerate(_trials(result, error, TRIALS), 1):
        progress(f"Trying other profits, {number} of {TRIALS}")
        with suppress(NoSolutionError):
            solved.append(best_limits(relaxation.restated(problem.with_profits(profits))).limits)
    scale = result.split.risk_ratio if result.split else 1.0
    sizes = np.array([result.book_limits, result.today_sizes, scale * result.today_sizes])
    costs = np.array([problem.gain(each) for each in sizes]) - problem.gain.profits.at(sizes).sum(axis=1)
    gains = costs + np.array([profits.at(sizes).sum(axis=1) for profits in _trials(result, error, GAIN_TRIALS)])
    gain, from_mix = (Range(*each) for each in _middle(gains[:, :1] - gains[:, 1:]).T.tolist())
    return Ranges(
        error=error,
        trials=len(solved),
        limits=dict(_limit_ranges(result, np.array(solved))) if solved else {},
        gain=gain,
        from_mix=from_mix if result.split else None,
    )


def _trials(result: LimitResult, error: float, count: int) -> Iterator[ProfitCurves]:
    """Every error takes each of `count` even values once, in an order of its own."""
    random = np.random.RandomState(1)  # the one generator whose stream numpy never changes
    ranks = random.random_sample((count, 2, len(result.problem.books))).argsort(axis=0)
    for factors in 1 + error * ((2 * ranks + 1) / count - 1):
        yield result.problem.gain.profits.misjudged(*factors)


def _middle(trials: Floats) -> Floats:
    dropped = int(TAIL * len(trials))
    return np.sort(trials, axis=0)[[dropped, -1 - dropped]]


def _limit_ranges(result: LimitResult, solved: Floats) -> Iterator[tuple[str, LimitRange]]:
    ends, step = _middle(solved), result.study.settings.rounding
    if step:
        gridded = on_grid(result.problem, step)
        ends = np.clip(np.round(ends / step) * step, gridded.lower, gridded.upper)
    hair = 1e-6 * float(result.book_limits.max())
    for book, low, high in zip(result.problem.books, *ends.tolist(), strict=True):
        row = result.portfolios[book]
        low, high, today = min(low, row.limit), max(high, row.limit), row.limit - (row.change or 0.0)
        is_chosen = abs(row.change or 0.0) > hair and result.study.hierarchy.portfolios[book].pinned_limit is None
        survives = bool(low > today + hair or high < today - hair) if is_chosen else None
        yield book, LimitRange(low, high, survives)
