"""The scenarios that can matter to the worst use of some limits, out of very many."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from limitdesk.arrays import Floats, Indices
from limitdesk.risk.scenario import ScenarioRisk, only
from limitdesk.risk.tails import Tail
from limitdesk.threads import MOST_THREADS, by_pieces

from .normal import ENUMERATED_BOOKS

FEW_CELLS = 100_000  # books times scenarios that are searched as they are
MOST_CELLS = 4_000_000  # kept, unless the tail itself is larger


@dataclass(frozen=True)
class _SameTail(Tail):
    """As many scenarios as the tail of the whole set has, whichever part of it is measured."""

    whole: int = 1

    def size(self, count: int) -> Fraction:
        return super().size(self.whole)

    def place(self, count: int) -> Fraction:
        return super().place(self.whole) - (self.whole - count)


def bad_scenarios(model: ScenarioRisk, limits: Floats, members: Indices) -> tuple[Floats, Tail, float | None]:
    """The members' losses in the scenarios kept, their tail, and the most that any use loses in the others, if any.

    No use loses more in a scenario than the books that lose there. Where that is below the VaR at full use, the
    scenario adds little or nothing to a worse corner's tail.
    """
    count, tail = model.losses.shape[1], model.tail
    if len(members) <= ENUMERATED_BOOKS or len(members) * count <= FEW_CELLS:
        return model.parts(limits, members), tail, None
    weights, shifts, used = limits * model.scale, limits * model.shift, members[limits[members] > 0].tolist()

    def lost(losses: Floats) -> Floats:
        total, loss = np.full(losses.shape[1], shifts[members].sum()), np.empty(losses.shape[1])
        for book in used:
            np.multiply(losses[book], weights[book], out=loss)
            total += np.maximum(loss, -shifts[book], out=loss)
        return total

    envelope = np.concatenate(by_pieces(lost, np.array_split(model.losses, MOST_THREADS, axis=1), len(used) * count))
    var, es, *_ = tail.figures(model.totals(only(limits, members))).tolist()
    size = int(tail.size(count)) + 2
    wanted = int(np.clip((envelope > var - (es - var) / 10).sum(), size, max(3 * size, MOST_CELLS // len(members))))
    if wanted + size >= count:
        return model.parts(limits, members), tail, None
    order = np.argpartition(-envelope, wanted)
    same = _SameTail(tail.confidence, tail.quantile, count)
    return model.parts(limits, members, np.sort(order[:wanted])), same, float(envelope[order[wanted]])
