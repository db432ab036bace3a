"""What books hold, whatever the risk model: amounts of factors, each of which gains or loses at random."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from ..arrays import Floats
from ..faults import Fault
from ..progress import Progress


@dataclass(frozen=True)
class Factor:
    """An instrument, loan or asset, or a whole book where the study knows nothing finer. Figures are per unit held."""

    name: str
    table: str  # that lists it: positions, loans or assets; empty for a whole book
    exposure: float | None = None
    profit: float | None = None  # yearly


@dataclass(frozen=True, eq=False)
class ScenarioSet:
    """Equally likely scenarios. A position is a factor that a book holds."""

    factors: Sequence[Factor]
    holdings: Floats  # factors by books
    count: int
    chunks: Callable[[Progress], Iterator[Floats]]  # scenarios by factors: gains at the horizon, the same on each call
    basis: str
    period: str
    names: Sequence[str] = ()  # of the scenarios, such as their dates
    warnings: tuple[Fault, ...] = ()
