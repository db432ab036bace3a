"""The column widths that the user has dragged. They outlast new figures, other studies and a restart."""

import json
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

from PySide6.QtCore import QEvent, QObject, QSettings
from PySide6.QtWidgets import QHeaderView

from ..models.base import CellModel

MOST_REMEMBERED = 300  # columns of one table
_PRESSED, _RELEASED = QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonRelease


class Widths(QObject):
    """This object keeps dragged column widths by heading. A double click on a divider gives one back to the program."""

    def __init__(self, header: QHeaderView, model: CellModel) -> None:
        super().__init__(header)
        self._header, self._model = header, model
        self.chosen: dict[str, int] = {}
        self._store: tuple[QSettings, str] | None = None
        self._dragging = False
        header.viewport().installEventFilter(self)
        header.sectionResized.connect(self._note)
        header.sectionHandleDoubleClicked.connect(self._forget)

    def keep_in(self, preferences: QSettings, key: str) -> None:
        self._store = preferences, key
        with suppress(ValueError, TypeError, AttributeError):  # none stored, or not by this version
            self.chosen = {name: int(width) for name, width in json.loads(str(preferences.value(key))).items()}
        self.apply()

    def of(self, column: int) -> int | None:
        known = self.chosen and 0 <= column < self._model.columnCount()
        return self.chosen.get(self._model.header(column).text) if known else None

    def fit(self, column: int, width: int) -> None:
        """The program's choice, which gives way to the user's."""
        dragging, self._dragging = self._dragging, False  # new figures may arrive in the middle of a drag
        self._header.resizeSection(column, self.of(column) or width)
        self._dragging = dragging

    def fit_all(self, widths: Sequence[int], first: int) -> None:
        """The usual width is set in one go, since there may be thousands."""
        if widths:
            self._header.setDefaultSectionSize(usual := Counter(widths).most_common(1)[0][0])
            for column, width in enumerate(widths, first):
                if width != usual or self.chosen or self._header.sectionSize(column) != usual:
                    self.fit(column, width)

    def apply(self) -> None:
        for column in range(self._model.columnCount()) if self.chosen else ():
            if width := self.of(column):
                self._header.resizeSection(column, width)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if (kind := event.type()) == _PRESSED:
            self._dragging = True
        elif kind == _RELEASED and self._dragging:
            self._dragging = False
            self._save()
        return False

    def _note(self, column: int, _: int, width: int) -> None:
        if not (self._dragging and width):
            return
        stretched = self._header.stretchLastSection() and column == self._header.count() - 1
        if self._header.sectionResizeMode(column) == QHeaderView.ResizeMode.Interactive and not stretched:
            name = self._model.header(column).text
            self.chosen.pop(name, None)  # the latest come last
            self.chosen[name] = width

    def _forget(self, column: int) -> None:
        self.chosen.pop(self._model.header(column).text, None)
        self._save()

    def _save(self) -> None:
        if self._store and (self.chosen or self._store[0].contains(self._store[1])):
            self._store[0].setValue(self._store[1], json.dumps(dict(list(self.chosen.items())[-MOST_REMEMBERED:])))
