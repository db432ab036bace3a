import random

import pytest

from limitdesk import example_study
from limitdesk.study.editing import edits
from limitdesk.ui import numerals
from limitdesk.ui.models.base import AMOUNT, NUMBER, input_cell
from limitdesk.ui.numerals import TypedText


@pytest.fixture(autouse=True)
def own_style(monkeypatch):
    monkeypatch.setattr(numerals, "style", numerals.NumberStyle())


@pytest.mark.parametrize("notation", numerals.NOTATIONS)
@pytest.mark.parametrize("power", numerals.UNITS.values())
def test_what_a_cell_gives_out_reads_back_exactly(notation, power):
    numerals.use_notation(notation)
    numerals.style.power = power
    draw = random.Random(1)
    for _ in range(200):
        value = draw.uniform(-1, 1) * 10 ** draw.randint(-8, 17)
        assert numerals.read(AMOUNT, input_cell(AMOUNT, value).entry()) == value
        excels = float(f"{value:.15g}")
        assert numerals.read(AMOUNT, TypedText(input_cell(AMOUNT, excels).in_full())) == excels


def test_only_a_bare_amount_is_in_the_unit():
    numerals.style.power = 6
    assert [numerals.read(AMOUNT, TypedText(text)) for text in ("2.5", "750k", "EUR 2", "")] == [
        2.5e6,
        750e3,
        2e6,
        None,
    ]
    assert [numerals.read(AMOUNT, TypedText(text)) for text in ("2 kr", "2\uff4b")] == [2e6, 2e3]
    assert numerals.read(NUMBER, TypedText("2.5")) == numerals.read(AMOUNT, "2.5") == 2.5


def test_a_mark_that_the_notation_does_not_use_is_not_guessed():
    numerals.use_notation("space")
    with pytest.raises(ValueError, match=r"write '1500' or '1,500'"):
        numerals.read(NUMBER, "1.500")


def test_sentences_keep_names_dates_and_quotations():
    numerals.use_notation("comma")
    study = edits.rename_portfolio(example_study(), "Energy", "Bund 2.5%")
    numerals.spare_names(study)
    before = "Bund 2.5% earns 1,234.5, or 12.5%, on 25.03.2027; today's '1.5' isn't 2,000."
    assert numerals.in_words(before) == "Bund 2.5% earns 1.234,5, or 12,5%, on 25.03.2027; today's '1.5' isn't 2.000."
