"""What one of Excel's number formats does to the number that it shows."""

import re
from functools import lru_cache
from typing import NamedTuple

from limitdesk.files.text.numbers import CURRENCY

BUILT_IN = {9: "0%", 10: "0.00%"}  # by number, those that scale

_TOKEN = re.compile(
    r'"(?P<quoted>[^"]*)"?|\\(?P<escaped>.)|\[\$(?P<money>[^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|(?P<code>.)'
)
_NAMED = {"percent": "0%", "general number": "0"}  # as XML and HTML call them
# A whole word, or one joined to a currency: Kč, MDL and m² name no unit.
_UNIT = re.compile(
    rf"[\s,(]*(?:(?:{CURRENCY})\s*)?(%|k|tsd|mio|mrd|mn|md|m|bn|t(?!\$)(?={CURRENCY}))(?:{CURRENCY})?(?![\w/]|\.\w)"
)


class Scaling(NamedTuple):
    """A scaling is the power of ten that a format divides by, and the unit that it writes after the digits."""

    power: int = 0
    unit: str = ""  # as it would be typed: %, k, m


@lru_cache(maxsize=1024)
def scaling(number_format: str) -> Scaling:
    """Of the first section that has any, since a format may show only its large numbers in thousands."""
    found = (_scaling(*section) for section in _sections(_NAMED.get(number_format.lower(), number_format)))
    return next(filter(any, found), Scaling())


@lru_cache(maxsize=1024)
def shows_date(number_format: str) -> bool:
    code = _sections(number_format)[0][0]
    return code.endswith(" date") or bool(re.fullmatch(r"[^0#?a-z]*[dmy][^#?a-z]*(?:[dmyhs][^#?a-z]*|am/pm)+", code))


def _sections(number_format: str) -> list[tuple[str, str]]:
    """Of each, the symbols that act, and the text shown after the last digit."""
    sections, code, after = [], "", ""
    for token in _TOKEN.finditer(number_format.lower()):
        if token["code"] == ";":
            sections.append((code, after))
            code = after = ""
        elif token["code"]:
            code = (code + token["code"]).replace("general", "0")
            after = "" if code[-1] in "0#?" else after + token["code"]
        elif token["money"] not in ("k", "m"):  # alone, these are currencies
            after += token["quoted"] or token["escaped"] or token["money"] or ""
    return [*sections, (code, after)]


def _scaling(code: str, after: str) -> Scaling:
    if not re.search("[0#?]", code):
        return Scaling()
    power = 3 * sum(map(len, re.findall(r"[0#?]\.?(,++)(?![0#?])", code))) - 2 * code.count("%")
    if "%" in code:
        return Scaling(power, "%")
    unit = found[1] if (found := _UNIT.match(after)) else ""
    return Scaling(power, "k" if unit == "t" else unit)
