from dataclasses import replace

import pytest
from PySide6.QtCore import Qt

from limitdesk import CorrelationCase
from limitdesk.ui import theme
from support import free_example
from window_support import pixels_of, settle, type_into


def test_a_case_lowers_the_proposal_and_its_cost_is_shown(window, qtbot, answers, tmp_path):
    window.document.load(free_example())
    settle(qtbot, window)
    window.show_page("Stress test")
    page = window.pages["Stress test"]
    page.views.choice.setCurrentIndex(2)
    settle(qtbot, window)
    assert page.summary.text().startswith("Today's limits: total VaR")
    assert len(pixels_of(page.plot.widget, theme.BLUE)) > 200
    before = window.figures.limits.top.gain

    window.show_page("Stress cases")
    cases = window.pages["Stress cases"].cases
    assert cases.empty.isVisible()
    window.document.edit("Add", lambda study: replace(study, correlation_cases=(CorrelationCase("Crisis"),)))
    model = cases.model
    settle(qtbot, window)
    type_into(qtbot, cases.view, model.index(0, model.keys.index("correlation")), "0.6")
    assert not cases.empty.isVisible()
    window.show_page("Stress test")
    settle(qtbot, window)
    assert page.result.robust_cost == pytest.approx(before - window.figures.limits.top.gain)
    assert page.result.robust_cost > 0
    assert [row[0] for row in page.models["cases"].table.rows] == ["The study's own", "Crisis"]
    answers.append(tmp_path / "stress.xlsx")
    qtbot.mouseClick(page.export, Qt.MouseButton.LeftButton)
    settle(qtbot, window)
    assert (tmp_path / "stress.xlsx").exists()
