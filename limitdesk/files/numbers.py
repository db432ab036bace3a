"""Numbers as people type them and as Excel shows them."""

import math
import re

MARKS = {".": "point", ",": "comma"}

_LOOKALIKES = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\uff0d", "-")
    | dict.fromkeys("\u00a0\u2007\u2009\u202f", " ")
    | dict.fromkeys("\u200b\u200e\u200f\ufeff", "")
    | {"\u2019": "'"}
)
_POWERS = {"%": -2, "k": 3, "tsd": 3, "m": 6, "mn": 6, "mio": 6, "bn": 9, "mrd": 9, "md": 9}
_CURRENCY = r"(?:us|[acr])?\$|[€£¥₹₩₽₺]|eur|usd|gbp|chf|jpy|cad|aud|nzd|cny|hkd|sgd|sek|nok|dkk|pln|czk|huf|inr"
_PARTS = re.compile(
    rf"""(?P<before>[^0-9.,]*)
    (?P<digits>[.,]?[0-9](?:[0-9.,'\ ]*[0-9])?[.,]?)
    (?:e(?P<exponent>[+-]?[0-9]{{1,4}}))?
    \ *(?:(?P<unit>%|(?:{"|".join(sorted(filter(str.isalpha, _POWERS), key=len, reverse=True))}))\.?)?
    (?P<after>[^0-9]*)""",
    re.VERBOSE,
)
_SIGNS = {("", ""): "", ("+", ""): "", ("-", ""): "-", ("", "-"): "-", ("(", ")"): "-", ("(", ")%"): "-"}
_WHOLE = re.compile(r"[0-9]*|[1-9][0-9]{0,2}([.,' ])[0-9]{3}(?:\1[0-9]{3})*|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}")


def parse_number(text: str, decimal_mark: str = ".") -> float:
    """A finite number, or ValueError with a message for the user. The other mark may only group thousands."""
    if decimal_mark not in MARKS:
        raise ValueError(f"the decimal mark is '.' or ',', not {decimal_mark!r}")
    typed = text.strip()
    parts = _PARTS.fullmatch(typed.translate(_LOOKALIKES).lower())
    around = _without_currency(parts["before"], parts["after"]) if parts else None
    if parts is None or around not in _SIGNS or (around == ("(", ")%") and parts["unit"]):
        raise ValueError(f"'{typed}' is not a number" if typed else "a number is needed")
    whole, _, fraction = parts["digits"].partition(decimal_mark)
    if not _WHOLE.fullmatch(whole) or (fraction and not fraction.isdigit()):
        raise ValueError(
            f"'{typed}' is not a number: the decimal mark here is a {MARKS[decimal_mark]}, "
            "and thousands go in groups of three"
        )
    # Scaling the text, not the float, makes 12.3% exactly 0.123.
    power = int(parts["exponent"] or 0) + _POWERS.get("%" if "%" in typed else parts["unit"], 0)
    value = float(f"{_SIGNS[around]}0{re.sub('[^0-9]', '', whole)}.{fraction}e{power}")
    if not math.isfinite(value):
        raise ValueError(f"'{typed}' is too large")
    return value


def _without_currency(before: str, after: str) -> tuple[str, str]:
    before, _, after = re.sub(_CURRENCY, "", f"{before}0{after}", count=1).replace(" ", "").partition("0")
    return before, after
