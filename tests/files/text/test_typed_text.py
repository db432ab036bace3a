from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from limitdesk.files.text.dates import parse_date
from limitdesk.files.text.numbers import parse_number
from limitdesk.files.text.values import parse_value
from limitdesk.study.settings import SETTINGS

POINT = {
    "1,234,567.5": 1234567.5, "(1,234.00)": -1234, "12.3%": 0.123, "(5%)": -0.05, "(5)%": -0.05, "-$5": -5, "€ -5": -5,
    "\u22127": -7, "1.5E-3": 0.0015, "2.5m": 2.5e6, "750K": 750e3, "1 bn": 1e9, "CHF 1'234.50": 1234.5, ".5": 0.5,
    "12,34,567": 1234567, "+3": 3, "5 EUR": 5,
    "Fr. 1'234.\u2013": 1234, "SFr. -12.-": -12, "$ -": 0, "\uff11\uff12\uff0e\uff15": 12.5,
}  # fmt: skip
COMMA = {"1.234,5": 1234.5, "1\u202f234,5 €": 1234.5, "12,5 %": 0.125, "1.234,00-": -1234, "2,5 Mio.": 2.5e6}
COMMA |= {"1.234,- €": 1234, "12,--": 12, "-   €": 0, "1,2 Mds €": 1.2e9, "1 234,5 Kč": 1234.5, "12 kr.": 12}
NO_NUMBERS = [
    "",
    "-",
    "1,5",
    "0,304",
    "1,2345",
    "1,234 567",
    "1.2.3",
    "nan",
    "inf",
    "1e999",
    "--1",
    "(-1)",
    "(1",
    "1_0",
]


@pytest.mark.parametrize(("mark", "spellings"), [(".", POINT), (",", COMMA)])
def test_numbers(mark, spellings):
    assert {text: parse_number(text, mark) for text in spellings} == spellings


@pytest.mark.parametrize("text", [*NO_NUMBERS, "about 5", "2²", "2023-01-02", "5k%"])
def test_what_is_no_number_is_refused(text):
    with pytest.raises(ValueError, match=r"number|too large"):
        parse_number(text)


@settings(derandomize=True, deadline=None)
@given(st.floats(allow_nan=False, allow_infinity=False))
def test_every_float_reads_back_with_either_mark(number):
    assert parse_number(f"{number:,}") == number
    assert parse_number(f"{number:,}".translate(str.maketrans(".,", ",.")), ",") == number


@pytest.mark.parametrize(
    "text",
    [
        *("2027-03-25", "2027/3/25", "20270325", "25.03.2027", "25.3.27", "25/03/2027", "3/25/2027", "25-Mar-27"),
        *("Thursday, March 25th, 2027", "25. März 2027", "jeudi 25 mars 2027", "2027-03-25T17:30:00+01:00"),
        *("jeu. 25 mars 2027", "25.03.2027 17:30 Uhr", "25/03/2027 17h30", "25MAR2027:00:00:00", "2027年3月25日"),
        *("Mar 25 2027", "25th of March 2027", "2027-03-25 17:00 CET", "25 mrt 2027"),
    ],
)
def test_dates(text):
    assert parse_date(text) == date(2027, 3, 25)


def test_only_dots_say_that_the_day_comes_first():
    assert parse_date("03.04.2027") == date(2027, 4, 3)
    assert parse_date("04/04/2027") == date(2027, 4, 4)
    with pytest.raises(ValueError, match="2027-04-03 or 2027-03-04"):
        parse_date("03/04/2027")


@pytest.mark.parametrize("text", ["2027-02-30", "March 2027", "1 jui 2027", "5", ""])
def test_what_is_no_date_is_refused(text):
    with pytest.raises(ValueError, match="not a date"):
        parse_date(text)


@pytest.mark.parametrize(
    ("setting", "text", "value"),
    [
        ("capital", " ", None),
        ("capital", "-1,5", -1.5),
        ("guarantee", "FULL  USE", "full_use"),
        ("source", "p&l", "pnl"),
        ("valid_from", "1.2.2027", date(2027, 2, 1)),
        ("title", " 001 ", "001"),
    ],
)
def test_values(setting, text, value):
    assert parse_value(SETTINGS[setting], text, ",") == value


@pytest.mark.parametrize(("setting", "text", "words"), [("measure", "cvar", "var or es"), ("capital", "5%", "amount")])
def test_values_of_the_wrong_kind_are_refused(setting, text, words):
    with pytest.raises(ValueError, match=words):
        parse_value(SETTINGS[setting], text)
