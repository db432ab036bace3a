"""What books hold, whatever the risk model: amounts of factors, each of which gains or loses at random."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from limitdesk.arrays import Floats
from limitdesk.faults import Fault
from limitdesk.progress import Progress


@dataclass(frozen=True)
class Factor:
    """A factor is an instrument, loan or asset, or a whole book if nothing finer is known. Figures are per unit."""

    name: str
    table: str  # that lists it: positions, loans or assets; empty for a whole book
    exposure: float | None = None
    profit: float | None = None  # yearly


@dataclass(frozen=True, eq=False)
class ScenarioSet:
    """A scenario set gives the factors' gains in equally likely scenarios. A position is a factor that a book holds."""

    factors: Sequence[Factor]
    holdings: Floats  # factors by books
    count: int
    chunks: Callable[[Progress], Iterator[Floats]]  # scenarios by factors: gains at the horizon, the same on each call
    basis: str
    period: str
    names: Sequence[str] = ()  # of the scenarios, such as their dates
    warnings: tuple[Fault, ...] = ()
    overlap: float = 1.0  # how many scenarios share each period
