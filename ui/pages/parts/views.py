"""A further choice within a tab. It is a drop-down, since a page has only one row of tabs."""

from collections.abc import Mapping
from typing import cast

from PySide6.QtGui import QStandardItemModel
from PySide6.QtWidgets import QComboBox, QListView, QStackedWidget, QWidget


class Views(QStackedWidget):
    """These views show one at a time. The tab puts their drop-down, `choice`, where it has room."""

    def __init__(self, views: Mapping[str, QWidget]) -> None:
        super().__init__()
        self.choice = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.choice.setAccessibleName("Show")
        for name, view in views.items():
            self.choice.addItem(name)
            self.addWidget(view)
        self.choice.currentIndexChanged.connect(self.setCurrentIndex)
        self.currentChanged.connect(self.choice.setCurrentIndex)

    def offer(self, place: int, offered: bool) -> None:
        """List a view or leave it out. One that is left out gives way to the first on offer."""
        entries = cast(QListView, self.choice.view())
        entries.setRowHidden(place, not offered)
        cast(QStandardItemModel, self.choice.model()).item(place).setEnabled(offered)  # or the arrow keys reach it
        if entries.isRowHidden(self.currentIndex()):
            self.setCurrentIndex(next((row for row in range(self.count()) if not entries.isRowHidden(row)), place))
