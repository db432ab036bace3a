"""From what is odd in single series to findings, one for each cause."""

from collections.abc import Iterable, Iterator
from math import nan
from typing import NamedTuple

from . import remedies
from .finding import Correction, Finding, likewise, remedy
from .timeline import Timeline, scaling


class Oddity(NamedTuple):
    """An oddity is a stretch of one series, from row `first` to row `last`, that does not fit the rest."""

    kind: str
    first: int
    last: int
    factor: float | None  # by which it stands above the rest; None where the figures are of no use
    column: int
    words: str


def as_findings(line: Timeline, oddities: Iterable[Oddity]) -> Iterator[Finding]:
    """The same stretch in several series is one finding."""
    alike: dict[object, list[Oddity]] = {}
    for each in oddities:
        alike.setdefault(each[:4], []).append(each)
    for odd, *others in alike.values():
        names = tuple(line.columns[each.column] for each in (odd, *others))
        row, last = line.rows[odd.first], line.rows[odd.last]
        if line.table == "prices" and odd.factor is None:  # the move away from it bears the next date
            last = line.rows[min(odd.last + 1, len(line.rows) - 1)]
        # A wrong last price misvalues the positions, whatever the window.
        values_positions = line.table == "prices" and odd.last == len(line.rows) - 1
        span = (row, row) if odd.kind == "split" else None if values_positions else (row, last)
        message, offers = odd.words + likewise(names), tuple(_remedies(line, odd, names))
        yield Finding(message, line.table, row, names[0], kind=odd.kind, series=names, span=span, remedies=offers)


def _remedies(line: Timeline, odd: Oddity, names: tuple[str, ...]) -> Iterator[Correction]:
    def scaled(label: str, factor: float, first: int, last: int) -> Correction:
        span = line.rows[first], line.rows[last]
        return remedy(label, remedies.rescale, table=line.table, series=names, factor=factor, span=span)

    start, end = line.rows[odd.first], line.rows[odd.last]
    if odd.kind == "constant":
        return
    if odd.factor is None:
        alone = odd.first == odd.last
        label = f"Blank the cell{'s' * (len(names) > 1)}" if alone else f"Blank {start} to {end}"
        yield scaled(label, nan, odd.first, odd.last)
        return
    if odd.last == len(line.rows) - 1 and odd.kind != "percent":  # either side may be the right one
        yield scaled(f"{scaling(odd.factor)} before {start}", odd.factor, 0, odd.first - 1)
    if odd.kind != "split":
        until = "on" if odd.last == len(line.rows) - 1 else f"to {end}"
        yield scaled(f"{scaling(1 / odd.factor)} from {start} {until}", 1 / odd.factor, odd.first, odd.last)
