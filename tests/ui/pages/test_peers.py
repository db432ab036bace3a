import subprocess
import sys

import openpyxl
import pytest
from peer_support import bank, peer_study
from PySide6.QtWidgets import QApplication

from limitdesk.ui import theme
from window_support import pixels_of, settle, type_into


@pytest.fixture
def page(window, qtbot):
    window.document.load(peer_study())
    window.show_page("Peer banks")
    settle(qtbot, window)
    return window.pages["Peer banks"]


def test_estimate_use_undo_and_export(window, page, qtbot, answers, tmp_path):
    result, before = page.job.current, window.document.study
    correlations, explained, _ = page.results
    assert page.views.currentWidget() is correlations
    assert (
        correlations.model.index(0, 2).data() == f"{result.correlation[0, 1]:.2f} ±{result.standard_errors[0, 1]:.2f}"
    )
    page.views.setCurrentWidget(explained)
    assert len(pixels_of(explained.plot.widget, theme.BLUE)) > 5000

    page.use.click()
    assert window.document.study.book_correlations.cell("A", "B") == result.correlation[0, 1]
    assert page.job.current is result
    assert (page.use.isEnabled(), page.effects.text()) == (False, "These correlations are in use.")
    window.commands["Undo"].trigger()
    assert window.document.study is before

    answers.append(tmp_path / "peers.xlsx")
    page.export.click()
    settle(qtbot, window)
    assert "Standard errors" in openpyxl.load_workbook(tmp_path / "peers.xlsx").sheetnames


def test_a_faulty_edit_outdates_the_result_and_its_fault_leads_to_the_cell(window, page, qtbot):
    editor = page.editors["peer_mix"]
    page.views.setCurrentWidget(editor)
    type_into(qtbot, editor.view, editor.model.index(3, 1), "-5%")
    assert page.outdated.isVisible()
    assert not page.use.isEnabled()
    settle(qtbot, window)
    page.views.setCurrentWidget(page.results[0])
    page.faults.itemClicked.emit(page.faults.item(0))
    assert page.views.currentWidget() is editor
    assert editor.view.currentIndex() == editor.model.index(3, 1)
    window.commands["Undo"].trigger()
    assert page.use.isEnabled()
    assert not page.faults.isVisible()


def test_a_change_of_mix_is_added_cancelled_and_estimated_again(window, page, qtbot, answers):
    editor = page.editors["peer_mix"]
    editor.view.setCurrentIndex(editor.model.index(1, 0))
    answers.append("1 June 2020")
    editor.add_change.trigger()
    mix = window.document.study.peer_mix
    assert mix.rows[2] == f"{bank(2)} from 2020-06-01"
    assert list(mix.values[2]) == list(mix.values[1])
    window.cancel.click()
    assert page.status.text() == "The estimate was cancelled."
    page.retry.click()
    settle(qtbot, window)
    assert page.job.current.study.peer_mix is mix


def test_an_empty_page_says_what_it_needs_and_can_be_filled(window, answers):
    window.show_page("Peer banks")
    page = window.pages["Peer banks"]
    returns, mix = page.editors.values()
    assert "needs both tables" in page.status.text()
    assert returns.empty.isVisible()
    QApplication.clipboard().setText("Date\tX\n2024-01-02\t1.5%\n")
    returns.paste_table.trigger()
    assert returns.view.isVisible()
    assert returns.model.index(0, 0).data() == "1.50%"
    answers.extend(["Retail", "Y"])
    mix.add_line.trigger()
    mix.add_bank.trigger()
    assert (mix.model.rows, mix.model.columns, returns.model.columns) == (["Y", "X"], ["Retail"], ["X", "Y"])


def test_the_page_loads_no_solver():
    code = "import sys, limitdesk.ui.pages.data.peers; print({'scipy', 'cvxpy'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "set()"
