"""The list of pages."""

from PySide6.QtCore import QSignalBlocker, QSize, Qt, Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from .pages.frame.catalogue import PAGES
from .widgets import styled, tip


class Sidebar(QListWidget):
    """The sidebar lists the pages, and is no wider than their titles."""

    chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        styled(self, "pages").setAccessibleName("Pages")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for title, page in PAGES.items():
            item = QListWidgetItem(title, self)
            item.setToolTip(tip(page.question))
            item.setSizeHint(QSize(0, self.fontMetrics().height() + 14))
        self.setFixedWidth(max(map(self.fontMetrics().horizontalAdvance, PAGES)) + 28)
        self.currentTextChanged.connect(self.chosen)

    def mark(self, title: str) -> None:
        with QSignalBlocker(self):
            self.setCurrentRow(list(PAGES).index(title))
