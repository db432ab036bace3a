from functools import partial

from openpyxl import load_workbook

from limitdesk.study.editing import edits
from support import flat_study
from window_support import settle, type_into
from workbook_support import table_cells


def test_a_plan_is_saved_edited_exported_put_in_force_and_undone(qtbot, window, answers, tmp_path):
    start = flat_study(1.0, [{"expected_profit": 1.0, "elasticity": 0.5}] * 3, capital=6.0)
    window.document.load(start)
    settle(qtbot, window)
    window.show_page("Plans")
    page = window.pages["Plans"]
    answers += ["Draft", "Cautious", tmp_path / "plans.xlsx"]
    page.save_proposal.click()
    page.rename.click()
    page.views.setCurrentWidget(page.editor)
    type_into(qtbot, page.editor.view, page.editor.model.index(page.editor.model.rows.index("B"), 0), "0.25")
    settle(qtbot, window)
    assert page.comparison.table.cell("Cautious", "gain") < page.comparison.table.cell("Proposal", "gain")
    page.export.click()
    settle(qtbot, window)
    assert table_cells(load_workbook(tmp_path / "plans.xlsx")["Differences"])["B"]["Cautious ±"].value == -0.75
    page.enforce.click()
    assert window.document.study.hierarchy.portfolios["B"].limit == 0.25
    window.document.edit("Delete", partial(edits.delete_portfolios, names=["B"]))
    assert "Deleting B has changed every plan" in page.faults.text.text()
    page.delete.click()
    assert not window.document.study.plans
    window.document.history.setIndex(0)
    assert window.document.study is start
