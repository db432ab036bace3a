"""The window that F1 opens. tests/docs/ checks the pages themselves."""

import pytest
from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QTextDocument

from limitdesk.files.schema import ROW_TABLES
from limitdesk.study.settings import SETTINGS
from limitdesk.study.study import GRIDS
from limitdesk.ui import manual


@pytest.fixture
def reader(window):
    window.show_page("Risk")
    window.commands["Manual"].trigger()
    yield window.manual
    window.manual.close()


def follow(reader, link):
    reader.text.anchorClicked.emit(QUrl(link))
    return heading(reader)


def heading(reader):
    return reader.text.textCursor().block().text()


def selected(reader):
    return [item.text() for item in reader.contents.selectedItems()]


def test_f1_leads_to_the_pages_own_heading(window, reader):
    for title, expected in (("Guarantee", "Guarantee"), ("Constraints", "Strategic constraints")):
        window.show_page(title)
        window.commands["Manual"].trigger()
        assert heading(reader) == expected
    assert selected(reader) == ["Reallocation"]
    assert follow(reader, "#signals") == "Signals"


def test_only_the_users_chapters_are_listed_and_each_opens(reader):
    titles = [
        (manual.FOLDER / "user" / name).read_text(encoding="utf-8").splitlines()[0].removeprefix("# ")
        for name in manual.CHAPTERS
    ]
    assert reader.contents.count() == len(titles)
    for row, title in enumerate(titles):
        reader.contents.setCurrentRow(row)
        assert (selected(reader), heading(reader)) == ([title], title)


def test_links_count_from_the_folder_of_the_page_shown(reader):
    assert follow(reader, "../methods/risk.md#the-backtest") == "The backtest"
    assert selected(reader) == []
    assert follow(reader, "allocation.md") == "Allocation: methods"
    assert follow(reader, "../performance.md") == "Speed"
    assert follow(reader, "user/allocation.md") == "Allocation"
    assert selected(reader) == ["Allocation"]


def test_a_click_on_the_chapter_leads_back_from_its_methods(reader, qtbot):
    follow(reader, "../methods/risk.md")
    place = reader.contents.visualItemRect(reader.contents.currentItem()).center()
    qtbot.mouseClick(reader.contents.viewport(), Qt.MouseButton.LeftButton, pos=place)
    assert (selected(reader), heading(reader)) == (["Risk"], "Risk")


@pytest.mark.parametrize("link", ["nowhere.md", "../../README.md", "mailto:terms.md"])
def test_a_link_out_of_the_manual_changes_nothing(reader, link):
    assert follow(reader, link) == "Risk"


def test_a_chapter_shows_its_picture(reader):
    assert "../images/risk.png" in reader.text.toHtml()
    picture = reader.text.document().resource(QTextDocument.ResourceType.ImageResource, QUrl("../images/risk.png"))
    assert picture.deviceIndependentSize().width() == manual.PICTURE_WIDTH


def test_every_description_is_shown_as_written(reader):
    follow(reader, "tables.md")
    shown = reader.text.toPlainText()
    columns = [column for table in ROW_TABLES.values() for column in table.columns.values()]
    described = [*SETTINGS.values(), *ROW_TABLES.values(), *columns, *GRIDS.values()]
    assert [each.help for each in described if each.help not in shown] == []
    assert "tables.py" not in shown


def test_a_missing_manual_says_so(window, tmp_path, monkeypatch):
    monkeypatch.setattr(manual, "FOLDER", tmp_path / "absent")
    reader = manual.Manual(window)
    reader.open("Risk")
    assert reader.text.toPlainText() == "The manual is missing from this installation."
    reader.close()
