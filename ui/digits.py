"""Moving the decimal point in a number's digits, which is exact where multiplying is not."""

from decimal import Decimal


def every_digit(value: float, power: int = 0) -> str:
    """The value times that power of ten, with a decimal point and neither groups nor exponent."""
    text = repr(float(value) + 0.0)
    if power or "e" in text:
        return f"{Decimal(text).scaleb(power).normalize():f}"
    return text.removesuffix(".0")


def scaled(value: float, power: int) -> float:
    return float(Decimal(repr(float(value))).scaleb(power)) if power else value
