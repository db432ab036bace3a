"""The first page: where to start."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCommandLinkButton, QGridLayout, QListWidget, QListWidgetItem, QWidget

from limitdesk.examples.catalogue import EXAMPLES

from .. import theme
from ..files.actions import Files
from ..widgets import button, column, heading, label, panel, row, tip


class WelcomePage(QWidget):
    """This page offers the ways to start, while no study is open."""

    def __init__(self, files: Files, import_table: Callable[[], object], open_manual: Callable[[], object]) -> None:
        super().__init__()
        self._files = files
        starts = {
            "Open a study or workbook": ("Or drop it on this window. A workbook is never changed.", files.open),
            "Import tables": ("From your own workbook or files, as they are laid out.", import_table),
            "New study": ("Type a hierarchy and its figures here.", files.new),
            "Save an empty template": ("A workbook that explains every table, to fill in Excel.", files.save_template),
            "Read the manual": ("A first limit sheet in ten minutes. F1 opens it from any page.", open_manual),
        }
        self.buttons = {text: QCommandLinkButton(text, description) for text, (description, _) in starts.items()}
        for text, (_, start) in starts.items():
            self.buttons[text].clicked.connect(lambda _checked=False, start=start: start())
            self.buttons[text].setMinimumWidth(420)
            self.buttons[text].setIcon(theme.icon("start"))
        offered = {name: example for name, example in EXAMPLES.items() if example.realistic}
        self.examples = {name: button(e.label, partial(files.open_example, name)) for name, e in offered.items()}
        examples = QGridLayout()
        examples.setHorizontalSpacing(12)
        examples.setColumnStretch(1, 1)
        for line, (name, example) in enumerate(offered.items()):
            examples.addWidget(self.examples[name], line, 0)
            examples.addWidget(label(example.summary, "hint", wrap=False), line, 1)
        self.recent = QListWidget()
        self.recent.setSpacing(3)
        self.recent.setMinimumWidth(360)
        self.recent.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.recent.itemActivated.connect(self._open)
        self._no_recent = label("Studies that you open or save will be listed here.", "hint")
        logo = label(wrap=False)
        logo.setPixmap(theme.icon("limitdesk").pixmap(56))
        title = column(label("LimitDesk", size=2.2, bold=True), label("Design risk limits that provably hold.", "hint"))
        left = column(heading("Start"), *self.buttons.values(), heading("Examples, on synthetic data"), examples, None)
        right = column(heading("Recent"), self._no_recent, self.recent, None)
        middle = column(row(logo, title, grow=title), row(left, right, margin=12))
        self.setLayout(column(None, row(None, panel(middle), None), None, None))
        files.recent_changed.connect(self._list_recent)
        self._list_recent()

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in self._files.recent:
            item = QListWidgetItem(f"{path.name}\n{path.parent}", self.recent)
            item.setData(Qt.ItemDataRole.UserRole, path)
            item.setToolTip(tip(str(path)))
        self.recent.setVisible(self.recent.count() > 0)
        self._no_recent.setVisible(self.recent.count() == 0)

    def _open(self, item: QListWidgetItem) -> None:
        self._files.open(item.data(Qt.ItemDataRole.UserRole))
