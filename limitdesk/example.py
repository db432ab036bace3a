"""The example studies. Each is built only when asked for, so that listing them loads no library."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from .study import Study


class Example(NamedTuple):
    label: str
    summary: str
    module: str
    function: str


EXAMPLES = {
    "trading": Example("Trading division", "Daily VaR limits for 25 books", "trading_example", "trading_study"),
    "business-lines": Example(
        "Business lines", "Reallocating for the best RAROC", "business_lines", "business_line_study"
    ),
    "equal-bank": Example("Equal bank", "Capital for 300 fat-tailed assets", "pareto_banks", "equal_bank_study"),
    "unbalanced-bank": Example(
        "Unbalanced bank", "The same, with fewer safe assets", "pareto_banks", "unbalanced_bank_study"
    ),
    "credit": Example("Credit and market", "Rated loans beside a trading book", "credit_example", "credit_study"),
    "xy-bank": Example("XY bank", "ES limits under scarce regulatory capital", "xy_bank", "xy_bank_study"),
}


def example_study(name: str = "trading") -> Study:
    """A synthetic study: trading, business-lines, equal-bank, unbalanced-bank, credit or xy-bank."""
    if name not in EXAMPLES:
        raise ValueError(f"there is no example {name!r}; choose one of {', '.join(EXAMPLES)}")
    example = EXAMPLES[name]
    study: Study = getattr(import_module(f".{example.module}", __package__), example.function)()
    return study
