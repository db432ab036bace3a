"""The tutorial, action by action: from a controller's workbook to the sheet that a manager signs."""

import re
from datetime import date
from pathlib import Path

import numpy as np
import openpyxl
from PySide6.QtCore import QSettings, Qt

from import_support import workbook_of
from limitdesk import read_study
from limitdesk.ui import theme
from limitdesk.ui.window import MainWindow
from window_support import settle

LEFT = Qt.MouseButton.LeftButton
TUTORIAL = Path(__file__).parents[2] / "docs/user/first-limit-sheet.md"
BOOKS = {  # division, desk, limit, budget, and the book's loading on the market
    "Tech": ("Equities", "Cash", 600, 2400, 0.8),
    "Consumer": (None, None, 300, 600, 0.7),
    "Index Arb": (None, "Derivatives", 200, 1400, 0.1),
    "Macro Hedge": (None, None, 300, 0, -0.9),
    "Oil": ("Commodities", "Energy", 500, 1900, 0.4),
    "Gas": (None, None, 250, None, 0.3),
    "Legacy": (None, "Run-off", 200, -300, 0.6),
}


def controllers_workbook(path):
    random = np.random.default_rng(4)
    limits = [
        ["Market risk limits"],
        ["All amounts in kEUR; VaR 99% / 1 day"],
        [],
        ["Division", "Desk", "Book", "Head", "VaR limit (kEUR)", "Budget 2023 (kEUR)"],
        *([*row[:2], book, f"Head of {book}", *row[2:4]] for book, row in BOOKS.items()),
        ["Total", None, None, None, 2350, 6000],
    ]
    pnl = [["Daily P&L by book (kEUR)"], [], ["COB date", *BOOKS]]
    for day in np.busday_offset("2021-01-04", np.arange(500)):
        market = random.normal()
        draws = (row[2] / 4 * (row[4] * market + (1 - row[4] ** 2) ** 0.5 * random.normal()) for row in BOOKS.values())
        pnl.append([date.fromisoformat(str(day)), *(round(draw, 1) for draw in draws)])
    return workbook_of(path, {"Limits 2023": limits, "PnL": pnl})


def test_from_a_controllers_workbook_to_the_sheet(qapp, qtbot, tmp_path, answers):
    theme.apply(qapp, "light")
    window = MainWindow(QSettings(str(tmp_path / "settings.ini"), QSettings.Format.IniFormat))
    window.resize(1366, 697)
    window.show()
    page, actions = window.pages["Limits"], []
    capital = page.choices.editors["capital"]

    def act(action, naming=None):
        """A file dialog is an action of its own."""
        actions.extend(filter(None, [action, naming]))
        answers.extend(filter(None, [naming]))
        action()
        settle(qtbot, window)

    def click(widget):
        return lambda: qtbot.mouseClick(widget, LEFT)

    act(click(window.welcome.buttons["Import tables"]), controllers_workbook(tmp_path / "november.xlsx"))
    act(click(window.importing.dialog.confirm))
    notes = window.document.study.import_warnings
    act(click(capital))
    act(lambda: qtbot.keyClicks(capital, "1.5m") or qtbot.keyClick(capital, Qt.Key.Key_Return))
    place = page.tree.visualRect(page.model.index_of("Consumer")).center()
    act(lambda: qtbot.mouseClick(page.tree.viewport(), LEFT, pos=place))
    said, result = page.why.text.text(), window.figures.current_limits
    act(click(window.headline.export), tmp_path / "sheet.xlsx")
    act(window.commands["Save"].trigger, tmp_path / "study.limitdesk")
    assert window.close()
    assert len(actions) == len(re.findall(r"^\d+\. ", TUTORIAL.read_text(encoding="utf-8"), re.MULTILINE)) <= 15

    changes = {book: result.portfolios[book].limit / (1e3 * row[2]) - 1 for book, row in BOOKS.items()}
    assert max(map(abs, changes.values())) <= 0.3 + 1e-9
    assert (changes["Macro Hedge"], changes["Consumer"] < 0 < changes["Index Arb"]) == (0, True)
    assert 0.1 < result.top.rapm < 1
    assert "Its limit falls from 300,000" in said
    assert "To keep today's limit it would need an expected profit of EUR" in said
    assert read_study(tmp_path / "study.limitdesk").settings.max_change == 0.3

    sheet = openpyxl.load_workbook(tmp_path / "sheet.xlsx", data_only=True).worksheets[0]
    rows = [[cell for cell in row if cell is not None] for row in sheet.values]
    text = " ".join(str(cell) for row in rows for cell in row)
    for name, row in result.portfolios.items():
        assert row.limit in next(cells for cells in rows if cells[:1] == [name])
    for book in (book for book, change in changes.items() if abs(change) >= 0.1):
        assert f"{book} {changes[book]:+.0%} Its {'next' if changes[book] > 0 else 'last'} 100k" in text
    for words in ("2021-01-04 to 2022-12-02", "chance of 90%", "off by up to 20%", "Approved by"):
        assert words in text
    assert len(sheet.row_breaks) == 1
    assert notes
    assert [note for note in notes if note.message in text] == []
