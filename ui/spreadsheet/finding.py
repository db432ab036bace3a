"""Search in any table or tree."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from PySide6.QtCore import QModelIndex, Qt, QTimer
from PySide6.QtWidgets import QApplication, QFrame, QLineEdit, QWidget

from limitdesk.files.text.numbers import has_own_unit

from .. import numerals
from ..models.base import NUMBER
from ..models.numbers import NumberModel
from ..widgets import action, button, label, row, styled
from .navigation import SpreadsheetView

CELLS_AT_A_TIME = 1000  # between them the window answers, however large the table


class FindBar(QFrame):
    """This bar searches the table that had the focus, or else the first in `pages` that shows."""

    def __init__(self, pages: QWidget) -> None:
        super().__init__()
        styled(self, "find")
        self._pages = pages
        self._view: SpreadsheetView | None = None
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
        views = [
            each for each in self._pages.findChildren(QWidget) if isinstance(each, SpreadsheetView) and each.isVisible()
        ]
        view = next((each for each in (QApplication.focusWidget(), self._view, *views) if each in views), None)
        if view is not self._view:
            if self._view:
                self._view.model().modelAboutToBeReset.disconnect(self._forget)
            self._view = view if isinstance(view, SpreadsheetView) else None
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


def _matches(view: SpreadsheetView, wanted: str) -> Iterator[QModelIndex | None]:
    """None for each place that does not match. Headings and row names go first, and lead to their first cell."""
    model, lines, columns = view.cells, view.lines(collapsed=True), view.columns()
    amount, wanted = _amount(wanted), _plain(wanted)
    if not (lines and columns):
        return
    for column in columns:
        heading = model.headerData(column, Qt.Orientation.Horizontal)
        yield model.at(lines[0], column) if wanted in _plain(heading) else None
    if isinstance(model, NumberModel):  # the names of its rows are in no cell
        for line in lines:
            yield model.at(line, columns[0]) if wanted in _plain(model.row_header(line)) else None
        if amount is None and any(letter.isalpha() for letter in wanted):
            return
    for line in lines:
        for column in columns:
            cell = model.cell_on(line, column)
            texts = [cell.shown(), *((cell.ungrouped(), cell.in_full()) if cell.figure and cell.text else ())]
            found = (amount is not None and cell.value == amount) or any(wanted in _plain(text) for text in texts)
            yield model.at(line, column) if found else None


def _amount(text: str) -> float | None:
    """That of a figure such as 2.5m, which no cell shows in this way."""
    with suppress(ValueError):
        if has_own_unit(text) and isinstance(value := numerals.read(NUMBER, text), float):
            return value
    return None


def _plain(text: str) -> str:
    return " ".join(text.casefold().split())
