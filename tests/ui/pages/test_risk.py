import openpyxl
from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QLabel, QTableView

from limitdesk.study.editing import edits
from limitdesk.ui import theme
from window_support import PATIENCE_MS, pixels_of, settle

LEFT = Qt.MouseButton.LeftButton


def test_histogram_worst_dates_drill_down_and_export(window, qtbot, answers, tmp_path, qtmodeltester):
    window.show_page("Risk")
    page = window.pages["Risk"]
    settle(qtbot, window)
    assert page.worst.rowCount() == 0
    window.document.edit("Model", lambda study: edits.set_setting(study, "model", "historical"))
    assert not page.export.isEnabled()
    settle(qtbot, window)
    assert "±" in page.summary.text()
    assert page.worst.index(0, 0).data().startswith("202")
    var, es = (pixels_of(page.histogram.widget, colour)[:, 0] for colour in (theme.RED, theme.PURPLE))
    assert len(pixels_of(page.histogram.widget, theme.SKY)) > 5000
    assert sorted(var)[len(var) // 2] < sorted(es)[len(es) // 2]

    page.tabs.setCurrentIndex(1)
    plot = page.contribution_bars
    for opened in ("Rates", "Government bonds"):  # the longest bar each time
        window.grab()
        qtbot.wait(100)
        at = plot.item.vb.mapViewToScene(QPointF(1000, 0)).toPoint()
        qtbot.mouseClick(plot.widget.viewport(), LEFT, pos=at)
        assert page.portfolio == opened
    page.tree.reveal("Metals")
    assert [page.contributions.index(row, 0).data().strip() for row in range(3)] == ["Metals", "Copper", "Gold"]
    page.up.click()
    assert page.portfolio == "Commodities"
    qtmodeltester.check(page.tree.tree)

    answers.append(tmp_path / "risk.xlsx")
    page.export.click()
    settle(qtbot, window)
    assert "Capital by rule" in openpyxl.load_workbook(tmp_path / "risk.xlsx").sheetnames


def test_an_allocation_can_be_cancelled_and_started_again(window, qtbot):
    page = window.pages["Risk"]
    with qtbot.waitSignal(
        window.worker.activity, check_params_cb=lambda stage: "Shapley" in stage, timeout=PATIENCE_MS
    ):
        window.show_page("Risk")
    window.cancel.click()
    assert (page.summary.text(), page.allocation) == ("The calculation was cancelled.", None)
    page.retry.click()
    settle(qtbot, window)
    assert page.export.isEnabled()


def test_a_book_of_many_loans_fits_a_laptop_screen(window, qtbot):
    window.resize(1366, 730)
    window.files.open_example("credit")
    window.show_page("Risk")
    page = window.pages["Risk"]
    settle(qtbot, window)
    assert "Under 0.01% of the losses" in " ".join(each.text() for each in page.findChildren(QLabel))
    page.tabs.setCurrentIndex(1)
    page.tree.reveal("Mid-sized firms")
    window.grab()
    plot = page.contribution_bars
    assert "of 60" in plot.item.getAxis("bottom").labelText
    assert plot.item.vb.height() / plot.item.vb.viewRect().height() >= page.fontMetrics().height()
    page.tabs.setCurrentIndex(4)
    qtbot.wait(100)
    pricing = page.tabs.currentWidget().findChild(QTableView)
    assert pricing.horizontalHeader().length() <= pricing.viewport().width()
