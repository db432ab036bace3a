"""Asking the user what a file leaves open."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QInputDialog, QLabel, QWidget

from limitdesk.files.ambiguity import QUESTIONS, AmbiguousInputError, without_option

from .. import widgets
from ..document.figures import faults_of


def reasons(error: Exception) -> str:
    return without_option("\n".join(map(str, faults_of(error))))


def ask(window: QWidget, error: AmbiguousInputError) -> dict[str, str]:
    """The reader's option with the user's answer; empty for Cancel."""
    question, answers = f"{reasons(error)}\n\n{QUESTIONS[error.option]}", list(error.answers)
    answer = widgets.ask(window, question, answers) if len(answers) <= 2 else choose(window, question, answers)
    return {error.option: error.answers[answer]} if answer else {}


def choose(window: QWidget, question: str, answers: list[str]) -> str | None:
    """From a list, where there are too many answers for buttons."""
    dialog = QInputDialog(window)
    dialog.setWindowTitle("LimitDesk")
    dialog.setOption(QInputDialog.InputDialogOption.UseListViewForComboBoxItems)
    dialog.setComboBoxItems(answers)
    dialog.setLabelText(question)
    for label in dialog.findChildren(QLabel):
        label.setTextFormat(Qt.TextFormat.PlainText)
        label.setWordWrap(True)
    dialog.resize(520, 440)
    answer = dialog.textValue() if dialog.exec() else None
    dialog.deleteLater()
    return answer
