"""Search in any table or tree."""

from collections.abc import Iterator
from itertools import islice

from PySide6.QtCore import QModelIndex, Qt, QTimer
from PySide6.QtWidgets import QApplication, QFrame, QLineEdit, QTableView, QTreeView, QWidget

from .delegate import cell_at
from .widgets import action, button, label, row, styled

View = QTableView | QTreeView
CELLS_AT_A_TIME = 2000  # between them the window answers, however large the table


class FindBar(QFrame):
    """Searches the table that had the focus, or else the first in `pages` that shows."""

    def __init__(self, pages: QWidget) -> None:
        super().__init__()
        styled(self, "find")
        self._pages = pages
        self._view: View | None = None
        self._search: Iterator[QModelIndex | None] | None = None
        self._found = False
        self.text, self.status = QLineEdit(placeholderText="Find a name or a figure"), label("", "hint")
        self.text.setFixedWidth(40 * self.fontMetrics().averageCharWidth())
        self.text.textChanged.connect(self._start_again)
        self.text.returnPressed.connect(self.find_next)
        self._later = QTimer(self, singleShot=True, interval=0)
        self._later.timeout.connect(self._go_on)
        action(self, "Close", self._close, "Esc")
        buttons = button("Next", self.find_next), self.status, button("Close", self._close)
        self.setLayout(row(self.text, *buttons, margin=6, grow=self.status))
        self.hide()

    def open(self) -> None:
        self._choose_view()
        self.show()
        self.text.setFocus()
        self.text.selectAll()

    def find_next(self) -> None:
        if not self.isVisible():
            self.open()
        self._choose_view()
        if self._view and self.text.text().strip():
            self._go_on()

    def _choose_view(self) -> None:
        views = [each for each in self._pages.findChildren(QWidget) if isinstance(each, View) and each.isVisible()]
        view = next((each for each in (QApplication.focusWidget(), self._view, *views) if each in views), None)
        if view is not self._view:
            if self._view:
                self._view.model().modelAboutToBeReset.disconnect(self._forget)
            self._view = view if isinstance(view, View) else None
            if self._view:
                self._view.model().modelAboutToBeReset.connect(self._forget)
            self._forget()
        self.status.setText("" if view else "There is no table here to search.")

    def _forget(self) -> None:
        self._later.stop()
        self._search, self._found = None, False
        self.status.setText("")

    def _start_again(self) -> None:
        self._forget()
        self.find_next()

    def _go_on(self) -> None:
        if self._view is None:
            return
        self._search = self._search or _matches(self._view, self.text.text())
        looked = 0
        for index in islice(self._search, CELLS_AT_A_TIME):
            looked += 1
            if index is not None:
                self._found = True
                self._view.setCurrentIndex(index)
                self._view.scrollTo(index)  # opens a collapsed branch
                self.status.setText("Enter finds the next; Esc returns to the table.")
                return
        if looked == CELLS_AT_A_TIME:
            self.status.setText("Searching…")
            self._later.start()
        elif self._found:  # round again from the top
            self._forget()
            self._go_on()
        else:
            self._forget()
            self.status.setText("Not found in this table.")

    def _close(self) -> None:
        self._forget()
        self.hide()
        if self._view:
            self._view.setFocus()


def _matches(view: View, wanted: str) -> Iterator[QModelIndex | None]:
    """None for each cell that does not match. A heading counts as part of the first cell of its row or column."""
    model, wanted = view.model(), _plain(wanted.strip())
    columns = [column for column in range(model.columnCount()) if not view.isColumnHidden(column)]
    named_rows = isinstance(view, QTableView) and not view.verticalHeader().isHidden()
    for place, start in enumerate(_rows(view, QModelIndex())):
        for column in columns:
            index = start.siblingAtColumn(column)
            cell = cell_at(index)
            texts = [cell.shown()]
            if place == 0:
                texts.append(model.headerData(column, Qt.Orientation.Horizontal))
            if named_rows and column == columns[0]:
                texts.append(model.headerData(index.row(), Qt.Orientation.Vertical))
            if cell.figure:
                texts.append(cell.ungrouped())
            yield index if any(wanted in _plain(text or "") for text in texts) else None


def _rows(view: View, parent: QModelIndex) -> Iterator[QModelIndex]:
    for place in range(view.model().rowCount(parent)):
        index = view.model().index(place, 0, parent)
        if isinstance(view, QTableView):
            yield index
        elif not view.isRowHidden(place, parent):
            yield index
            yield from _rows(view, index)


def _plain(text: str) -> str:
    return " ".join(text.casefold().split())
