"""What makes a table or a tree feel like a spreadsheet: its keys, its selection and its clipboard."""

from collections.abc import Callable, Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np
from PySide6.QtCore import QEvent, QItemSelectionModel, QModelIndex, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractItemView, QApplication, QHeaderView

from ..clipboard.blocks import Steps, at_once
from ..models.base import CellModel, Index, StudyModel
from ..widgets import action
from . import filling, pasting
from .delegate import ENTER, CellDelegate, Key
from .filling import Area
from .widths import Widths

if TYPE_CHECKING:
    _View = QAbstractItemView
else:
    _View = object  # the real one comes from the other base class

Trigger, Move, Modifier = QAbstractItemView.EditTrigger, QAbstractItemView.CursorAction, Qt.KeyboardModifier
_ARROWS = (Key.Key_Up, Key.Key_Down, Key.Key_Left, Key.Key_Right, Key.Key_Home, Key.Key_End)
_STEPS = {Move.MoveUp: (-1, 0), Move.MoveDown: (1, 0), Move.MoveLeft: (0, -1), Move.MoveRight: (0, 1)}


class SpreadsheetView(_View):
    """This base gives a table or a tree the keys, the selection and the clipboard of a spreadsheet."""

    _delegate: CellDelegate

    def lines(self, *, collapsed: bool = False) -> Sequence[int]:
        """Those that show, from the top; with `collapsed`, also those in closed branches."""
        raise NotImplementedError

    def columns(self) -> list[int]:
        columns = range(self._header.count())
        hidden = set(islice(filter(self._header.isSectionHidden, columns), self._header.hiddenSectionCount()))
        return [column for column in columns if column not in hidden]

    def setColumnWidth(self, column: int, width: int) -> None:
        self.widths.fit(column, width)

    def setCurrentIndex(self, index: Index) -> None:
        """Qt would extend the selection if Shift or Ctrl is still held, as after a shortcut."""
        self.selectionModel().setCurrentIndex(index, QItemSelectionModel.SelectionFlag.ClearAndSelect)

    def spans(self) -> list[tuple[Sequence[int], int, int]]:
        """The selection as lines, each with its first and last column. Qt's list of cells could hold millions."""
        raise NotImplementedError

    def area(self) -> Area:
        shown, spans = self.lines(), self.spans()
        places = {line: place for place, line in enumerate(shown)} if isinstance(shown, list) else None
        rows = [np.array([places[n] for n in s if n in places] if places is not None else s, int) for s, _, _ in spans]
        spanned = np.zeros(self._header.count(), bool)
        for down, (_, left, right) in zip(rows, spans, strict=True):
            spanned[left : right + 1] |= bool(len(down))
        columns = np.array(self.columns(), int)
        columns = columns[spanned[columns]]
        if not len(columns):
            return Area((), (), np.zeros((0, 0), bool))
        top, bottom = (int(end(np.concatenate(rows))) for end in (np.min, np.max))
        chosen = np.zeros((bottom + 1 - top, len(columns)), bool)
        for down, (_, left, right) in zip(rows, spans, strict=True):
            chosen[down - top, np.searchsorted(columns, left) : np.searchsorted(columns, right, "right")] = True
        return Area(shown[top : bottom + 1], columns.tolist(), chosen, shown[top - 1] if top else None)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, held = event.key(), event.modifiers()
        self._delegate.overtyping = event.text().isprintable() and bool(event.text())
        if key in ENTER and self.state() != QAbstractItemView.State.EditingState:
            key = Key.Key_Up if held & Modifier.ShiftModifier else Key.Key_Down
            super().keyPressEvent(QKeyEvent(QEvent.Type.KeyPress, key, Modifier.NoModifier))
        elif key in _ARROWS and held & Modifier.ControlModifier:
            self._far = True  # with Ctrl, Qt would move on and leave the selection behind
            super().keyPressEvent(QKeyEvent(QEvent.Type.KeyPress, key, held & Modifier.ShiftModifier))
            self._far = False
        else:
            super().keyPressEvent(event)

    def moveCursor(self, move: QAbstractItemView.CursorAction, modifiers: Qt.KeyboardModifier) -> QModelIndex:
        current, columns = self.currentIndex(), self.columns()
        ours = self._far or move not in (Move.MoveUp, Move.MoveDown, Move.MovePageUp, Move.MovePageDown)
        if not ours or not current.isValid() or current.column() not in columns:
            return super().moveCursor(move, modifiers)
        lines = self.lines()
        if (line := self.cells.line_of(current)) not in lines:
            return super().moveCursor(move, modifiers)
        down, across = lines.index(line), columns.index(current.column())
        if move in (Move.MoveNext, Move.MovePrevious):
            place = down * len(columns) + across + (1 if move == Move.MoveNext else -1)
            down, across = divmod(place % (len(lines) * len(columns)), len(columns))
        elif move in _STEPS:
            reach = len(lines) + len(columns) if self._far else 1
            down, across = down + reach * _STEPS[move][0], across + reach * _STEPS[move][1]
        else:
            across = 0 if move == Move.MoveHome else len(columns)
            down = down if not self._far else 0 if move == Move.MoveHome else len(lines)
        return self.cells.at(lines[min(max(down, 0), len(lines) - 1)], columns[min(max(across, 0), len(columns) - 1)])

    def _set_up(self, model: CellModel, header: QHeaderView) -> None:
        self.cells, self._header, self._far = model, header, False
        self.fitted: object = None  # what the columns were last fitted to
        self.setModel(model)
        self.widths, self._delegate = Widths(header, model), CellDelegate(self)
        self.brush = self._delegate.brush
        self._delegate.ended.connect(self.keyPressEvent)
        self._delegate.closeEditor.connect(self._stop_overtyping)
        model.modelReset.connect(self._unfit)
        self.setItemDelegate(self._delegate)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectItems)
        self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.setEditTriggers(Trigger.DoubleClicked | Trigger.EditKeyPressed | Trigger.AnyKeyPressed)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        if isinstance(model, StudyModel):
            action(self, "Cut", lambda: self._work("Cutting", filling.cut), "Ctrl+X")
            action(self, "Copy", lambda: self._work("Copying", filling.copy), "Ctrl+C")
            action(self, "Paste", lambda: self._paste(model), "Ctrl+V")
            action(self, "Fill down", lambda: self._work("Filling", filling.fill_down), "Ctrl+D")
            action(self, "Clear cells", lambda: self._work("Clearing", filling.clear), "Del")
        else:
            action(self, "Copy", lambda: at_once(filling.copy(model, self._settled_area())), "Ctrl+C")

    def _work(self, label: str, steps: Callable[[Any, Area], Steps[None]]) -> None:
        if isinstance(self.cells, StudyModel):
            self.cells.document.work(label, steps(self.cells, self._settled_area()))

    def _paste(self, model: StudyModel) -> None:
        """A table that grows takes the block below its last row, if nothing is selected."""
        area, lines, columns = self._settled_area(or_current=not model.grows), self.lines(), self.columns()
        if area.count:
            corner = area.columns[int(area.chosen[0].argmax())]
            pasting.paste(model, area, lines[lines.index(area.lines[0]) :], columns[columns.index(corner) :])
        elif model.grows:
            pasting.paste(model, area, (), columns)
        else:
            model.document.refused.emit("Nothing was pasted: select the cell where the block should start.")

    def _settled_area(self, *, or_current: bool = True) -> Area:
        """What is being typed counts, and so does the current cell of a table that has just been tabbed into."""
        editor = QApplication.focusWidget()
        if self.state() == QAbstractItemView.State.EditingState and editor and self.viewport().isAncestorOf(editor):
            self.setFocus()
        if or_current and self.currentIndex().isValid() and self.selectionModel().selection().isEmpty():
            self.selectionModel().select(self.currentIndex(), QItemSelectionModel.SelectionFlag.Select)
        return self.area()

    def _stop_overtyping(self) -> None:
        self._delegate.overtyping = False

    def _unfit(self) -> None:
        self.fitted = None
        self.setProperty("fitted", None)
