import pytest

from limitdesk.files.sheets.csv_file import read_text


@pytest.mark.parametrize("length", [2, 40, 30_000])
@pytest.mark.parametrize("title", ["", "Risk run; final\n\n"])
@pytest.mark.parametrize(("outer", "inner", "quote"), [",; ", ',;"', ",| ", ";, ", "|; ", "\t; "])
@pytest.mark.parametrize("place", [1, 2])
def test_a_vector_stays_in_its_cell(length, title, outer, inner, quote, place):
    vector = inner.join(["-1234.5"] * length)
    header, row = ["Id", "AsOf"], ["Alpha", "2024-03-26"]
    header.insert(place, "vector")
    row.insert(place, f"{quote}{vector}{quote}")
    sheet = read_text(title + "\n".join(map(outer.join, [header, row, row, row])), "pnl", "a.csv")
    assert (sheet.separator, sheet.rows[-1][place]) == (outer, vector)


@pytest.mark.parametrize("title", ["", "Report, daily\n", "Report, daily\nin EUR, net\n"])
@pytest.mark.parametrize("heading", ["Alpha", "Alpha, net"])
def test_decimal_commas_are_no_separators(title, heading):
    sheet = read_text(f"{title}Tag;{heading}\n02.01.2024;1,5\n03.01.2024;2,5\n", "pnl", "a.csv")
    assert sheet.rows[-1] == ["03.01.2024", "2,5"]


@pytest.mark.parametrize(
    ("text", "indents"),
    [
        ("book,limit\nBank,9\n  Rates,5\n\xa0\xa0\xa0Swaps,   1\n", {(2, 0): 2, (3, 0): 3}),
        ('book;note\r\n"Bank";"a\r\n b"\r\n\r\n" Rates; EUR";x\r\n', {(3, 0): 1}),
        ("id, book\n1, Bank\n2, Rates\n", {}),
        ('id, book\n"1,2", Bank\n2,   Rates\n3, "    Swaps"\n', {(2, 1): 2, (3, 1): 4}),
        ("id,book\n1,Bank\n2, Rates\n3,  4711\n4,  ", {(2, 1): 1, (3, 1): 2}),
        ("book\tlimit\r Rates\t 1e3\r", {(1, 0): 1}),
    ],
)
def test_leading_spaces_are_indents(text, indents):
    assert read_text(text, "pnl", "a.csv").indents == indents
