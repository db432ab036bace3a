"""A bound by its label on screen, where a fault would give its name in the files."""

from limitdesk.limits.problem.bounds import Bound
from limitdesk.study.labels import in_sentence


def bound_in_words(bound: Bound) -> str:
    """Such as 'the cap of Credit (2,500,000)'."""
    name = bound.row if bound.table == "settings" else bound.column
    words = str(bound).replace(name, in_sentence(name), 1) if name else str(bound)
    return f"the {words}" if bound.words == name else words
