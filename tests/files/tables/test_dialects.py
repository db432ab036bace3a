"""One clean study, written as many people would write it, is always the same study."""

import csv
import random
from datetime import date, timedelta

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from limitdesk.files.reader import read_study
from limitdesk.study import Portfolio, Settings

DESKS = {"NA": "Zürich", "001": "Zürich", "Crédit, long": "Rates", "=A1": "Rates"}
DAYS = [date(2023, 3, 9) + timedelta(days) for days in range(6)]  # reaches past the 12th, which settles the order
DATE_FORMS = ["%Y-%m-%d", "%d.%m.%Y", "%d/%m/%y", "%m/%d/%Y", "%d %b %Y", "%B %d, %Y", "%Y%m%d", "%Y-%m-%d 17:00"]


class Dialect:
    def __init__(self, rng, epoch):
        self.rng, self.epoch = rng, epoch
        self.mark, self.group = rng.choice([(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\xa0")])
        self.negative = rng.choice(["-{}", "({})", "{}-"])
        self.money = rng.choice(["{}", "€{}", "{} EUR"])
        self.dates = rng.choice([*DATE_FORMS, "serial"])

    def cell(self, value):
        if isinstance(value, date):
            return str((value - self.epoch).days) if self.dates == "serial" else value.strftime(self.dates)
        if not isinstance(value, float):
            return value
        text = self.money.format(f"{abs(value):,.2f}".translate({44: self.group, 46: self.mark}))
        return self.negative.format(text) if value < 0 else text

    def word(self, word):
        return self.rng.choice([str.upper, str.title, str.lower, " {} ".format])(word)

    def table(self, header, rows, own_names=()):
        order = self.rng.sample(range(len(header)), len(header))
        margin = [""] * self.rng.randrange(2)
        lines = [[name if name in own_names else self.word(name) for name in header], *rows]
        lines = [margin + [self.cell(line[place]) for place in order] for line in lines]
        lines.insert(self.rng.randrange(1, len(lines)), [])
        return self.rng.choice([[], [["Monthly report"], []]]) + lines


def tables(rng, limits, gains):
    hierarchy = rng.choice(
        [
            (
                ["portfolio", "parent", "limit"],
                [["Bank", "", ""], *([desk, "Bank", ""] for desk in ("Zürich", "Rates"))]
                + [[book, desk, limits[book]] for book, desk in DESKS.items()],
            ),
            (
                ["division", "desk", "book", "limit"],
                [["Bank", desk, book, limits[book]] for book, desk in DESKS.items()],
            ),
            (["path", "limit"], [[f"Bank > {desk} > {book}", limits[book]] for book, desk in DESKS.items()]),
        ]
    )
    days = rng.choice([DAYS, DAYS[::-1]])
    wide = [[day, *(gains.get((day, book), "") for book in DESKS)] for day in days]
    wide += rng.choice([[], [["Total", *(sum(gains.get((day, book), 0) for day in DAYS) for book in DESKS)]]])
    long = [[day, book, gain] for (day, book), gain in rng.sample(list(gains.items()), len(gains))]
    pnl = rng.choice([(["date", *DESKS], wide, DESKS), (["date", "book", "amount"], long)])
    return {"portfolios": hierarchy, "pnl": pnl, "settings": (["setting", "value"], [["capital", 1234567.5]])}


def write_folder(rng, folder, content):
    for name, table in content.items():
        dialect = Dialect(rng, date(1899, 12, 30))
        encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
        with (folder / f"{dialect.word(name).strip()}.csv").open("w", encoding=encoding, newline="") as file:
            writer = csv.writer(file, delimiter=rng.choice(",;\t"), lineterminator=rng.choice(["\n", "\r\n"]))
            writer.writerows(dialect.table(*table))
    return folder


def write_workbook(rng, folder, content):
    book = openpyxl.Workbook()
    book.remove(book.active)
    book.epoch = rng.choice([book.epoch, CALENDAR_MAC_1904])
    for name, table in content.items():
        dialect = Dialect(rng, book.epoch.date())
        if rng.random() < 0.4:
            dialect.cell = lambda value: value  # real numbers and dates
        sheet = book.create_sheet(dialect.word(name))
        for row, line in enumerate(dialect.table(*table), 1):
            for column, value in enumerate(line, 1):
                if value != "" and isinstance(sheet.cell(row, column, value).value, str):
                    sheet.cell(row, column).data_type = "s"
    book.save(folder / "a.xlsx")
    return folder / "a.xlsx"


@pytest.mark.parametrize("write", [write_folder, write_workbook])
def test_every_dialect_gives_the_clean_study(tmp_path, write):
    for seed in range(60):
        rng = random.Random(seed)
        limits = {book: rng.randrange(10**9) / 100 for book in DESKS}
        gains = {(day, book): rng.randrange(-(10**8), 10**8) / 100 for day in DAYS for book in DESKS}
        del gains[rng.choice(list(gains))]
        (folder := tmp_path / str(seed)).mkdir()
        study = read_study(write(rng, folder, tables(rng, limits, gains)))
        parents = [Portfolio("Bank"), Portfolio("Zürich", "Bank"), Portfolio("Rates", "Bank")]
        books = [Portfolio(book, desk, limit=limits[book]) for book, desk in DESKS.items()]
        assert set(study.portfolios) == {*parents, *books}, seed
        assert study.settings == Settings(capital=1234567.5), seed
        found = {(row, book): study.pnl.cell(row, book) for row in study.pnl.rows for book in study.pnl.columns}
        assert found == {(str(day), book): gains.get((day, book)) for day in DAYS for book in DESKS}, seed
