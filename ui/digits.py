"""Moving the decimal point in a number's digits, which is exact where multiplying is not."""

import re
import unicodedata
from decimal import Decimal

_UNIT = re.compile(r"\d[.,]?\s*(?:k(?![rč])|m|tsd|bn)", re.IGNORECASE)  # kr and Kč are currencies


def has_own_unit(text: str) -> bool:
    """As 750k and 2,5 Mio have."""
    return _UNIT.search(text if text.isascii() else unicodedata.normalize("NFKC", text)) is not None


def every_digit(value: float, power: int = 0) -> str:
    """The value times that power of ten, with a decimal point and neither groups nor exponent."""
    text = repr(float(value) + 0.0)
    if power or "e" in text:
        return f"{Decimal(text).scaleb(power).normalize():f}"
    return text.removesuffix(".0")


def scaled(value: float, power: int) -> float:
    return float(Decimal(repr(float(value))).scaleb(power)) if power else value
