"""The real window: from an edit to the redrawn proposal, stalls in a large structure matrix, and the start."""

from collections.abc import Iterator

from . import window_edit, window_matrix, window_start
from .harness import Row


def run(tenth: bool) -> Iterator[Row]:
    for part in (window_edit, window_matrix, window_start):
        yield from part.run(tenth)
