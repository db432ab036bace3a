"""P&L whose rows remember each other: it is cumulative, or covers several days that overlap."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from limitdesk.arrays import Floats, Indices
from limitdesk.risk.overlap import pnl_cover
from limitdesk.study import Settings, Study

from . import remedies
from .finding import Finding, likewise, remedy
from .timeline import SAMPLE_CELLS, Timeline

LEAST_ROWS, MOST_ROWS, MOST_BOOKS = 40, 500, 40
LONGEST = 65  # rows of overlap that are looked for


class Memory(NamedTuple):
    """This is what the likeness of neighbouring rows says about a P&L table."""

    days: int | None = None  # that each row covers; None where the table does not tell
    cumulative: tuple[str, ...] = ()
    by_month: bool = False  # the running totals start again each month


def memory_of(line: Timeline) -> Memory:
    """Sums over h days share all but one with their neighbour, and their changes undo each other h rows later."""
    values = line.values[-min(MOST_ROWS, max(100, SAMPLE_CELLS // len(line.columns))) :]
    judged = np.flatnonzero((~np.isnan(values) & (values != 0)).sum(axis=0) >= max(LEAST_ROWS, len(values) / 2))
    if not len(judged):
        return Memory()
    levels = _tamed(values[:, judged])
    likeness = np.einsum("ij,ij->j", levels[1:], levels[:-1])
    if (running := judged[likeness > 0.6]).size and _start_again_monthly(line, running[:MOST_BOOKS]):
        return Memory(None, tuple(line.columns[column] for column in running), by_month=True)
    if (usual := float(np.median(likeness))) > 0.35:
        changes = _tamed(np.diff(line.values[-MOST_ROWS:, judged[likeness >= usual][:MOST_BOOKS]], axis=0))
        lags = np.arange(2, min(LONGEST, len(changes) // 3) + 1)
        echoes = np.array([np.vdot(changes[lag:], changes[:-lag]) / (1 - lag / len(changes)) for lag in lags])
        days, echo = int(lags[echoes.argmin()]), echoes.min() / changes.shape[1]
        if echo < -0.33 and abs(usual - (1 - 1 / days)) < 0.17:
            return Memory(days)
    if line.days is None:  # scenarios may be sorted by loss, or drawn over any horizon
        return Memory()
    wandering = likeness > max(0.7, 1 - 25 / len(values))
    daily = np.median(np.diff(line.days)) <= 1 and usual < 0.2
    return Memory(1 if daily else None, tuple(line.columns[column] for column in judged[wandering]))


def _start_again_monthly(line: Timeline, columns: Indices) -> bool:
    """A month's first figure is then far nearer to 0 than to the figure before it."""
    months = np.array([row[:7] for row in line.rows])
    firsts = np.flatnonzero(months[1:] != months[:-1]) + 1
    if line.days is None or not 3 <= len(firsts) <= len(months) / 10:
        return False
    first, before = (line.values[np.ix_(rows, columns)] for rows in (firsts, firsts - 1))
    return bool(np.nanmedian(np.nansum(np.abs(first), axis=0) / np.nansum(np.abs(first - before), axis=0)) < 0.5)


def _tamed(values: Floats) -> Floats:
    """Centred columns of length 1, in which no crash outweighs the other days."""
    given = ~np.isnan(values)
    counts, values = given.sum(axis=0), np.where(given, values, 0)
    values = (values - values.sum(axis=0) / counts) * given
    bound = 4 * np.abs(values).sum(axis=0) / counts
    values = np.clip(values, -bound, bound)
    values = (values - values.sum(axis=0) / counts) * given
    tamed: Floats = values / np.fmax(np.sqrt(np.einsum("ij,ij->j", values, values)), 1e-300)
    return tamed


def cumulative_pnl(memory: Memory) -> Iterator[Finding]:
    if names := memory.cumulative:
        message = f"may be cumulative{likewise(names)}: each figure is close to the one before, as in a running total"
        message += " for the month" * memory.by_month
        offer = remedy(
            "Take each date's change", remedies.take_changes, table="pnl", series=names, by_month=memory.by_month
        )
        yield Finding(message, "pnl", "", names[0], kind="cumulative", series=names, remedies=(offer,))


def unstated_horizon(days: int | None, study: Study) -> Iterator[Finding]:
    """`days` is the number of rows that seem to overlap."""
    settings, stated = study.settings, study.settings.pnl_horizon
    if days is None or abs(days - pnl_cover(study).overlap) < 1:
        return
    said = f"pnl_horizon is {stated:g}" if stated else "pnl_horizon is not set, so each counts as one period"
    if pnl_cover(replace(study, settings=Settings(pnl_horizon=2))).step > 1:  # no remedy, for want of the period
        seen = f"each row seems to overlap with the next {days - 1}" if days > 1 else "the rows do not seem to overlap"
        yield Finding(f"{seen}, but {said}; check it and the period", "pnl", kind="overlap")
        return
    if days == 1:
        message = f"the rows are a day apart and do not seem to overlap, but {said}"
        offer = remedy("Unset the P&L horizon", remedies.set_settings, values={"pnl_horizon": None})
    else:
        message = f"the rows look like overlapping P&L over {days} periods, but {said}"
        both = dict.fromkeys(("pnl_horizon", "horizon") if settings.horizon == 1 else ("pnl_horizon",), float(days))
        label = f"Set the P&L horizon{' and the horizon' * (len(both) > 1)} to {days}"
        offer = remedy(label, remedies.set_settings, values=both)
    yield Finding(message, "pnl", kind="overlap", remedies=(offer,))
