"""A further choice within a tab. It is a drop-down, since a page has only one row of tabs."""

from collections.abc import Mapping

from PySide6.QtWidgets import QComboBox, QListView, QStackedWidget, QTabWidget, QWidget


class ViewChoice(QComboBox):
    """This drop-down chooses which widget of a stack is shown, and follows the stack."""

    def __init__(self, stack: QStackedWidget | QTabWidget, names: list[str]) -> None:
        super().__init__(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.setAccessibleName("Show")
        self.addItems(names)
        self.currentIndexChanged.connect(stack.setCurrentIndex)
        stack.currentChanged.connect(self.setCurrentIndex)

    def offer(self, place: int, offered: bool) -> None:
        """List a view or leave it out. One that is left out gives way to the first on offer."""
        entries = self.view()
        assert isinstance(entries, QListView)
        entries.setRowHidden(place, not offered)
        self.model().item(place).setEnabled(offered)  # type: ignore[attr-defined]  # or the arrow keys reach it
        if entries.isRowHidden(self.currentIndex()):
            self.setCurrentIndex(next((row for row in range(self.count()) if not entries.isRowHidden(row)), place))


class Views(QStackedWidget):
    """These views show one at a time. The tab puts their `choice` where it has room."""

    def __init__(self, views: Mapping[str, QWidget]) -> None:
        super().__init__()
        for view in views.values():
            self.addWidget(view)
        self.choice = ViewChoice(self, list(views))
