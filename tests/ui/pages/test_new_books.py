"""The hierarchy's tab for books with a short history."""

from dataclasses import replace

from dated_support import dated_study, drifting_books
from window_support import settle, tree_index, type_into


def test_a_bad_proxy_leads_to_its_cell_and_a_good_one_gives_a_proposal(window, qtbot):
    study = dated_study(drifting_books(0), {"D": {"proxy": "Z"}}, assurance=None)
    window.document.load(replace(study, pnl=study.pnl.without(columns=["D"])))
    settle(qtbot, window)
    window.lead_to(window.figures.errors[0])
    page, cell = window.pages["Limits"], tree_index(window, "D", "proxy")
    assert (page.views.tabText(page.views.currentIndex()), page.tree.currentIndex()) == ("New books", cell)
    type_into(qtbot, page.tree, cell, "A")
    type_into(qtbot, page.tree, tree_index(window, "D", "proxy_risk"), "7")
    settle(qtbot, window)
    assert "D has an assumed risk of 7 and moves with A" in window.figures.current_limits.risk.basis
