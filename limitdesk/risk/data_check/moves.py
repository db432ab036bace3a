"""Spikes, splits and changes of unit in prices and returns.

A move is judged against the moves around it. A crisis has large ones on many days; a fault has calm neighbours.
"""

from collections.abc import Iterator
from math import exp, log

import numpy as np

from limitdesk.arrays import Flags, Floats, Indices
from limitdesk.formats import amount

from .oddity import Oddity
from .timeline import LEAST_ROWS, Timeline, largest, nearest, usual_size

SPLITS = (1.5, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50)
UNITS = (100, 1e3, 1e4, 1e6)
LEAST_SPIKE, LEAST_SPLIT, LEAST_JUMP, ABSURD = log(1.05), log(1.45), log(3), log(30)
STANDS_OUT = 12  # times the moves around it
LONGEST_SPIKE = 3  # rows
AROUND = 10  # moves on each side
AT_ONCE = 100_000  # cells, which stay in the processor's cache


def odd_moves(line: Timeline, wanted: Flags) -> Iterator[Oddity]:
    if len(line.rows) >= LEAST_ROWS:
        for column in np.flatnonzero(wanted & _suspects(line)).tolist():
            yield from _Moves(line, column).oddities()


def _suspects(line: Timeline) -> Flags:
    """The series with a very large move, or a large one that is soon reversed. Most tables have none."""
    values, is_prices = line.values, line.table == "prices"
    if is_prices and line.has_gaps:
        values = values.copy()
        for row in range(1, len(values)):
            np.copyto(values[row], values[row - 1], where=np.isnan(values[row]))
    usual = usual_size(values[line.sampled[1:]] / values[line.sampled[1:] - 1] - 1) if is_prices else line.usual
    bound = np.exp(np.clip(np.nan_to_num(0.75 * STANDS_OUT * usual), LEAST_SPIKE, LEAST_SPLIT))
    step, places, found = 1 + AT_ONCE // len(bound), [], []
    for top in range(is_prices, len(values), step):
        part = values[top : top + step]
        ratios = part / values[top - 1 : top - 1 + len(part)] if is_prices else part + 1
        large = np.flatnonzero((ratios > bound) | (ratios < 1 / bound))
        places.append(top * len(bound) + large)
        found.append(ratios.ravel()[large])
    rows, columns = np.divmod(np.concatenate(places), len(bound))
    order = np.argsort(columns, kind="stable")
    rows, columns, moves = rows[order], columns[order], np.log(np.concatenate(found)[order])
    odd = np.abs(moves) >= LEAST_SPLIT
    odd[1:] |= (np.diff(columns) == 0) & (np.diff(rows) <= 2 * LONGEST_SPIKE) & (moves[1:] * moves[:-1] < 0)
    return np.bincount(columns[odd], minlength=len(bound)) > 0


class _Moves:
    """One series as logarithms of its ratios; move k leads to `rows[k]`."""

    def __init__(self, line: Timeline, column: int) -> None:
        self.line, self.column, self.is_prices = line, column, line.table == "prices"
        rows, self.values = line.filled(column)
        self.first_row = int(rows[0])
        self.rows: Indices = rows[1:] if self.is_prices else rows
        self.moves: Floats = np.diff(np.log(self.values)) if self.is_prices else np.log(np.fmax(1 + self.values, 1e-9))
        self.moves = np.clip(self.moves, -100, 100)  # so that their ratios stay finite
        self.sizes = np.abs(self.moves)
        self.usual = float(np.median(self.sizes[self.sizes > 0])) if self.sizes.any() else 0.0

    def oddities(self) -> Iterator[Oddity]:
        if len(self.moves) < LEAST_ROWS - 1:
            return
        large = largest(self.sizes, min(max(LEAST_SPIKE, STANDS_OUT * self.usual), LEAST_SPLIT))
        while large:
            out = large.pop(0)
            if (back := next((k for k in large[:AROUND] if self._undoes(out, k)), None)) is not None:
                large.remove(back)
                yield self._excursion(out, back)
            elif found := self._step(out):
                yield found

    def _around(self, first: int, last: int) -> float:
        """The size of the moves nearby, but for the two largest, which may be another fault."""
        near = np.sort(np.r_[self.sizes[max(0, first - AROUND) : first], self.sizes[last + 1 : last + 1 + AROUND]])
        near = near[near > 0][:-2]
        return max(float(near.mean()) if len(near) else 0.0, self.usual)

    def _undoes(self, out: int, back: int) -> bool:
        size = min(self.sizes[out], self.sizes[back])
        if abs(self.moves[out] + self.moves[back]) > 0.25 * size:
            return False
        if back - out > LONGEST_SPIKE:
            return all(self._round_factor(k) for k in (out, back))
        return bool(size >= log(5) or size >= STANDS_OUT * self._around(out, back))

    def _round_factor(self, k: int) -> float | None:
        """The ratio of a split or of two units, if the move is that and an ordinary day's move."""
        size, around = self.sizes[k], self._around(k, k)
        factor = nearest(exp(self.moves[k]), (*SPLITS, *UNITS))
        miss = abs(self.moves[k] - log(factor))
        if size >= ABSURD:
            return factor if miss <= max(0.2, 4 * around) else None
        if size < log(1.75):  # real shares do lose a third in a day
            return factor if miss <= min(0.025, 2 * around) and size >= 2.5 * STANDS_OUT * around else None
        return factor if miss <= max(0.02, 4 * around) and size >= STANDS_OUT * around else None

    def _excursion(self, out: int, back: int) -> Oddity:
        until, factor = self.line.rows[self.rows[back]], self._round_factor(out)
        words = f"{self._in_words(out)} and is back on {until}"
        if self.is_prices and factor and back - out > LONGEST_SPIKE:
            return self._oddity("unit", out, self.rows[back - 1], factor, f"{words}, as if in another unit meanwhile")
        if back - out > LONGEST_SPIKE:
            return self._oddity("unit", out, self.rows[back], None, f"{words}, as if in another unit meanwhile")
        return self._oddity("spike", out, self.rows[back - self.is_prices], None, f"{words}, which may be a bad price")

    def _step(self, k: int) -> Oddity | None:
        if (size := self.sizes[k]) < LEAST_SPLIT:
            return None
        factor, words = self._round_factor(k), self._in_words(k)
        if not (factor or size >= ABSURD or size >= max(LEAST_JUMP, 2 * STANDS_OUT * self._around(k, k))):
            return None
        if size < ABSURD and self._spans_a_hole(k):
            return None
        if self.is_prices and k == 0:
            words = f"the first price, {amount(self.values[0])}, is far from the next, {amount(self.values[1])}"
            return Oddity("spike", self.first_row, self.first_row, None, self.column, words)
        is_last = self.is_prices and k == len(self.moves) - 1  # nothing shows yet whether it will last
        if not factor or (is_last and size < log(UNITS[0] / 2)):
            words += ", far beyond its other moves; check the figure"
            if self.is_prices and not is_last:
                return self._oddity("jump", k, len(self.line.rows) - 1, float(f"{exp(self.moves[k]):.4g}"), words)
            return self._oddity("jump", k, self.rows[k], None, words)
        times = max(factor, 1 / factor)
        if times > SPLITS[-1] + 1:
            kind, cause = "unit", f"a change of unit by {times:,.0f}"
        else:
            new, old = (3, 2) if times < 2 else (round(times), 1)
            kind, cause = "split", f"a split of {new} for {old}" if factor < 1 else f"a split of {old} for {new}"
        last, ratio = (len(self.line.rows) - 1, factor) if self.is_prices else (self.rows[k], None)
        return self._oddity(kind, k, last, ratio, f"{words}, which may be {cause}")

    def _spans_a_hole(self, k: int) -> bool:
        """Over months a price may well halve or double."""
        if self.line.days is None or not (self.is_prices and k):
            return False
        gaps = np.diff(self.line.days[self.rows])
        return bool(gaps[k - 1] > 20 * gaps.min())

    def _in_words(self, k: int) -> str:
        if self.is_prices:
            return f"the price goes from {amount(self.values[k])} to {amount(self.values[k + 1])}"
        return f"the price moves by {self.values[k]:+,.1%}"

    def _oddity(self, kind: str, k: int, last: int, factor: float | None, words: str) -> Oddity:
        return Oddity(kind, int(self.rows[k]), int(last), factor, self.column, words)
