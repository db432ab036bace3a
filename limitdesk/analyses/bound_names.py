"""Bounds as a controller calls them, where a fault names the cell."""

from collections.abc import Iterable
from dataclasses import replace

from limitdesk.faults import listed
from limitdesk.limits.problem.bounds import Bound

NAMES = {
    "capital": "the capital",
    "max_change": "the largest change",
    "increase_needs_use": "its low use",
    "max_limit": "the cap on {}",
    "min_limit": "the floor of {}",
    "pinned_limit": "the pin on {}",
}


def bound_name(bound: Bound) -> str:
    key = {"settings": bound.row, "portfolios": bound.column}.get(bound.table, "")
    return NAMES[key].format(bound.row) if key in NAMES else bound.words


def bounds_in_words(bounds: Iterable[Bound]) -> str:
    """Such as 'the capital (10) and the cap on Credit (4)'."""
    return listed(list(dict.fromkeys(str(replace(bound, words=bound_name(bound))) for bound in bounds)), 3)
