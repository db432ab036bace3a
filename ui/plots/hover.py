"""What a plot shows under the pointer."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

REACH = 14  # pixels


@dataclass
class Bars:
    """Bars are rectangles in a plot's coordinates, as rows of left, right, bottom and top, with the words for each."""

    boxes: Any
    words: Callable[[int], list[str]]
    tips: Any  # where each bar ends, n by 2
    lying: bool = False

    def at(self, x: float, y: float, slack: float) -> list[str]:
        left, right, bottom, top = self.boxes.T
        inside = (np.minimum(left, right) - slack <= x) & (x <= np.maximum(left, right) + slack)
        hits = np.flatnonzero(inside & (bottom <= y) & (y <= top))
        return self.words(int(hits[np.abs((left + right)[hits] / 2 - x).argmin()])) if hits.size else []


def nearest(
    series: Sequence[tuple[Any, str]], x: float, y: float, pixel: Sequence[float]
) -> tuple[str, float, float] | None:
    """The name and place of the closest drawn point within reach; of equals, the one drawn last."""
    best, found = float(REACH), None
    for item, name in series:
        across, up = item.getData()
        if across is None or not len(across) or not item.isVisible():
            continue
        distances = np.nan_to_num(np.hypot((across - x) / pixel[0], (up - y) / pixel[1]), nan=np.inf)
        if distances[place := distances.argmin()] <= best:
            best, found = distances[place], (name, float(across[place]), float(up[place]))
    return found
