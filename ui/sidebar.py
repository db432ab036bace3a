"""The list of pages: the everyday ones in front, the others in groups that fold."""

from PySide6.QtCore import QEvent, QItemSelectionModel, QModelIndex, QPersistentModelIndex, QSettings, QSize, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem

from . import theme
from .pages.frame.catalogue import FOLDED_AT_FIRST, GROUPS
from .widgets import styled, tip

TOGGLE_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space)


class Sidebar(QTreeWidget):
    """The sidebar lists the pages: the everyday ones in front, the others in groups that fold."""

    chosen = Signal(str)

    def __init__(self, preferences: QSettings) -> None:
        super().__init__()
        styled(self, "pages").setAccessibleName("Pages")
        self._preferences = preferences
        self.setHeaderHidden(True)
        self.setIndentation(0)
        self.setExpandsOnDoubleClick(False)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.entries: dict[str, QTreeWidgetItem] = {}
        self.groups: dict[str, QTreeWidgetItem] = {}
        size = QSize(0, self.fontMetrics().height() + 12)
        for name, entries in GROUPS.items():
            group = self._add_group(name) if name else self.invisibleRootItem()
            for entry in entries:
                self.entries[entry.title] = item = QTreeWidgetItem(group, [entry.title])
                item.setToolTip(0, tip(entry.purpose))
        for item in (*self.entries.values(), *self.groups.values()):
            item.setSizeHint(0, size)
        for name, group in self.groups.items():
            group.setExpanded(bool(preferences.value(f"unfolded/{name}", name not in FOLDED_AT_FIRST, bool)))
            self._mark(group)
        self.setFixedWidth(max(map(self.fontMetrics().horizontalAdvance, [*self.entries, *self.groups])) + 62)
        self.itemExpanded.connect(self._remember)
        self.itemCollapsed.connect(self._remember)
        self.itemClicked.connect(self._toggle)
        self.currentItemChanged.connect(self._choose)

    def select(self, title: str) -> None:
        item = self.entries[title]
        if group := item.parent():
            group.setExpanded(True)
        self.setCurrentItem(item)

    def unfolded(self) -> list[str]:
        return [title for title, item in self.entries.items() if not (group := item.parent()) or group.isExpanded()]

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in TOGGLE_KEYS and (item := self.currentItem()):
            self._toggle(item)
        else:
            super().keyPressEvent(event)

    def selectionCommand(
        self, index: QModelIndex | QPersistentModelIndex, event: QEvent | None = None
    ) -> QItemSelectionModel.SelectionFlag:
        """The page that is shown stays marked while a group has the cursor."""
        flags = QItemSelectionModel.SelectionFlag
        return flags.ClearAndSelect if index.flags() & Qt.ItemFlag.ItemIsSelectable else flags.NoUpdate

    def _add_group(self, name: str) -> QTreeWidgetItem:
        self.groups[name] = group = QTreeWidgetItem(self, [name])
        font = self.font()
        font.setBold(True)
        group.setFont(0, font)
        group.setForeground(0, QColor(theme.MUTED))
        group.setFlags(Qt.ItemFlag.ItemIsEnabled)
        group.setToolTip(0, tip(", ".join(entry.title for entry in GROUPS[name])))
        return group

    def _choose(self, item: QTreeWidgetItem | None) -> None:
        if item and not item.childCount():
            self.chosen.emit(item.text(0))

    def _toggle(self, item: QTreeWidgetItem) -> None:
        if item.childCount():
            item.setExpanded(not item.isExpanded())

    def _remember(self, group: QTreeWidgetItem) -> None:
        self._preferences.setValue(f"unfolded/{group.text(0)}", group.isExpanded())
        self._mark(group)

    def _mark(self, group: QTreeWidgetItem) -> None:
        group.setIcon(0, theme.icon("unfolded" if group.isExpanded() else "folded"))
