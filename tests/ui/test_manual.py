import re

import pytest
from PySide6.QtCore import QUrl

from limitdesk.ui import manual
from limitdesk.ui.pages.catalogue import ENTRIES

README = manual.FOLDER.parent / "README.md"
CHAPTERS = sorted(manual.FOLDER.glob("*.md"))


def prose(path):
    return re.sub(r"```.*?```", "", path.read_text(encoding="utf-8"), flags=re.DOTALL)


def links(path):
    return re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose(path))


def resolves(link, page):
    name, _, fragment = link.partition("#")
    target = page.parent / name if name else page
    headings = re.findall(r"^#+ (.*)", prose(target), re.MULTILINE) if fragment and target.is_file() else []
    return target.is_file() and (not fragment or fragment in map(manual.anchor, headings))


@pytest.mark.parametrize("page", [README, *CHAPTERS], ids=lambda path: path.name)
def test_every_link_and_picture_resolves(page):
    assert [link for link in links(page) if not resolves(link, page)] == []


def test_every_picture_is_shown():
    shown = {link for page in CHAPTERS for link in links(page) if link.startswith("images/")}
    assert shown == {f"images/{path.name}" for path in (manual.FOLDER / "images").iterdir()}


def test_the_readme_and_the_window_list_every_chapter_in_one_order():
    listed = re.findall(r"^\| \[.*?\]\(docs/(.*?)\)", prose(README), re.MULTILINE)
    assert listed == list(manual.ORDER)
    assert sorted(listed) == sorted(path.name for path in CHAPTERS)


def test_every_page_has_its_chapter():
    assert [entry.chapter for entry in ENTRIES.values() if not resolves(entry.chapter, CHAPTERS[0])] == []


def test_f1_leads_to_the_pages_own_heading(window):
    for title, heading in (("Guarantee", "Guarantee"), ("Constraints", "Strategic constraints")):
        window.show_page(title)
        window.commands["Manual"].trigger()
        assert window.manual.text.textCursor().block().text() == heading
    window.manual.text.anchorClicked.emit(QUrl("#signals"))
    assert window.manual.text.textCursor().block().text() == "Signals"
    window.manual.close()
