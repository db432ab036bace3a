"""Series that stand still for longer than any holiday."""

from collections.abc import Iterator

import numpy as np

from limitdesk.arrays import Flags, Floats
from limitdesk.formats import amount

from .oddity import Oddity
from .timeline import Timeline

LEAST_REPEATS, LEAST_DAYS = 7, 11  # a vendor that fills holidays repeats a price six times in Japan's Golden Week
BY_CHANCE = 1e-6  # a thinly traded price repeats anyway
SILENT = 20  # rows
CASH = (1, 100)
PEGGED = 0.001  # a series whose moves are usually smaller has little risk to hide


def frozen_series(line: Timeline, wanted: Flags) -> Iterator[Oddity]:
    if line.days is None:
        return
    strides = line.values[::4]  # any run that is long enough holds two neighbours of these
    same = strides[1:] == strides[:-1]
    if line.table == "pnl":  # an idle book is no fault
        same &= strides[1:] != 0
        yield from _fallen_silent(line, wanted)
    for column in np.flatnonzero(wanted & same.any(axis=0)).tolist():
        rows, values = line.filled(column)
        edges = np.flatnonzero(np.r_[True, values[1:] != values[:-1], True])
        starts, repeats = edges[:-1], np.diff(edges) - 1
        long = (repeats >= LEAST_REPEATS) & (line.days[rows[edges[1:] - 1]] - line.days[rows[starts]] >= LEAST_DAYS)
        if line.table == "pnl":
            long &= values[starts] != 0
        if not long.any() or (len(starts) == 1 and (line.table != "prices" or values[0] in CASH)):
            continue
        if len(starts) == 1:
            words = f"is {amount(values[0])} on every date and so shows no risk, which suits only cash or a peg"
            yield Oddity("constant", int(rows[0]), int(rows[-1]), None, column, words)
            continue
        run = np.flatnonzero(long)[repeats[long].argmax()]
        # How often it repeats elsewhere. For thin trading, long runs come in spells, so the other runs count too.
        chance = (repeats.sum() - repeats[run] + 1) / (len(values) - repeats[run] + 1)
        if chance ** repeats[run] * len(values) < BY_CHANCE and not _is_pegged(line.table, values[starts]):
            first, last = int(rows[starts[run] + 1]), int(rows[starts[run] + repeats[run]])
            others = f", the longest of {long.sum():,} such runs" * int(long.sum() > 1)
            words = (
                f"may be frozen: it repeats {amount(values[starts[run]])} on {repeats[run]:,} dates "
                f"up to {line.rows[last]}{others}, which hides risk"
            )
            yield Oddity("frozen", first, last, None, column, words)


def _fallen_silent(line: Timeline, wanted: Flags) -> Iterator[Oddity]:
    """A book that had P&L every day, and has had none for a month."""
    for column in np.flatnonzero(wanted & (line.values[-SILENT:] == 0).all(axis=0)).tolist():
        active = np.flatnonzero(np.nan_to_num(line.values[:, column]))
        if len(active) >= max(SILENT, 0.9 * (np.ptp(active) + 1 if len(active) else 0)):
            first, last = int(active[-1]) + 1, len(line.rows) - 1
            words = f"is 0 on its last {last - first + 1:,} dates; unless the book is closed, that hides risk"
            yield Oddity("frozen", first, last, None, column, words)


def _is_pegged(table: str, distinct: Floats) -> bool:
    moves = distinct[1:] / distinct[:-1] - 1 if table == "prices" else distinct
    return table != "pnl" and bool(np.median(np.abs(moves[moves != 0])) < PEGGED)
