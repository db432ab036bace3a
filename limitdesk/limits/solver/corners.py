"""The pieces by which a relaxation knows a cap. The cap's risk is the largest of all its possible pieces."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from limitdesk.arrays import Floats, Indices
from limitdesk.risk.normal import NormalRisk


@dataclass(frozen=True, eq=False)
class Cone:
    """A cone is a cap's normal risk with these books full and the rest idle."""

    cap: int  # position in `Problem.caps`
    model: NormalRisk
    use: Indices
    case: int  # which of the cap's matrices

    def risk(self, limits: Floats) -> float:
        return self.model.risk(limits, self.use)

    def gradient(self, limits: Floats) -> Floats:
        return self.model.gradient(limits, self.use)

    @cached_property
    def key(self) -> tuple[int, bytes]:
        return self.cap, b"%d:" % self.case + self.use.tobytes()


@dataclass(frozen=True, eq=False)
class Cut:
    """A cut is the loss in one tail of scenarios, or a tangent to a charge, and so is linear in the limits."""

    cap: int
    slope: Floats

    def risk(self, limits: Floats) -> float:
        return float(self.slope @ limits)

    def gradient(self, _limits: Floats) -> Floats:
        return self.slope

    @cached_property
    def key(self) -> tuple[int, bytes]:
        return self.cap, np.round(self.slope, 13).tobytes()


Corner: TypeAlias = Cone | Cut
