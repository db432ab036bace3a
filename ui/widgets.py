"""Small building blocks. Qt guesses whether a string is HTML, so all text passes through here and stays text."""

import html
from collections.abc import Callable, Mapping
from typing import TypeVar

from PySide6.QtCore import QMargins, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QAbstractItemView,
    QBoxLayout,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QInputDialog,
    QLabel,
    QLayout,
    QLineEdit,
    QMessageBox,
    QPushButton,
    QScrollArea,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from .numerals import in_words

Part = QWidget | QLayout | None  # None is a spring
Widget = TypeVar("Widget", bound=QWidget)
FRAME = QMargins(4, 32, 4, 4)  # the title bar and borders, which Qt knows only once a window is shown


def styled(widget: Widget, name: str) -> Widget:
    """With the look that the style sheet has under this name."""
    widget.setObjectName(name)
    return widget


def label(text: str = "", name: str = "", *, wrap: bool = True, size: float = 0, bold: bool = False) -> QLabel:
    return _dressed(QLabel(), text, name, wrap, size, bold)


def prose(text: str = "", name: str = "", *, wrap: bool = True, size: float = 0) -> QLabel:
    """A label for the program's own sentences, whose figures it shows in the user's notation."""
    return _dressed(_Prose(), text, name, wrap, size, False)


class _Prose(QLabel):
    def setText(self, text: str) -> None:
        super().setText(in_words(text))


def _dressed(widget: QLabel, text: str, name: str, wrap: bool, size: float, bold: bool) -> QLabel:
    widget.setObjectName(name)
    widget.setWordWrap(wrap)
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    if size or bold:
        font = widget.font()
        font.setPointSizeF(font.pointSizeF() * (size or 1))
        font.setBold(bold)
        widget.setFont(font)
    return widget


def heading(text: str) -> QLabel:
    return label(text, size=1.1, bold=True)


def tip(text: str) -> str:
    """A tool tip that wraps and shows the text as it is."""
    return f"<p>{html.escape(text)}</p>" if text else ""


def caption(text: str) -> str:
    """For a button or menu, where & marks a shortcut."""
    return text.replace("&", "&&")


def button(text: str, clicked: Callable[[], object], name: str = "") -> QPushButton:
    widget = styled(QPushButton(text), name)
    widget.clicked.connect(lambda: clicked())
    return widget


def action(parent: QWidget, text: str, triggered: Callable[[], object], keys: str = "", help: str = "") -> QAction:
    """Its shortcut works while `parent` has the focus."""
    made = QAction(text, parent, toolTip=tip(f"{help} ({keys})" if help and keys else help))
    made.setShortcut(keys)
    made.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
    made.triggered.connect(lambda: triggered())
    parent.addAction(made)
    return made


def tool(default: QAction) -> QToolButton:
    widget = QToolButton()
    widget.setDefaultAction(default)
    return widget


def choice(name: str, values: Mapping[str, object]) -> QComboBox:
    """A box of these values, by their texts."""
    box = QComboBox()
    box.setAccessibleName(name)
    for text, value in values.items():
        box.addItem(text, value)
    return box


def select(box: QComboBox, value: object) -> None:
    box.setCurrentIndex(max(box.findData(value), 0))


def search_box(placeholder: str, changed: Callable[[], object]) -> QLineEdit:
    widget = QLineEdit(placeholderText=placeholder, clearButtonEnabled=True)
    widget.setMaximumWidth(220)
    widget.textChanged.connect(lambda: changed())
    return widget


def row(*parts: Part, margin: int = 0, grow: Part = None) -> QBoxLayout:
    return _fill(QHBoxLayout(), parts, margin, grow)


def column(*parts: Part, margin: int = 0, grow: Part = None) -> QBoxLayout:
    return _fill(QVBoxLayout(), parts, margin, grow)


def panel(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def scrolling(layout: QLayout) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setWidget(panel(layout))
    return area


def say_when_empty(view: QAbstractItemView, text: str) -> QLabel:
    """A sentence in the middle of a table, for as long as that has no cells."""
    words, model = label(text, "hint"), view.model()
    words.setAlignment(Qt.AlignmentFlag.AlignCenter)
    view.viewport().setLayout(column(words, margin=8))

    def follow() -> None:
        words.setHidden(bool(model.rowCount() and model.columnCount()))

    for signal in (model.modelReset, model.rowsInserted, model.rowsRemoved):
        signal.connect(follow)
    follow()
    return words


def fit_screen(window: QWidget) -> None:
    """Shrink a window that is not yet shown, and move it if it has a place, to lie in what the task bar leaves."""
    room = window.screen().availableGeometry() - FRAME
    if window.isMaximized() or window.isFullScreen():
        return
    window.resize(window.size().boundedTo(room.size()))
    if window.testAttribute(Qt.WidgetAttribute.WA_Moved):
        place = window.geometry()
        place.moveLeft(max(room.left(), min(place.left(), room.right() + 1 - place.width())))
        place.moveTop(max(room.top(), min(place.top(), room.bottom() + 1 - place.height())))
        window.setGeometry(place)


def ask(parent: QWidget, question: str, answers: list[str]) -> str | None:
    """The answer chosen, or None for Cancel."""
    box = QMessageBox(QMessageBox.Icon.Question, "LimitDesk", "", QMessageBox.StandardButton.Cancel, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(question)
    buttons = [box.addButton(caption(answer), QMessageBox.ButtonRole.AcceptRole) for answer in answers]
    box.setDefaultButton(buttons[0])
    box.exec()
    return next((answer for answer, each in zip(answers, buttons, strict=True) if each is box.clickedButton()), None)


def ask_text(parent: QWidget, prompt: str, text: str = "") -> str | None:
    answer, accepted = QInputDialog.getText(parent, "LimitDesk", prompt, text=text)
    return answer.strip() if accepted else None


def _fill(layout: QBoxLayout, parts: tuple[Part, ...], margin: int, grow: Part) -> QBoxLayout:
    layout.setContentsMargins(margin, margin, margin, margin)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part, int(part is grow))
        else:
            layout.addWidget(part, int(part is grow))
    return layout
