"""Dates in English, German and French spellings, and as Excel's serial numbers."""

import re
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache

ORDERS = ("dmy", "mdy")
SERIALS = range(10_000, 80_000)  # 1927 to 2119; smaller numbers are more likely to count scenarios

_MONTHS = (
    "january januar janner janvier",
    "february februar fevrier",
    "march marz maerz mrz mars",
    "april avril",
    "may mai",
    "june juni juin",
    "july juli juillet",
    "august aout",
    "september septembre",
    "october oktober octobre",
    "november novembre",
    "december dezember decembre",
)
_WEEKDAY = re.compile(
    r"^(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?|mo|di|mi|do|fr|sa|so|mittwoch"
    r"|(?:mon|diens|donners|frei|sams|sonn)tag|(?:lun|mar|mercre|jeu|vendre|same)di|dimanche)\.?,? +"
)
_TIME = re.compile(r"(?:t|,? +)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? *(?:[ap]m)? *(?:z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$")
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/. ](\d\d?)[-/. ](\d\d?)|(\d\d)(\d\d))")
_YEAR_LAST = re.compile(r"(\d\d?) ?([-/. ]) ?(\d\d?) ?\2 ?(\d{4}|\d\d)")
_NAMED_MONTH = [
    re.compile(pattern.replace("_", r"[-/., ]*").replace("DAY", r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?"))
    for pattern in (
        r"DAY_(?P<month>[a-z]{3,})_(?P<year>\d{4}|\d\d)",
        r"(?P<month>[a-z]{3,})_DAY[-/., ]+(?P<year>\d{4}|\d\d)",
        r"(?P<year>\d{4})_(?P<month>[a-z]{3,})_DAY",
    )
]


def parse_date(text: str) -> date:
    """One typed date, or ValueError with a message for the user."""
    found = readings(text)
    if not found:
        raise ValueError(f"'{text.strip()}' is not a date; write it like 2027-12-31")
    first, *others = dict.fromkeys(found.values())
    if others and not is_dotted(text):
        raise ValueError(f"'{text.strip()}' is ambiguous; write {first} or {others[0]}")
    return first


@lru_cache(maxsize=1 << 14)  # a list repeats each date for every book
def readings(text: str) -> Mapping[str, date]:
    """The date that the text means in each of the ORDERS in which it is one. A time of day is dropped."""
    plain = " ".join(unicodedata.normalize("NFKD", text.replace("\u2013", "-")).casefold().split())
    plain = _TIME.sub("", _WEEKDAY.sub("", re.sub("[\u0300-\u036f\u200e\u200f]", "", plain)))
    candidates: dict[str, tuple[str, str | int, str]] = {}
    if match := _YEAR_FIRST.fullmatch(plain):
        candidates = dict.fromkeys(ORDERS, (match[1], match[2] or match[4], match[3] or match[5]))
    elif match := _YEAR_LAST.fullmatch(plain):
        candidates = {"dmy": (match[4], match[3], match[1]), "mdy": (match[4], match[1], match[3])}
    elif match := next(filter(None, (pattern.fullmatch(plain) for pattern in _NAMED_MONTH)), None):
        candidates = dict.fromkeys(ORDERS, (match["year"], _month(match["month"]), match["day"]))
    found = {}
    for order, (year, month, day) in candidates.items():
        century = 0 if len(year) == 4 else 2000 if int(year) < 50 else 1900
        with suppress(ValueError):
            found[order] = date(century + int(year), int(month), int(day))
    return found


def is_dotted(text: str) -> bool:
    """Whoever writes 03.04.2027 puts the day first."""
    return re.search(r"\d\. ?\d\d?\. ?\d\d", text) is not None


def from_serial(cell: object, shift: int = 0) -> date | None:
    """The date of an Excel serial number that has lost its date format, or None if the cell holds none."""
    if isinstance(cell, str) and re.fullmatch(r"[0-9]{5}(?:[.,][0-9]+)?", cell):
        cell = float(cell[:5])
    if isinstance(cell, float) and SERIALS.start <= cell < SERIALS.stop:
        return date(1899, 12, 30) + timedelta(days=int(cell) + shift)
    return None


def _month(word: str) -> int:
    """0 unless the word starts the name of exactly one month."""
    months = [number for number, names in enumerate(_MONTHS, 1) if f" {word}" in f" {names}"]
    return months[0] if len(months) == 1 else 0
