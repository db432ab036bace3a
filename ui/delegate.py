"""How cells are edited, and how the use of a limit is drawn."""

from PySide6.QtCore import QAbstractItemModel, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QComboBox, QLineEdit, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from . import theme
from .models.base import LEFT, RIGHT, Cell, CellModel, Index

ROW_PADDING = 7


def cell_at(index: Index) -> Cell:
    model = index.model()
    return model.cell(index) if isinstance(model, CellModel) else Cell()


class CellDelegate(QStyledItemDelegate):
    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        cell = cell_at(index)
        if not cell.choices:
            return QLineEdit(parent, frame=False, alignment=RIGHT if cell.figure else LEFT)
        box = QComboBox(parent)
        box.addItems(["", *cell.choices.values()])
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
            model.setData(index, editor.text())
        elif isinstance(editor, QComboBox) and editor.currentText() != editor.property("start"):
            editor.setProperty("start", editor.currentText())
            model.setData(index, editor.currentText())

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        size = super().sizeHint(option, index)
        return QSize(size.width() + 12, max(size.height() + 2, option.fontMetrics.height() + ROW_PADDING))

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        cell = cell_at(index)
        if cell.bar is None:
            return
        share, colour = cell.bar
        track = QRectF(option.rect).adjusted(8, 7, -option.fontMetrics.horizontalAdvance("00000%"), -7)
        painter.save()
        painter.setPen(Qt.PenStyle.NoPen)
        painter.fillRect(track, QColor(theme.LINE))
        track.setWidth(track.width() * min(max(share, 0), 1))
        painter.fillRect(track, QColor(theme.OUTDATED if cell.outdated else colour))
        painter.restore()
