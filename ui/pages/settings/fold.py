"""A part of a page that folds away under its heading."""

from PySide6.QtCore import QSettings, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QToolButton, QWidget

from ... import theme
from ...widgets import caption, column, heading, label, row, styled


class _Heading(QToolButton):
    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.click()
        else:
            super().keyPressEvent(event)


class Fold(QWidget):
    """A fold hides part of a page under its heading, and remembers that. `summary` shows while it is folded."""

    def __init__(self, title: str, body: QWidget, preferences: QSettings, *, unfolded: bool) -> None:
        super().__init__()
        key, self._body = f"unfolded/part {title}", body
        self.heading, self.summary = styled(_Heading(), "fold"), label("", "hint")
        self.heading.setText(caption(title))
        self.heading.setFont(heading("").font())
        self.heading.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.heading.setCheckable(True)
        self.heading.setChecked(bool(preferences.value(key, unfolded, bool)))
        top = row(self.heading, self.summary, grow=self.summary)
        top.addStretch(0)  # keeps the heading on the left while the summary is hidden
        self.setLayout(column(top, body))
        self.heading.toggled.connect(lambda shown: preferences.setValue(key, shown))
        self.heading.toggled.connect(self._show)
        self._show(self.heading.isChecked())

    def unfold(self) -> None:
        self.heading.setChecked(True)

    def _show(self, shown: bool) -> None:
        self.heading.setIcon(theme.icon("unfolded" if shown else "folded"))
        self._body.setVisible(shown)
        self.summary.setVisible(not shown)
