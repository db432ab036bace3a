from openpyxl import load_workbook

from limitdesk.study.editing.edits import set_portfolio
from limitdesk.ui.document import figures
from window_support import settle


def test_a_click_on_the_cost_curve_chooses_the_assurance(qtbot, window, answers, tmp_path):
    window.show_page("Guarantee")
    assert "Estimated, not proven" in window.pages["Guarantee"].promise.text()
    assert not window.worker.busy
    window.show_page("Cost of assurance")
    page = window.pages["Cost of assurance"]
    settle(qtbot, window)
    level = next(each for each in page.job.current.levels if each.assurance == 0.95)
    page.plot.keys.clicked[0](100 * level.chance, level.gain)
    settle(qtbot, window)
    assert window.figures.current_limits.top.gain == level.gain
    assert "estimated chance of 95%" in window.headline.text.text()
    window.show_page("Track record")
    assert not window.worker.busy  # the two tabs share one calculation
    page = window.pages["Track record"]
    assert page.summary.text().startswith("Made at")
    answers.append(tmp_path / "record.xlsx")
    page.export.click()
    settle(qtbot, window)
    assert load_workbook(tmp_path / "record.xlsx").sheetnames[:2] == ["Track record", "Trials"]


def test_a_slow_assured_proposal_has_a_first_answer_that_cannot_be_exported(qtbot, window, monkeypatch):
    monkeypatch.setattr(figures, "AT_ONCE", -1)
    seen, headline = [], window.headline
    for profit in (5e6, 6e6):
        seen.clear()
        window.figures.shown.connect(lambda: seen.append((headline.text.text(), headline.export.isEnabled())))
        window.document.edit(
            "Edit", lambda study, profit=profit: set_portfolio(study, "Energy", "expected_profit", profit)
        )
        settle(qtbot, window)
    assert {exports for text, exports in seen if "still being measured" in text} == {False}
    assert ("estimated chance of 90%" in seen[-1][0], seen[-1][1]) == (True, True)
