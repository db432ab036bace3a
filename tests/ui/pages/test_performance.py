from openpyxl import load_workbook

from window_support import settle, type_setting


def opened(qtbot, window):
    window.show_page("Performance")
    settle(qtbot, window)
    return window.pages["Performance"]


def test_the_page_follows_the_chosen_problem_and_exports_it(qtbot, window, answers, tmp_path):
    window.files.open_example("business-lines")
    page = opened(qtbot, window)
    assert page.summary.text().startswith("Problem II:")
    assert "P&L" in page.views["Realised"].note.text()
    type_setting(qtbot, window, "risk_share", "42%")
    window.show_page("Performance")
    assert not page.export.isEnabled()
    assert not page.views["Today"].note.isEnabled()
    settle(qtbot, window)
    assert page.summary.text().startswith("Problem III:")
    assert round(page.views["Optimum"].model.table.cell("Bank", "capital")) == 4_200_000_000
    answers.append(tmp_path / "performance.xlsx")
    page.export.click()
    settle(qtbot, window)
    assert load_workbook(tmp_path / "performance.xlsx").sheetnames[0] == "RAROC today"


def test_an_ill_posed_problem_is_explained_on_the_page(qtbot, window):
    type_setting(qtbot, window, "risk_free_rate", "2%")
    page = opened(qtbot, window)
    assert "lending more always earns more" in page.summary.text()
    assert page.problems.table.cell("I, risk-free", "chosen") == "Chosen"
    assert not page.export.isEnabled()
    window.document.history.setClean()
    window.files.open_example()
    assert opened(qtbot, window).tabs.currentIndex() == 0
    assert page.summary.text().startswith("Problem I:")
