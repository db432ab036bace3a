"""Many corners evaluated at once, by matrix products."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from limitdesk.arrays import Flags, Floats, Indices
from limitdesk.risk.normal import TURNING

from .pieces import Cone, Corner, Cut

SPAN = 160  # books: cones within this range share a product, since a call costs more than its zeros


@dataclass(frozen=True, eq=False)
class _Cones:
    """Cones under one model's matrix, on one range of books."""

    places: Indices
    books: slice
    matrix: Floats
    uses: Floats  # cones by books: their positions
    turning: Floats | None  # two rows by cones by books, as the models have them


class CornerBatch:
    """A batch gives the risks and gradients of many corners at once, each under its own model."""

    def __init__(self, corners: Sequence[Corner], books: int) -> None:
        self.corners = list(corners)
        self.caps: Indices = np.array([corner.cap for corner in corners], dtype=np.intp)
        self.is_cone: Flags = np.array([isinstance(corner, Cone) for corner in corners], dtype=bool)
        self._slopes = np.zeros((len(corners), books))
        ranges: list[tuple[int, int, int, int, Cone]] = []
        models: dict[int, int] = {}
        for place, corner in enumerate(corners):
            if isinstance(corner, Cut):
                self._slopes[place] = corner.slope
            elif corner.books.size:
                model = models.setdefault(id(corner.model.matrix), len(models))
                ranges.append((model, int(corner.books[0]), int(corner.books[-1]) + 1, place, corner))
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
            if cones.turning is not None:
                pulls += np.einsum("r,rc,rcb->cb", TURNING, cones.turning @ sizes, cones.turning)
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
            alone = cones.uses**2 * cones.matrix.diagonal()
            if cones.turning is not None:
                alone += np.tensordot(TURNING, cones.turning**2, 1)
            variances = own**2 + step * (2 * own * gradients[cones.places, cones.books] + alone * step)
            after[cones.places, cones.books] = np.sqrt(np.maximum(variances, 0))
        return after

    def matrices(self, weights: Floats, free: Indices) -> Floats:
        """The weighted sum of the cones' matrices, among the free books.

        With each price over its risk as weight, and less the squared gradients, it is the Hessian of the priced risks.
        """
        total = None
        for cones in self._batches:
            first, last = np.searchsorted(free, (cones.books.start, cones.books.stop)).tolist()
            uses, matrix, turning, weight = cones.uses, cones.matrix, cones.turning, weights[cones.places]
            if last - first < len(matrix):
                own = free[first:last] - cones.books.start
                uses, matrix, turning = (
                    uses[:, own],
                    matrix[own][:, own],
                    None if turning is None else turning[..., own],
                )
            block = matrix * (weight if len(uses) == 1 and (uses == 1).all() else (uses.T * weight) @ uses)
            if turning is not None:
                block += sum(sign * (rows.T * weight) @ rows for sign, rows in zip(TURNING, turning, strict=True))
            if total is None and last - first == len(free):
                total = block
                continue
            total = np.zeros((len(free), len(free))) if total is None else total
            total[first:last, first:last] += block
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
        models, books = [cone.model for _, cone in cones], slice(low, high)
        uses, turning = np.array([model.positions[books] for model in models]), None
        if any(model.turning is not None for model in models):
            rows = [np.zeros((2, high - low)) if model.turning is None else model.turning[:, books] for model in models]
            turning = np.stack(rows, axis=1)
        block = np.ascontiguousarray(models[0].matrix[books, books])
        batches.append(_Cones(np.array([place for place, _ in cones]), books, block, uses, turning))
    return batches
