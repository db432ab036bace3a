"""Many corners evaluated at once, by matrix products."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from limitdesk.arrays import Flags, Floats, Indices
from limitdesk.risk.normal import NormalRisk

from .corners import Cone, Corner, Cut

SPAN = 160  # books: cones within this range share a product, since a call costs more than its zeros


@dataclass(frozen=True, eq=False)
class _Cones:
    """Cones under one model's matrix, on one range of books."""

    places: Indices
    books: slice
    matrix: Floats
    uses: Floats  # cones by books, 0 or 1


class CornerBatch:
    """A batch gives the risks and gradients of many corners at once, each under its own model."""

    def __init__(self, corners: Sequence[Corner], books: int) -> None:
        self.corners = list(corners)
        self.caps: Indices = np.array([corner.cap for corner in corners], dtype=np.intp)
        self.is_cone: Flags = np.array([isinstance(corner, Cone) for corner in corners], dtype=bool)
        self._slopes = np.zeros((len(corners), books))
        ranges: list[tuple[int, int, int, int, Cone]] = []
        models: dict[NormalRisk, int] = {}
        for place, corner in enumerate(corners):
            if isinstance(corner, Cut):
                self._slopes[place] = corner.slope
            elif corner.use.size:
                model = models.setdefault(corner.model, len(models))
                ranges.append((model, int(corner.use[0]), int(corner.use[-1]) + 1, place, corner))
        self._last: tuple[bytes, tuple[Floats, Floats]] | None = None
        self._batches = _batches(ranges)

    def at(self, limits: Floats) -> tuple[Floats, Floats]:
        """Each corner's risk and gradient. The gradient is zero, a subgradient, where a cone has no risk."""
        key = limits.tobytes()
        if self._last is None or self._last[0] != key:  # checks and prices often ask about the same limits in turn
            self._last = key, self._at(limits)
        return self._last[1]

    def _at(self, limits: Floats) -> tuple[Floats, Floats]:
        gradients = self._slopes.copy()
        for cones in self._batches:
            sizes = limits[cones.books]
            pulls = ((cones.uses * sizes) @ cones.matrix) * cones.uses
            risks = np.sqrt(np.maximum(pulls @ sizes, 0))
            gradients[cones.places, cones.books] = pulls / np.where(risks > 0, risks, np.inf)[:, None]
        risks = gradients @ limits
        risks.flags.writeable = gradients.flags.writeable = False
        return risks, gradients

    def after_steps(self, limits: Floats, steps: Floats) -> Floats:
        """Corners by books: the risk if that book alone moves by its step."""
        risks, gradients = self.at(limits)
        after: Floats = risks[:, None] + gradients * steps
        for cones in self._batches:
            own, step = risks[cones.places, None], steps[cones.books]
            pulls = 2 * own * gradients[cones.places, cones.books] + cones.matrix.diagonal() * step
            variances = own**2 + cones.uses * step * pulls
            after[cones.places, cones.books] = np.sqrt(np.maximum(variances, 0))
        return after

    def matrices(self, weights: Floats, free: Indices) -> Floats:
        """The weighted sum of the cones' matrices, among the free books.

        With each price over its risk as weight, and less the squared gradients, it is the Hessian of the priced risks.
        """
        total = None
        for cones in self._batches:
            first, last = np.searchsorted(free, (cones.books.start, cones.books.stop)).tolist()
            uses, matrix = cones.uses, cones.matrix
            if last - first < len(matrix):
                own = free[first:last] - cones.books.start
                uses, matrix = uses[:, own], matrix[own][:, own]
            together = (
                weights[cones.places] if len(uses) == 1 and uses.all() else (uses.T * weights[cones.places]) @ uses
            )
            if total is None and last - first == len(free):
                total = matrix * together
                continue
            total = np.zeros((len(free), len(free))) if total is None else total
            total[first:last, first:last] += matrix * together
        return np.zeros((len(free), len(free))) if total is None else np.ascontiguousarray(total)


def _batches(ranges: list[tuple[int, int, int, int, Cone]]) -> list[_Cones]:
    """A portfolio's books are neighbours, so most cones touch only a small block of the matrix."""
    groups: list[tuple[int, int, int, list[tuple[int, Cone]]]] = []
    for model, start, stop, place, cone in sorted(
        ranges, key=lambda each: (each[0], each[2] - each[1] <= SPAN, each[1:3])
    ):
        if groups and groups[-1][0] == model:
            _, low, high, cones = groups[-1]
            low, high = min(low, start), max(high, stop)
            if high - low <= max(SPAN, 1.25 * min(stop - start, groups[-1][2] - groups[-1][1])):
                cones.append((place, cone))
                groups[-1] = model, low, high, cones
                continue
        groups.append((model, start, stop, [(place, cone)]))
    batches = []
    for _, low, high, cones in groups:
        uses = np.zeros((len(cones), high - low))
        for row, (_, cone) in zip(uses, cones, strict=True):
            row[cone.use - low] = 1
        block = np.ascontiguousarray(cones[0][1].model.matrix[low:high, low:high])
        batches.append(_Cones(np.array([place for place, _ in cones]), slice(low, high), block, uses))
    return batches
