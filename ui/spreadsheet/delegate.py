"""How cells are edited. Keys end an entry as they do in a spreadsheet."""

from PySide6.QtCore import QAbstractItemModel, QEvent, QObject, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QPainter
from PySide6.QtWidgets import QComboBox, QLineEdit, QStyle, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from ..models.base import LEFT, RIGHT, Cell, CellModel, Index
from .painting import Brush

ROW_PADDING = 7
Key = Qt.Key
ENTER = (Key.Key_Return, Key.Key_Enter)


def cell_at(index: Index) -> Cell:
    model = index.model()
    return model.cell(index) if isinstance(model, CellModel) else Cell()


class CellDelegate(QStyledItemDelegate):
    """This delegate draws and edits cells. Keys end an entry as they do in a spreadsheet."""

    ended = Signal(QKeyEvent)  # by a key that also moves on

    def __init__(self, view: QWidget) -> None:
        super().__init__(view)
        self.brush = Brush(view)
        self.wraps = False
        self.row: QSize | None = None  # for all cells; a tree asks about every column to find its rows' height
        self.overtyping = False  # begun by typing, so that left and right leave the cell; after F2 they move in it
        self._accepted = True

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        cell = cell_at(index)
        if not cell.choices:
            return QLineEdit(parent, frame=False, alignment=RIGHT if cell.figure else LEFT)
        box = QComboBox(parent)
        box.addItems(list(dict.fromkeys(["", *cell.choices.values(), cell.typed or ""])))  # also one that is wrong
        box.activated.connect(lambda: self.commitData.emit(box))
        return box

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        if editor.property("start") is not None:
            return  # new figures arriving must not wipe what is being typed
        text = index.data(Qt.ItemDataRole.EditRole) or ""
        editor.setProperty("start", text)
        if isinstance(editor, QComboBox):
            editor.setCurrentText(text)
        elif isinstance(editor, QLineEdit):
            editor.setText(text)

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        """Opening and closing an editor changes nothing: it neither pins a limit nor rounds a figure."""
        if isinstance(editor, QLineEdit) and editor.isModified():
            editor.setModified(False)
            self._accepted = model.setData(index, editor.text())
        elif isinstance(editor, QComboBox) and editor.currentText() != editor.property("start"):
            editor.setProperty("start", editor.currentText())
            self._accepted = model.setData(index, editor.currentText())

    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        if not (isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and self._ends(editor, event)):
            return super().eventFilter(editor, event)
        self._accepted = True
        self.commitData.emit(editor)
        self.closeEditor.emit(editor, QStyledItemDelegate.EndEditHint.NoHint)
        if self._accepted:  # a refused cell stays the current one
            self.ended.emit(event)
        return True

    def _ends(self, editor: QObject, event: QKeyEvent) -> bool:
        arrows = (Key.Key_Up, Key.Key_Down, *((Key.Key_Left, Key.Key_Right) if self.overtyping else ()))
        is_bare = not event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
        leaves = isinstance(editor, QLineEdit) and is_bare and event.key() in arrows
        return leaves or event.key() in (*ENTER, Key.Key_Tab, Key.Key_Backtab)

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        if self.row is not None:
            return self.row
        if not self.wraps:
            return QSize(self.brush.width(cell_at(index)) + 12, option.fontMetrics.height() + ROW_PADDING)
        size = super().sizeHint(option, index)
        return QSize(size.width() + 12, max(size.height() + 2, option.fontMetrics.height() + ROW_PADDING))

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        if self.wraps:
            super().paint(painter, option, index)
            return
        selected, current = (bool(option.state & flag) for flag in _STATES)
        painter.save()
        self.brush.begin()
        self.brush.paint(painter, option.rect, cell_at(index), selected=selected, current=current)
        painter.restore()


_STATES = QStyle.StateFlag.State_Selected, QStyle.StateFlag.State_HasFocus
