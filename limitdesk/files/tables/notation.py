"""Which decimal mark and order of dates a table uses, and its cells read accordingly."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from itertools import islice

from limitdesk.faults import Fault
from limitdesk.files.sheets.sheet import Cell, Sheet, Unreadable, text_of
from limitdesk.files.text import dates
from limitdesk.files.text.numbers import MARKS, currency_of, parse_number
from limitdesk.files.text.values import find_choice, parse_value
from limitdesk.formats import Kind, Value
from limitdesk.study.fields import Field

NUMERIC = (Kind.AMOUNT, Kind.RATE, Kind.NUMBER)

_ENOUGH_EVIDENCE = 200
_TELLS_NOTHING = re.compile(r"[^.,]*|-?[1-9][0-9]{0,2}[.,][0-9]{3}")  # spares parsing a large table twice


@dataclass(frozen=True)
class Votes:
    """Votes count the cells that make sense with only one decimal mark, or only one order of day and month."""

    marks: Counter[str]
    orders: Counter[str]

    @classmethod
    def count(cls, numbers: Iterable[Cell], days: Iterable[Cell]) -> "Votes":
        telling = (cell for cell in numbers if isinstance(cell, str) and not _TELLS_NOTHING.fullmatch(cell))
        # 25.03.2023 says nothing about how 03/04/2023 is meant, but 03.25.2023 does about 03.04.2023.
        readings = ((dates.readings(cell), cell) for cell in dict.fromkeys(days) if isinstance(cell, str))
        orders = (found for found, cell in readings if "dmy" not in found or not dates.is_dotted(cell))
        return cls(_sole(map(number_readings, telling)), _sole(orders))


class Notation:
    """A notation reads one table's cells. They outrank the user's options, since each file may have its own way."""

    def __init__(self, sheet: Sheet, own: Votes, whole_file: Votes, mark: str | None, order: str | None) -> None:
        self._sheet = sheet
        self.mark = _settled(own.marks, whole_file.marks, mark)
        self._order = _settled(own.orders, whole_file.orders, order)
        self._dotted_order = "mdy" if own.orders["mdy"] > own.orders["dmy"] else "dmy"
        self.doubts_commas = self.mark is None and sheet.separator == ","
        if self.doubts_commas:
            self.mark = "."  # where the comma is the decimal mark, Excel separates with semicolons
        self._currencies: dict[str, str] = {}  # each with a cell that has it
        self.questions: dict[str, Fault] = {}  # by option

    def value(self, field: Field, at: tuple[int, int], row: str, column: str) -> Value:
        """None for a blank, and for a cell whose fault has been noted."""
        cell = self._sheet.rows[at[0]][at[1]]
        try:
            return None if cell == "" else self._read(field, cell, at)
        except _Ambiguous as doubt:
            option, message = doubt.args
            if option not in self.questions:
                self.questions[option] = Fault(f"{message} ({self._sheet.place(at)})", self._sheet.table, row, column)
        except ValueError as error:
            self._sheet.error(str(error), at, row, column)
        return None

    def _read(self, field: Field, cell: Cell, at: tuple[int, int]) -> Value:
        if isinstance(cell, Unreadable):
            raise ValueError(cell.reason)
        if field.kind is Kind.DATE:
            return self._date(cell)
        if field.kind is Kind.CHOICE:
            return find_choice(field, text_of(cell)) or text_of(cell)
        if field.kind not in NUMERIC:
            return parse_value(field, text_of(cell))
        if isinstance(cell, date):
            raise ValueError(f"is the date {text_of(cell)}, not a number")
        return cell if isinstance(cell, float) else self._number(field, cell, at)

    def _number(self, field: Field, text: str, at: tuple[int, int]) -> Value:
        if self.mark is None and len(set((found := number_readings(text)).values())) > 1:
            message = (
                f"'{text}' is ambiguous: it is {found['.']:.15g} if the decimal mark is a point and "
                f"{found[',']:.15g} if it is a comma; say which with --decimal-mark point|comma"
            )
            raise _Ambiguous("decimal_mark", message)
        value = parse_value(field, text, self.mark or ".")
        if self.doubts_commas and "," in text:
            self.doubts_commas = False
            self._sheet.warn(f"'{text}' is read as {value:.15g}; for decimal commas give --decimal-mark comma", at)
        if (currency := currency_of(text)) and currency not in self._currencies:
            self._currencies[currency] = text
            if len(self._currencies) == 2:
                first, second = self._currencies.values()
                self._sheet.warn(f"'{first}' and '{second}' are in different currencies; nothing is converted", at)
        return value

    def _date(self, cell: str | float | date) -> date:
        if isinstance(cell, date):
            return date(cell.year, cell.month, cell.day)
        if serial := dates.from_serial(cell, self._sheet.serial_shift):
            return serial
        text = text_of(cell)
        found = dates.readings(text)
        order = self._dotted_order if dates.is_dotted(text) else self._order
        if order and order in found:
            return found[order]
        if found and order:
            first = "day" if order == "dmy" else "month"
            raise ValueError(f"'{text}' does not fit the other dates, which put the {first} first")
        if len(set(found.values())) > 1:
            message = (
                f"'{text}' is ambiguous: it is {found['dmy']} with the day first and {found['mdy']} with the "
                "month first; say which with --date-order dmy|mdy"
            )
            raise _Ambiguous("date_order", message)
        return dates.parse_date(text)


class _Ambiguous(Exception):
    pass


def number_readings(text: str) -> dict[str, float]:
    found = {}
    for mark in MARKS:
        with suppress(ValueError):
            found[mark] = parse_number(text, mark)
    return found


def figure(cell: Cell, mark: str) -> float:
    """NaN unless the cell is a number with this decimal mark."""
    return cell if isinstance(cell, float) else number_readings(text_of(cell)).get(mark, math.nan)


def _sole(readings: Iterable[Iterable[str]]) -> Counter[str]:
    ways = (list(found) for found in readings)
    return Counter(islice((way[0] for way in ways if len(way) == 1), _ENOUGH_EVIDENCE))


def _settled(own: Counter[str], whole_file: Counter[str], option: str | None) -> str | None:
    """Where a table's cells disagree, those that do not fit the result become errors."""
    if len(own) == 1 or (own and option is None):
        return own.most_common(1)[0][0]
    return option or (next(iter(whole_file)) if len(whole_file) == 1 else None)
