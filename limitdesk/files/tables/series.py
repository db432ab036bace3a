"""From the headings of a table of numbers to the study's names: 'Alpha (kEUR)' is Alpha, 'NORD.Close' is NORD."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from limitdesk.files.schema import table_named
from limitdesk.files.text.fields import rank, without_field
from limitdesk.files.text.names import Names
from limitdesk.files.text.units import without_unit

from .headings import without_sum
from .totals import is_summary


def series_names(headings: Mapping[int, str], table: str, known: Names) -> dict[int, str]:
    """By column, without the fields that a better one outranks. The name is blank where only fields are given."""
    parts = {column: _parts(heading, known) for column, heading in headings.items()}
    if any(heading in known for heading in headings.values()):  # 'Rates Ergebnis' is then a subtotal, not a field
        parts |= {column: (heading, "") for column, heading in headings.items() if is_summary(heading)}
    if any(name for name, _ in parts.values()) or not any(rank(table, f) is not None for _, f in parts.values()):
        parts = {column: pair if pair[0] else (headings[column], "") for column, pair in parts.items()}
    # Among names that the study lacks, an ending is part of the name unless several headings have it.
    bare = {column: headings[column].replace(name, "", 1) for column, (name, _) in parts.items()}
    endings, repeats = Counter(bare.values()), Counter(name for name, _ in parts.values())
    best: dict[str, int] = {}
    names = {}
    for column, (name, field) in parts.items():
        if name and name not in known and endings[bare[column]] < 2 and not (field and repeats[name] > 1):
            names[column] = name if has_scale(headings[column]) else headings[column]
        elif not field:
            names[column] = name if repeats[name] == 1 else headings[column]
        elif (own := rank(table, field)) is not None:
            other = rank(table, parts[best.setdefault(name, column)][1])
            if own == other and best[name] != column:
                names[column] = name  # to be refused as a repeat
            best[name] = column if own < (other or 0) else best[name]
    lost = {column: headings[column] for column, (name, field) in parts.items() if field and name not in best}
    return dict(sorted((lost | names | {column: name for name, column in best.items()}).items()))


def name_of_sheet(titles: Sequence[str], known: Names) -> str:
    """For a lone series: the one known name in the file's name or the titles, or else the file's name."""
    for title in titles:
        cuts = [0, *(at for match in re.finditer(r"[\s_.,:()-]+", title[:100]) for at in match.span()), len(title)]
        found = {title[start:end] for start in cuts[::2] for end in cuts[1::2] if start < end}
        found = {name for name in found if name in known}
        if len(longest := [name for name in found if not any(name in other != name for other in found)]) == 1:
            return longest[0]
    return "" if not titles or table_named(titles[0]) else titles[0]


def _parts(heading: str, known: Names) -> tuple[str, str]:
    for text in (heading, bare := without_sum(heading), bare := without_unit(bare)[0]):
        if text in known:
            return text, ""
    return without_field(bare)


def has_scale(heading: str) -> bool:
    name, unit = without_unit(heading)
    return bool(unit and unit.power and name != heading)
