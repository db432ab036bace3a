from openpyxl import load_workbook
from PySide6.QtWidgets import QApplication

from window_support import settle


def test_from_an_empty_table_over_a_fault_to_an_exported_review(qtbot, window, answers, tmp_path):
    window.files.open_example("business-lines")
    window.show_page("Review")
    page = window.pages["Review"]
    page.enter.click()
    editor = window.pages["Daily usage"].editor
    assert editor.empty.isVisible()
    assert editor.model.columns[0] == "Bank"  # a parent
    QApplication.clipboard().setText("date\tbank\t<b>Nobody\n2026-03-02\t5\t1\n2026-03-03\t\t1\n2026-03-04\t7\t1\n")
    editor.paste_table.trigger()
    window.show_page("Use of limits")
    settle(qtbot, window)
    assert "Usage, <b>Nobody: is not in the portfolios table" in page.faults.text.text()
    assert not page.export.isEnabled()
    page.faults.lead.click()
    assert editor.model.columns[editor.view.currentIndex().column()] == "<b>Nobody"
    editor.model.enter("Clear cells", [(editor.view.currentIndex().siblingAtRow(r), "") for r in range(3)])
    window.show_page("Use of limits")
    settle(qtbot, window)
    assert page.model.table.cell("Bank", "days") == 2
    answers.append(tmp_path / "review.xlsx")
    page.export.click()
    settle(qtbot, window)
    assert load_workbook(tmp_path / "review.xlsx").sheetnames[0] == "Use of limits"
