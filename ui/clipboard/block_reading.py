"""A copied block read in the user's notation and unit."""

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cache

import numpy as np

from limitdesk.arrays import Floats
from limitdesk.faults import Fault, InputError
from limitdesk.formats import Kind
from limitdesk.study.fields import Field

from .. import numerals
from ..numerals import TypedText
from .blocks import SEP, Block, Pace, Steps


class Reading:
    """A reading is a copied block as the user's notation and unit understand it."""

    def __init__(self, block: Block, mark: str | None) -> None:
        """Without a mark, the block is in the user's notation."""
        self.block, self._mark = block, mark
        self._power = 0 if block.in_ones else numerals.style.power

    def entries(self, line: int) -> list[TypedText]:
        return [
            TypedText(text, self._mark, self._power, exact) for text, exact in zip(*self.block.cells(line), strict=True)
        ]

    def numbers(self, line: int, field: Field) -> tuple[Floats, dict[int, str]]:
        """NaN for a blank; and by place, why a cell is no number."""
        if (values := self._plain_numbers(line, field)) is not None:
            return values, {}
        entries, objections = self.entries(line), {}
        values = np.full(len(entries), np.nan)
        for place, entry in enumerate(entries):
            try:
                values[place] = value if isinstance(value := numerals.read(field, entry), float) else np.nan
            except ValueError as error:
                objections[place] = str(error)
        return values, objections

    def _plain_numbers(self, line: int, field: Field) -> Floats | None:
        """The quick way through a large block: a line of nothing but digits, in groups or as percentages."""
        text, mark = self.block.shown[line], self._mark or numerals.style.mark
        if line in self.block.exact:
            shown, exact = self.block.cells(line)
            if any(one and not other for one, other in zip(shown, exact, strict=True)):
                return None
            text, mark = SEP.join(exact), "."
        elif self._mark is None and (other := _other(mark)) != numerals.style.group and other in text:
            return None
        is_amount = field.kind is Kind.AMOUNT
        if not _plain(mark).fullmatch(text) or (is_amount and "%" in text):
            return None
        for group in (_other(mark), *_SPACES):
            text = text.replace(group, "")
        power = f"e{self._power}" if is_amount and self._power else ""
        cells = text.replace(",", ".").replace("%", "e-2").split(SEP)
        with suppress(ValueError):
            values = np.array([float(cell + power) if cell else np.nan for cell in cells])
            return None if np.isinf(values).any() else values
        return None


def read(block: Block, figures: Sequence[bool]) -> Steps[Reading]:
    """The decimal mark is settled by the text in the columns of `figures`, as in a file, or else is the user's."""
    marks: dict[str, str] = {}
    pace, only_figures = Pace(), all(figures)
    for line, text in enumerate(block.shown):
        if line in block.exact or not only_figures:
            cells = zip(*block.cells(line), figures, strict=False)
            text = SEP.join(shown for shown, exact, is_figure in cells if is_figure and not exact)
        if "." in text or "," in text:
            fitting = {mark for mark in ".," if _plain(mark).fullmatch(text)}
            if len(fitting) < 2 and fitting.isdisjoint(marks):  # else it has nothing new to tell
                marks = numerals.marks_of(text.split(SEP)) | marks
        if len(marks) > 1:
            message = f"Nothing was pasted: '{marks['.']}' has a decimal point and '{marks[',']}' a decimal comma."
            raise InputError([Fault(message)])
        if pace.is_due(block.width):
            yield
    return Reading(block, next(iter(marks), None))


_SPACES = " \u00a0\u202f"


def _other(mark: str) -> str:
    return "," if mark == "." else "."


@cache
def _plain(mark: str) -> re.Pattern[str]:
    grouped = "|".join(rf"[1-9][0-9]{{0,2}}(?:[{group}][0-9]{{3}})++" for group in (_other(mark), _SPACES))
    cell = rf"(?:-?(?:{grouped}|[0-9]++)(?:[{mark}][0-9]++)?%?)?"
    return re.compile(rf"{cell}(?:{SEP}{cell})*+")
