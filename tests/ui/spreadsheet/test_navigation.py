import numpy as np
import pytest
from PySide6.QtCore import QItemSelectionModel, QMimeData, QPointF, QSettings, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication, QInputDialog, QSplitter, QWidget

from limitdesk.study.editing import edits
from limitdesk.ui import numerals, preferences, theme
from limitdesk.ui.plots.plot import Plot
from window_support import tree_index, type_into

Key = Qt.Key


@pytest.fixture
def window(shared_window, answers, monkeypatch):
    """Does not wait for figures, which none of these tests needs."""
    monkeypatch.setattr(numerals, "style", numerals.NumberStyle())
    shared_window.document.history.setClean()
    shared_window.files.open_example()
    shared_window.activateWindow()
    shared_window.pages["Limits"].tree.setFocus()
    QApplication.processEvents()
    return shared_window


def select(window, *names, key="limit"):
    tree = window.pages["Limits"].tree
    tree.selectionModel().setCurrentIndex(
        tree_index(window, names[0], key), QItemSelectionModel.SelectionFlag.ClearAndSelect
    )
    for name in names[1:]:
        tree.selectionModel().select(tree_index(window, name, key), QItemSelectionModel.SelectionFlag.Select)
    return tree


def press(tree, text):
    next(each for each in tree.actions() if each.text() == text).trigger()


def limits(window, *names):
    return [window.document.study.hierarchy.portfolios[name].limit for name in names]


def test_fill_down_is_one_step_and_keeps_every_digit(window):
    window.document.edit("Set", lambda study: edits.set_portfolio(study, "Energy", "limit", 1e6 / 3))
    press(select(window, "Energy", "Metals", "Agriculture"), "Fill down")
    assert limits(window, "Metals", "Agriculture") == [1e6 / 3] * 2
    assert window.document.history.count() == 2


@pytest.mark.parametrize(
    ("notation", "text", "expected"),
    [
        ("point", "1.234\n0,5\n", [1234, 0.5]),
        ("point", "1.234\n7\n", [1.234, 7]),
        ("comma", "1.234\r\n7 €\r\n", [1234, 7]),
        ("comma", "1.234\n0.5\n", [1.234, 0.5]),
        ("point", "0.5\n0,5\n", None),
        ("space", "1.234\n7\n", None),
    ],
)
def test_the_block_settles_its_decimal_mark_or_else_the_locale(window, notation, text, expected):
    numerals.use_notation(notation)
    before = limits(window, "Energy", "Metals")
    QApplication.clipboard().setText(text)
    press(select(window, "Energy"), "Paste")
    assert limits(window, "Energy", "Metals") == (expected or before)
    assert window.notice.isVisible() == (expected is None)


def test_a_unit_is_named_typed_in_and_survives_the_clipboard(window, qtbot):
    numerals.use_notation("comma")
    numerals.style.power = 6
    tree, index = select(window, "Energy"), tree_index(window, "Energy", "limit")
    assert tree.model().headerData(index.column(), Qt.Orientation.Horizontal).endswith("(m)")
    type_into(qtbot, tree, index, "1,234")
    assert limits(window, "Energy") == [1_234_000]
    press(select(window, "Energy"), "Copy")
    assert QApplication.clipboard().text() == "1,234\n"
    numerals.style.power = 0
    press(select(window, "Metals"), "Paste")
    assert limits(window, "Metals") == [1_234_000]
    QApplication.clipboard().clear()


def test_search_opens_a_collapsed_branch_and_goes_round(window, qtbot):
    tree, finder = window.pages["Limits"].tree, window.finder
    tree.collapseAll()
    window.commands["Find"].trigger()
    qtbot.keyClicks(finder.text, "metal")
    qtbot.keyClick(finder.text, Key.Key_Return)
    assert tree.current_name() == "Metals"
    assert tree.isExpanded(tree.currentIndex().parent())
    qtbot.keyClicks(finder.text, "x")
    assert "Not found" in finder.status.text()
    finder.text.clear()
    finder.hide()


def test_the_keyboard_leaves_a_table_and_moves_a_book(window, monkeypatch):
    tree = select(window, "Energy", key="portfolio")
    window.commands["Next control"].trigger()
    assert window.focusWidget() is not tree
    root = window.document.study.hierarchy.names[0]
    monkeypatch.setattr(QInputDialog, "getItem", lambda *_, **__: (root, True))
    press(tree, "Move to…")
    assert window.document.study.hierarchy.parent["Energy"] == root


def test_a_dropped_file_is_opened_and_not_moved(window, monkeypatch, tmp_path):
    opened, data = [], QMimeData()
    monkeypatch.setattr(window.files, "open", opened.append)
    data.setUrls([QUrl.fromLocalFile(tmp_path / "desk.xlsx")])
    actions = Qt.DropAction.MoveAction | Qt.DropAction.CopyAction
    event = QDropEvent(QPointF(), actions, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ShiftModifier)
    window.dropEvent(event)
    assert (opened, event.dropAction()) == ([tmp_path / "desk.xlsx"], Qt.DropAction.CopyAction)


def test_the_manual_opens_at_the_pages_chapter_and_follows_links(window):
    window.commands["Manual"].trigger()
    assert window.manual.text.toPlainText().startswith("Designing limits")
    window.manual.text.anchorClicked.emit(QUrl("input.md"))
    assert window.manual.text.toPlainText().startswith("Input")
    window.manual.close()


def test_a_plot_tells_its_values_and_copies_as_a_picture(window, qtbot):
    plot = Plot()
    qtbot.addWidget(plot.widget)
    plot.reset("Risk", "Profit")
    plot.line(np.array([(0, 0), (1500, 2.5), (np.nan, np.nan), (3000, 3)]), theme.BLUE, "Frontier")
    plot.copy.trigger()
    assert not QApplication.clipboard().image().isNull()
    QApplication.clipboard().clear()
    assert plot.words_at(1500.001, 2.5) == ["Frontier", "Risk: 1,500", "Profit: 2.5"]
    plot.reset("Signal")
    plot.bars(["A", "B"], np.array([4.0, -2.0]))
    assert plot.words_at(-1, -1) == ["B", "Signal: -2"]


def test_a_moved_divider_is_remembered(qtbot, tmp_path):
    settings, sizes = QSettings(str(tmp_path / "settings.ini"), QSettings.Format.IniFormat), []
    for first in (True, False):
        qtbot.addWidget(page := QWidget())
        splitter = QSplitter(page)
        for _ in range(2):
            splitter.addWidget(QWidget())
        splitter.resize(400, 100)
        preferences.keep_splitters(page, "Page", settings)
        page.show()
        if first:
            splitter.moveSplitter(90, 1)
        sizes.append(splitter.sizes())
    assert sizes[0] == sizes[1]
    assert sizes[0][0] == 90
