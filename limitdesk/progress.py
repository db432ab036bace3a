"""How a long calculation reports what it is doing."""

from collections.abc import Callable
from typing import TypeAlias

Progress: TypeAlias = Callable[[str], None]  # may raise, to end the calculation


def silently(_stage: str) -> None:
    """For callers who are not listening."""
