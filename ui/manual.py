"""The manual, read from the Markdown that comes with the program."""

import re
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QColor, QImage, QTextCursor, QTextDocument, QTextTable
from PySide6.QtWidgets import QListWidget, QTextBrowser, QWidget

from . import theme
from .pages.catalogue import ENTRIES
from .widgets import action, row, styled

FOLDER = Path(__file__).resolve().parent.parent / "docs"  # beside ui/, in a checkout and when installed
FIRST = "first-limit-sheet.md"
ORDER = (  # of need, as in the README
    "install.md",
    "first-limit-sheet.md",
    "window.md",
    "terms.md",
    "editing.md",
    "limit-sheet.md",
    "input.md",
    "saving.md",
    "allocation.md",
    "reallocation.md",
    "stress.md",
    "trade-off.md",
    "review.md",
    "capital.md",
    "performance-measures.md",
    "simulation.md",
    "peers.md",
    "commands.md",
    "methods.md",
    "solving.md",
    "performance.md",
    "setup.md",
    "architecture.md",
)
PICTURE_WIDTH = 660


def anchor(heading: str) -> str:
    """As GitHub spells it."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


class _Text(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        """Only the manual's own pictures, no wider than the text."""
        picture = QImage(str(FOLDER / "images" / QUrl(name).fileName()))
        if picture.isNull():
            return None
        ratio = self.devicePixelRatioF()
        width = min(picture.width(), round(PICTURE_WIDTH * ratio))
        picture = picture.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        picture.setDevicePixelRatio(ratio)
        return picture


class Manual(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("LimitDesk manual")
        paths = sorted(FOLDER.glob("*.md"), key=lambda path: (*ORDER, path.name).index(path.name))
        self._texts = {path.name: path.read_text(encoding="utf-8") for path in paths}
        self.contents, self.text = styled(QListWidget(), "pages"), _Text(openLinks=False)
        self.contents.addItems([text.partition("\n")[0].lstrip("# ") for text in self._texts.values()])
        self.contents.setSpacing(2)
        self.contents.setFixedWidth(self.contents.sizeHintForColumn(0) + 30)
        self.contents.currentRowChanged.connect(self._show_chapter)
        self.text.document().setDocumentMargin(16)
        self.text.anchorClicked.connect(self._follow)
        self.text.setPlainText("The manual is missing from this installation.")
        action(self, "Close", self.close, "Esc")
        self.setLayout(row(self.contents, self.text))
        self.resize(1040, min(700, self.screen().availableSize().height() - 60))

    def open(self, page: str) -> None:
        self._follow(QUrl(ENTRIES[page].chapter if page else FIRST))
        self.show()
        self.raise_()
        self.activateWindow()

    def _follow(self, link: QUrl) -> None:
        if link.isRelative() and link.fileName() in self._texts:
            self.contents.setCurrentRow(list(self._texts).index(link.fileName()))
            self.text.moveCursor(QTextCursor.MoveOperation.Start)  # also if the chapter was open already
        block = self.text.document().begin()
        while link.fragment() and block.isValid():
            if block.blockFormat().headingLevel() and anchor(block.text()) == link.fragment():
                self.text.moveCursor(QTextCursor.MoveOperation.End)  # so that the heading comes to the top
                self.text.setTextCursor(QTextCursor(block))
                return
            block = block.next()

    def _show_chapter(self, place: int) -> None:
        document, features = self.text.document(), QTextDocument.MarkdownFeature
        document.setMarkdown(list(self._texts.values())[place], features.MarkdownDialectGitHub)
        for frame in document.rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                look = frame.format()
                look.setCellPadding(4)
                look.setBorderBrush(QColor(theme.LINE))
                frame.setFormat(look)
        self.text.moveCursor(QTextCursor.MoveOperation.Start)
