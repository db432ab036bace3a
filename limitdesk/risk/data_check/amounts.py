"""Spikes and changes of unit in P&L and usage, and returns that change to percent."""

from collections.abc import Iterator
from math import exp, log

import numpy as np

from limitdesk.arrays import Flags, Floats
from limitdesk.formats import amount

from .nature import IN_PERCENT
from .oddity import Oddity
from .timeline import LEAST_ROWS, SCALES, Timeline, is_code, largest, nearest

LEAST_STRETCH = 5  # rows; fewer small figures in a row are chance
ALONE, IN_A_PAIR = 15, 6  # a spike, in times the largest figure nearby
FAR = 20  # times the usual figure, below which nothing is looked into
AROUND = 10  # rows on each side


def odd_amounts(line: Timeline, wanted: Flags) -> Iterator[Oddity]:
    """Only by date: among scenarios, a default or a stress may be of any size."""
    if line.days is None or len(line.rows) < LEAST_ROWS:
        return
    small = (np.abs(line.sample) < line.usual / 50) & (line.sample != 0)
    highs, lows = line.highs / line.usual, -line.lows / line.usual
    two_sizes = (np.fmax(highs, lows) > 5 * FAR) | (small[2:] & small[1:-1] & small[:-2]).any(axis=0)
    suspect = two_sizes | (np.fmax(highs, lows) > 2 * FAR) | (np.fmin(highs, lows) > FAR)
    changes: list[Oddity] = []
    for column in np.flatnonzero(wanted & suspect).tolist():
        if two_sizes[column] and (change := _change_of_unit(line, column)):
            changes.append(change)
        else:
            yield from _spikes(line, column)
    for each in _with_shared_edges(changes):
        way = "larger" if (each.factor or 0) > 1 else "smaller"
        words = f"the figures are about {each.words} times {way} {_span(line, each)}, which may be a change of unit"
        yield each._replace(words=words)


def partly_in_percent(line: Timeline) -> Iterator[Oddity]:
    """Returns from two sources, one of which writes percent."""
    if line.days is None:
        return
    changes, large = [], np.abs(line.sample) > IN_PERCENT
    for column in np.flatnonzero(large.sum(axis=0) >= LEAST_STRETCH - 2).tolist():
        rows, values = line.filled(column)
        kept = (values != 0) & ~is_code(values)
        rows, sizes = rows[kept], np.log(np.abs(values[kept]))
        if stretch := _raised_stretch(sizes, log(100), LEAST_STRETCH):
            first, end, _ = stretch
            if np.median(sizes[first:end]) > log(IN_PERCENT):
                last = len(line.rows) - 1 if end == len(rows) else int(rows[end - 1])
                changes.append(Oddity("percent", int(rows[first]), last, 100, column, ""))
    for each in _with_shared_edges(changes):
        yield each._replace(words=f"may be in percent {_span(line, each)}, where it is far larger than elsewhere")


def _span(line: Timeline, odd: Oddity) -> str:
    return "from here on" if odd.last == len(line.rows) - 1 else f"from here to {line.rows[odd.last]}"


def _with_shared_edges(changes: list[Oddity]) -> Iterator[Oddity]:
    """A small figure beside an edge blurs it in one series, so those that change together share their edges."""
    edges, factors = np.array([each[1:3] for each in changes]), np.array([each.factor for each in changes])
    for each in changes:
        near = edges[(factors == each.factor) & (np.abs(edges - each[1:3]).max(axis=1) <= AROUND)]
        first, last = np.sort(near, axis=0)[len(near) // 2].tolist()
        yield each._replace(first=first, last=last)


def _change_of_unit(line: Timeline, column: int) -> Oddity | None:
    rows, values = line.filled(column)
    rows, sizes = rows[values != 0], np.log(np.abs(values[values != 0]))
    for sign, least in ((1, 2), (-1, LEAST_STRETCH)):
        if stretch := _raised_stretch(sign * sizes, log(SCALES[0]), least):
            first, end, rise = stretch
            if first == 0:  # told as a change from the end of the stretch on
                first, end, sign = end, len(rows), -sign
            last = len(line.rows) - 1 if end == len(rows) else int(rows[end - 1])
            rise = min(rise, log(1e15))
            times = amount(float(f"{exp(rise):.1g}"))
            return Oddity("unit", int(rows[first]), last, nearest(exp(sign * rise), SCALES), column, times)
    return None


def _raised_stretch(levels: Floats, rise: float, least: int) -> tuple[int, int, float] | None:
    """The start, end and height of a slice of at least `least` that stands about `rise` or more above the rest."""
    if len(levels) < LEAST_ROWS:
        return None
    middle = float(np.quantile(levels, 0.1)) + rise / 2 + 1  # a tenth of the figures lie well below their usual size
    for _ in range(2):
        first, end = _highest_stretch(levels - middle)
        inside, outside = levels[first:end], np.r_[levels[:first], levels[end:]]
        if len(inside) < least or len(outside) < LEAST_STRETCH:
            return None
        middle = (inside.mean() + outside.mean()) / 2
    # A book that grows takes time; a unit changes overnight.
    beside = np.r_[levels[max(0, first - AROUND) : first], levels[end : end + AROUND]]
    height, step = (float(np.median(inside) - np.median(each)) for each in (outside, beside))
    return (first, end, height) if min(height, step) >= 0.75 * rise else None


def _highest_stretch(values: Floats) -> tuple[int, int]:
    """The start and end of the slice with the largest sum."""
    sums = np.r_[0, np.cumsum(values)]
    end = int((sums - np.minimum.accumulate(sums)).argmax())
    return int(sums[: end + 1].argmin()), end


def _spikes(line: Timeline, column: int) -> Iterator[Oddity]:
    rows, values = line.filled(column)
    sizes = np.abs(values)
    for k in largest(sizes, FAR * line.usual[column]):
        undone = k + 1 < len(values) and abs(values[k] + values[k + 1]) < 0.2 * sizes[k]
        near = np.r_[sizes[max(0, k - AROUND) : k], sizes[k + 1 + undone : k + 1 + undone + AROUND]]
        if (near > 0).sum() >= AROUND / 2 and sizes[k] > (IN_A_PAIR if undone else ALONE) * near.max():
            words = f"{amount(values[k])} is {sizes[k] / near.max():,.0f} times the largest figure around it"
            words += f"{' and is undone on the next date' * int(undone)}, so it may be a bad figure"
            yield Oddity("spike", int(rows[k]), int(rows[k + undone]), None, column, words)
