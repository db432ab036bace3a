import pytest
from PySide6.QtWidgets import QApplication

from limitdesk import Loan
from window_support import settle, type_into


@pytest.fixture
def page(window, qtbot):
    window.files.new()
    window.show_page("Loans and assets")
    yield window.pages["Loans and assets"]
    settle(qtbot, window)


def shown(page, table):
    page.views.setCurrentWidget(page.editors[table])
    return page.editors[table]


def press(editor, text):
    next(action for action in editor.view.actions() if action.text() == text).trigger()


def paste(editor, text):
    QApplication.clipboard().setText(text)
    press(editor, "Paste")


def test_pasting_adds_rows_in_one_step_or_not_at_all(page):
    editor = shown(page, "loans")
    assert editor.empty.isVisible()
    paste(editor, "Loan\tBook\tEAD\nFirst\tbook 2\t5m\n")
    paste(editor, "".join(f"L{n}\tBook 1\t\t\t1%\t100\t45%\n" for n in range(2000)))
    loans = page.document.study.loans
    assert (loans[0], loans[-1]) == (
        Loan("First", "Book 2", ead=5e6),
        Loan("L1999", "Book 1", pd=0.01, ead=100.0, lgd=0.45),
    )
    assert not editor.empty.isVisible() and page.views.choice.itemText(1) == "Loans (2,001)"
    paste(editor, "Sound\tBook 1\t\t\t1%\nUnsound\tBook 1\t\t\t101%\n")
    assert page.document.study.loans == loans
    page.document.history.undo()
    assert editor.model.rowCount() == 1


def test_a_fault_leads_to_its_cell_and_typing_mends_it(page, window, qtbot):
    editor = shown(page, "assets")
    paste(editor, "Tower\tBook 1\t0\t10\n")
    page.switch.click()
    settle(qtbot, window)
    window.show_page("Limits")
    window.lead_to(next(fault for fault in window.figures.errors if fault.table == "assets"))
    assert editor.isVisible() and editor.model.keys[editor.view.currentIndex().column()] == "shape"
    type_into(qtbot, editor.view, editor.view.currentIndex(), "0")
    settle(qtbot, window)
    assert window.figures.risk.portfolios["Trading"].var == pytest.approx(
        10 * (4.605 - 1), rel=0.03
    )  # exponential, centred


def test_ratings_keep_their_order_however_the_cells_are_typed(page, qtbot, answers):
    editor = shown(page, "migration")
    for rating in ("Good", "Bad"):
        answers.append(rating)
        press(editor, "Add rating")
    type_into(qtbot, editor.view, editor.model.index(1, 2), "5%")
    migration = page.document.study.migration
    assert (migration.columns, migration.cell("Bad", "Default")) == (("Good", "Bad", "Default"), 0.05)
    curves = shown(page, "forward_curves")
    press(curves, "Add year")
    assert (curves.model.rows, curves.model.columns) == (["Good", "Bad"], ["1"])


def test_the_welcome_page_opens_an_example(page, window):
    window.welcome.examples["credit"].click()
    assert len(window.document.study.loans) == 120
