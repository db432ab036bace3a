"""Settings and columns as a sentence names them."""

from collections.abc import Iterable

from limitdesk.faults import listed
from limitdesk.formats import percent

from .portfolio import COLUMNS
from .settings import SETTINGS, Settings


def in_sentence(name: str) -> str:
    """The label of a setting or a portfolio's column; any other name as it is."""
    field = (SETTINGS | COLUMNS).get(name)
    if name == "increase_needs_use":  # its label is the start of a sentence
        return "use needed for an increase"
    return field.label.lower() if field else name


def settings_in_words(settings: Settings, names: Iterable[str]) -> str:
    """Rates that are set, such as 'the largest change (30%)', each once and in the order of the settings."""
    wanted = set(names)
    return listed([f"the {in_sentence(n)} ({percent(getattr(settings, n))})" for n in SETTINGS if n in wanted])
