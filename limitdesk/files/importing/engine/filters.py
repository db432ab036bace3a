"""Which rows have the values that a mapping asks for."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property

import numpy as np

from limitdesk.faults import Fault, listed
from limitdesk.files.ambiguity import AmbiguousInputError
from limitdesk.files.importing.mapping import ColumnMapping
from limitdesk.files.sheets.sheet import Cell, is_date, text_of
from limitdesk.files.streams.blocks import EXACT, Mask, Vector, coded
from limitdesk.files.tables.notation import Votes, number_readings
from limitdesk.files.text import dates
from limitdesk.files.text.numbers import MARKS

_MOST_LISTED = 20
_CLOCK = re.compile(r"(\d\d?):(\d\d)(?::(\d\d))? *(pm)?", re.IGNORECASE)
_STOPS = re.compile(r"[ _]|[.,;:]+$")
_ADVICE = {"date_order": "--date-order dmy|mdy", "decimal_mark": "--decimal-mark point|comma"}


class RowFilter:
    """A row filter keeps the rows that have one of some values in one column, as shown or by value."""

    def __init__(self, heading: str, values: list[str], mapping: ColumnMapping, cells: Callable[[], Iterable[Cell]]):
        self.heading, self.values = heading, [value.strip() for value in values]
        self._mapping, self._cells = mapping, cells
        self._verdicts: dict[Cell, bool] = {}
        self._met: set[str] = set()

    def keeps(self, column: Vector) -> tuple[Mask, Mask]:
        """The rows that it keeps, and those that are blank."""
        codes, cells = coded(column)
        for cell in cells:
            if cell not in self._verdicts:
                self._met.update(met := [value for value in self.values if self._matches(cell, value)])
                self._verdicts[cell] = bool(met)
        return np.array([self._verdicts[cell] for cell in cells])[codes], np.array([cell == "" for cell in cells])[
            codes
        ]

    def unmet(self, table: str) -> list[Fault]:
        """Once all rows have passed: the values that none has."""
        there = [f"'{text}'" for text in dict.fromkeys(map(text_of, self._verdicts)) if text]
        others = f"the rows have {listed(there, _MOST_LISTED)}" if there else "the column is empty"
        missing = (value for value in self.values if value not in self._met)
        return [Fault(f"no row has '{value}'; {others}", table, column=self.heading) for value in missing]

    def near_misses(self, table: str) -> list[Fault]:
        """Values that were left out only for a space or a stop."""
        wanted = {_STOPS.sub("", _folded(value)): value for value in self.values if any(map(str.isalpha, value))}
        others = (text_of(cell) for cell, kept in self._verdicts.items() if not kept)
        pairs = ((text, wanted.get(_STOPS.sub("", _folded(text)))) for text in others)
        message = "rows with '{}' are left out, since the filter keeps '{}'"
        return [Fault(message.format(text, value), table, column=self.heading) for text, value in pairs if value]

    def _matches(self, cell: Cell, value: str) -> bool:
        text = text_of(cell)
        if _folded(text) == _folded(value):
            return bool(text) or cell == ""
        if days := days_of(value):
            same_time = _clock(value) is None or _clock(value) == (_clock(text) or (0, 0, 0))
            return same_time and self._same(days_of(text), days, "date_order", text, value)
        if numbers := {mark: number for mark, number in number_readings(value).items() if abs(number) < EXACT}:
            own = dict.fromkeys(MARKS, cell) if isinstance(cell, float) else number_readings(text)
            return self._same(own, numbers, "decimal_mark", text, value)
        return False

    def _same(
        self, own: Mapping[str, object], wanted: Mapping[str, object], option: str, text: str, value: str
    ) -> bool:
        """Where the answer depends on the notation, the column's other cells settle it, or else the user."""
        ways = dates.ORDERS if option == "date_order" else MARKS
        if not own:
            return False
        verdicts = {
            way: own.get(way, next(iter(own.values()))) == wanted.get(way, next(iter(wanted.values()))) for way in ways
        }
        if len(set(verdicts.values())) == 1:
            return all(verdicts.values())
        votes = self._votes.orders if option == "date_order" else self._votes.marks
        if way := next(iter(votes)) if len(votes) == 1 else getattr(self._mapping, option):
            return verdicts[way]
        message = f"whether '{text}' is '{value}' depends on the notation; say which with {_ADVICE[option]}"
        raise AmbiguousInputError([Fault(message, self._mapping.table, column=self.heading)], option)

    @cached_property
    def _votes(self) -> Votes:
        cells = list(dict.fromkeys(self._cells()))
        return Votes.count(cells, cells)


def _folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def is_label(cell: Cell) -> bool:
    """Rather than a figure with a fraction, or a vector."""
    text = text_of(cell)
    return is_date(cell) or (len(text) <= 100 and not (re.search(r"\d[.,]\d", text) and number_readings(text)))


def days_of(text: str) -> Mapping[str, object]:
    """By order of day and month. With dots the day comes first, if it can."""
    found = dates.readings(text)
    return {"dmy": found["dmy"]} if "dmy" in found and dates.is_dotted(text) else found


def _clock(text: str) -> tuple[int, int, int] | None:
    found = _CLOCK.search(text)
    return found and (int(found[1]) % 12 + 12 if found[4] else int(found[1]), int(found[2]), int(found[3] or 0))
