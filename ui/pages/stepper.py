"""The panel beside the plots of the Reallocation page."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QPushButton, QSlider, QWidget

from limitdesk.analyses.reallocation.steps import PathResult
from limitdesk.reports.reallocation.steps import step_in_words

from ..document.document import Document
from ..models.step import StepModel
from ..spreadsheet.views import TreeView
from ..widgets import column, prose, row

WIDEST_NAME = 200  # pixels


class StepPanel(QWidget):
    """This panel chooses a path and one of its steps, and shows the limits that the step puts in force."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.choice, self.slider = QComboBox(), QSlider(Qt.Orientation.Horizontal)
        self.slider.setPageStep(1)
        self.slider.setTickPosition(QSlider.TickPosition.TicksBelow)
        self.apply, self.words = QPushButton("Apply this step"), prose("", "hint")
        self.words.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self.model = StepModel(document)
        self.tree = TreeView(self.model)
        self.tree.setIndentation(12)
        tools = row(self.choice, self.apply, grow=self.choice)
        self.setLayout(column(tools, self.slider, self.words, self.tree, grow=self.tree))

    @property
    def selected(self) -> str:
        index = self.tree.currentIndex()
        return self.model.name(index) if index.isValid() else ""

    def offer(self, names: Sequence[str]) -> None:
        chosen = self.choice.currentText()
        self.choice.clear()
        self.choice.addItems(names)
        self.choice.setCurrentIndex(max(0, self.choice.findText(chosen)))

    def start(self, path: PathResult) -> None:
        """At the first step, with columns that are wide enough for any."""
        self.slider.setRange(0, len(path.steps) - 1)
        self.slider.setValue(1)
        self.model.show(path, self.slider.value())
        figures = max(self.tree.widest(1) + 12, self.tree.header().sectionSizeHint(3))
        widths = [min(self.tree.widest(0), WIDEST_NAME), figures, figures, figures]
        for place, width in enumerate(widths):
            self.tree.setColumnWidth(place, width)
        self.setMinimumWidth(sum(widths) + self.tree.verticalScrollBar().sizeHint().width() + 6)

    def follow(self, path: PathResult | None, *, current: bool) -> int:
        """Show the slider's step, and return its number."""
        number = min(self.slider.value(), len(path.steps) - 1) if path else 0
        self.model.show(path, number)
        self.words.setText(step_in_words(path, number) if path else "")
        self.apply.setEnabled(current and number > 0)
        return number
