"""The editor of one setting, wherever it stands."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QWheelEvent
from PySide6.QtWidgets import QComboBox, QLineEdit

from limitdesk.formats import Kind
from limitdesk.study import Study
from limitdesk.study.editing import edits
from limitdesk.study.fields import Field

from .document.document import Document
from .models.base import input_text, parsed


class SettingLine(QLineEdit):
    """This line edits a setting that is typed."""

    def __init__(self, document: Document, field: Field) -> None:
        super().__init__(placeholderText="YYYY-MM-DD" if field.kind is Kind.DATE else "Not set")
        self._document, self._field = document, field
        self.setAccessibleName(field.label)
        self.editingFinished.connect(self._commit)

    def refresh(self) -> None:
        text = input_text(self._field, getattr(self._document.study.settings, self._field.name))
        if not self.isModified() and self.text() != text:
            self.setText(text)
            self.setCursorPosition(0)

    def event(self, event: QEvent) -> bool:
        """Unless the user is in the middle of typing, undo and redo belong to the study."""
        claiming = event.type() == QEvent.Type.ShortcutOverride and not self.isModified()
        keys = (QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo)
        if claiming and isinstance(event, QKeyEvent) and (any(map(event.matches, keys)) or event.key() == Qt.Key.Key_Y):
            event.ignore()
            return False
        return super().event(event)

    def _commit(self) -> None:
        if self.isModified():
            self.setModified(False)
            _set(self._document, self._field, self.text())
            self.refresh()
            self.setText(self.text())  # forgets the field's own undo history


class SettingChoice(QComboBox):
    """This box edits a setting that is chosen."""

    def __init__(self, document: Document, field: Field) -> None:
        super().__init__()
        self._document, self._field = document, field
        self.setAccessibleName(field.label)
        if field.default is None:
            self.addItem("Not set")
        for value, text in field.choices.items():
            self.addItem(text, value)
        self.activated.connect(lambda: _set(document, field, self.currentData() or ""))

    def refresh(self) -> None:
        value = getattr(self._document.study.settings, self._field.name)
        self.setCurrentIndex(0 if value is None else self.findData(value))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling the page must not change a setting


def _set(document: Document, field: Field, text: str) -> None:
    def changed(study: Study) -> Study:
        return edits.set_setting(study, field.name, parsed(field, text, "settings", field.name, "value"))

    document.edit(f"Set {field.label.lower()}", changed)
