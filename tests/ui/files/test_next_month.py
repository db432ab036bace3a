"""A controller's workbook, and the next month's P&L with a new book and without an old one."""

from datetime import date

import numpy as np
import pytest

from import_support import workbook_of
from limitdesk import Portfolio, Study
from limitdesk.ui.files import readings
from window_support import PATIENCE_MS, settle

DAYS = [date.fromisoformat(str(day)) for day in np.busday_offset("2022-01-03", np.arange(320))]
GAINS = dict(
    zip(
        ("Tech", "Value", "Gas", "Legacy", "Power"),
        np.random.default_rng(1).normal(0, 60, (5, 320)).round(1).tolist(),
        strict=True,
    )
)
LIMITS = [
    ["Market risk limits"],
    ["All amounts in kEUR; VaR 99% / 1 day"],
    [],
    ["Division", "Desk", "Book", "Head", "VaR limit (kEUR)", "Budget 2023 (kEUR)", "Comment"],
    ["Equities", "Cash", "Tech", "Head of Tech", 200, 800],
    [None, None, "Value", "Head of Value", 250, 600],
    [None, "Run-off", "Legacy", "Head of Legacy", 200, 100, "wind-down"],
    ["Commodities", "Energy", "Gas", "Head of Gas", 150, 500],
    ["Total", None, None, None, 800, 2000],
]


def pnl_sheet(books, days, title="Daily P&L by book (kEUR)", blank_until=0):
    figures = [[None if book == "Power" and day < blank_until else GAINS[book][day] for book in books] for day in days]
    rows = [[DAYS[day], *cells, sum(filter(None, cells))] for day, cells in zip(days, figures, strict=True)]
    return [[title], [], ["COB date", *books, "Total"], *rows]


def wait_for(qtbot, find):
    qtbot.waitUntil(lambda: find() is not None, timeout=PATIENCE_MS)
    return find()


@pytest.fixture
def november(shared_window, qtbot, answers, tmp_path):
    window, importing = shared_window, shared_window.importing
    window.document.load(Study())
    sheets = {"Limits 2023": LIMITS, "Notes": [["Ask risk control"]], "Daily": pnl_sheet(list(GAINS)[:4], range(300))}
    importing.import_table(workbook_of(tmp_path / "november.xlsx", sheets))
    dialog = wait_for(qtbot, lambda: importing.dialog)
    assert [dialog.sheets.item(row).text() for row in range(3)] == ["Limits 2023: Hierarchy", "Notes", "Daily: P&L"]
    assert (dialog.readings["unit"].currentText(), dialog.confirm.text()) == ("Thousands", "Import 2 sheets")
    dialog.confirm.click()
    qtbot.waitUntil(lambda: importing.dialog is None, timeout=PATIENCE_MS)
    yield window
    window.document.history.setClean()


def december(window, qtbot, tmp_path, books=("Tech", "Value", "Gas", "Power"), **options):
    window.importing.refresh(
        workbook_of(tmp_path / "december.xlsx", {"Daily": pnl_sheet(books, range(20, 320), **options)})
    )
    return wait_for(qtbot, lambda: window.importing.changes)


def test_one_import_takes_the_whole_workbook(november):
    study = november.document.study
    assert study.hierarchy.portfolios["Value"] == Portfolio(
        "Value", "Cash", owner="Head of Value", limit=250e3, expected_profit=600e3
    )
    assert (study.settings.currency, study.pnl.columns) == ("EUR", ("Tech", "Value", "Gas", "Legacy"))
    assert study.pnl.values[:, 1] == pytest.approx(1000 * np.array(GAINS["Value"][:300]))
    november.document.history.undo()
    assert november.document.study == Study()


def test_a_new_and_a_missing_book_are_settled_in_one_dialog(november, qtbot, tmp_path):
    before, dialog = november.document.study, december(november, qtbot, tmp_path)
    assert (list(dialog.places), dialog.histories, dialog.confirm.isEnabled()) == (["Power", "Legacy"], {}, False)
    dialog.places["Power"].setCurrentText("Put it under Energy")
    dialog.amounts["Power", "limit"].setText("much")
    dialog.places["Legacy"].setCurrentText("Remove it from the study")
    dialog.confirm.click()
    assert "Today's limit of Power: 'much' is not a number" in dialog.notice.text.text()
    dialog.amounts["Power", "limit"].setText("150")
    dialog.confirm.click()
    assert "is 150, where a book's risk is some 200k" in dialog.notice.text.text()
    dialog.amounts["Power", "limit"].setText("150k")
    dialog.confirm.click()
    study = november.document.study
    assert study.hierarchy.portfolios["Power"] == Portfolio("Power", "Energy", limit=150e3)
    assert not {"Legacy", "Run-off"} & set(study.hierarchy.names)
    settle(qtbot, november)
    assert november.figures.risk.portfolios["Power"].var == pytest.approx(
        2326.348 * np.std(GAINS["Power"][20:], ddof=1)
    )
    november.document.history.undo()
    assert november.document.study == before


def test_a_new_book_may_be_the_missing_one(november, qtbot, tmp_path):
    dialog = december(november, qtbot, tmp_path)
    dialog.places["Power"].setCurrentText("It is Legacy under a new name")
    dialog.confirm.click()
    study = november.document.study
    assert (study.hierarchy.portfolios["Power"].limit, study.pnl.columns[-1]) == (200e3, "Power")


@pytest.mark.parametrize(
    ("answer", "cells"),
    [
        ("Assume a risk that moves with the whole bank", {"proxy_risk": 140e3}),
        ("Fill it from Gas, as a proxy", {"proxy": "Gas"}),
        ("Leave it out", None),
    ],
)
def test_a_short_history_does_not_cut_the_others(november, qtbot, tmp_path, answer, cells):
    dialog = december(november, qtbot, tmp_path, list(GAINS), blank_until=299)
    assert dialog.histories["Power"].accessibleName() == "Power has only 21 of 300 rows of P&L."
    dialog.places["Power"].setCurrentText("Put it under Energy")
    dialog.histories["Power"].setCurrentText(answer)
    dialog.amounts["Power", "proxy_risk"].setText("140k")
    dialog.confirm.click()
    assert november.document.study.hierarchy.portfolios.get("Power") == (
        cells and Portfolio("Power", "Energy", **cells)
    )
    settle(qtbot, november)
    assert november.figures.risk.portfolios["Tech"].var == pytest.approx(2326.348 * np.std(GAINS["Tech"][20:], ddof=1))


def test_cancelling_changes_nothing(november, qtbot, tmp_path):
    before = november.document.study
    december(november, qtbot, tmp_path).reject()
    assert november.document.study is before


def test_a_refresh_asks_for_a_unit_that_nothing_states(november, qtbot, tmp_path, monkeypatch):
    monkeypatch.setattr(readings, "choose", lambda _window, question, _: "times smaller" in question and "Thousands")
    november.importing._preferences.remove("import/mappings")
    november.importing.refresh(
        workbook_of(tmp_path / "d.xlsx", {"PnL": pnl_sheet(list(GAINS)[:4], range(320), "Daily")})
    )
    wait_for(qtbot, lambda: november.importing.changes).confirm.click()
    assert november.document.study.pnl.values[:, 0] == pytest.approx(1000 * np.array(GAINS["Tech"]))
