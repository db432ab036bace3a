"""The assets or the loans: a long table that scrolls, and grows to take what is pasted."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from limitdesk.files.reader import read_pasted
from limitdesk.study import Study, edits

from ..figures import Figures
from ..models.records import HoldingModel
from ..views import TableView, pasted_block
from ..widgets import action, column, label, tool
from .record_editor import RecordEditor

WHOLE_TABLE = "Replace this table by cells copied from a spreadsheet, with their headings."


class HoldingEditor(RecordEditor):
    model: HoldingModel

    def __init__(self, figures: Figures, table: str, hint: str, when_empty: str) -> None:
        model = HoldingModel(figures, table)
        super().__init__(model, table[:-1], model.blank, hint, TableView(model))
        self.paste_table = action(self.view, "Paste table", self._paste_table, help=WHOLE_TABLE)
        self.tools.addWidget(tool(self.paste_table))
        self._paste_within = next(each for each in self.view.actions() if each.text() == "Paste")
        self.paste = action(self.view, "Paste", self._paste, "Ctrl+V")
        self.view.insertAction(self._paste_within, self.paste)
        self.view.removeAction(self._paste_within)
        self.empty = label(when_empty, "hint")
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.view.viewport().setLayout(column(self.empty, margin=40))
        self.setContentsMargins(6, 6, 6, 6)

    def refresh(self) -> None:
        self.model.refresh()  # the page hears of an edit before the model does
        self.empty.setVisible(not self.model.records)
        self.delete.setEnabled(bool(self.model.records))
        if self.view.property("fitted") is None:  # only after a reset, so that dragged widths stay
            self.view.setProperty("fitted", True)
            self.view.resizeColumnsToContents()
            for place, key in enumerate(self.model.keys):
                least = self.fontMetrics().averageCharWidth() * (18 if key in ("name", "portfolio") else 10)
                self.view.setColumnWidth(place, max(self.view.columnWidth(place), least))

    def _paste(self) -> None:
        """Without a selection the block goes below the last row."""
        ranges, model = self.view.selectionModel().selection().toList(), self.model
        top = min((each.top() for each in ranges), default=model.rowCount())
        left = min((each.left() for each in ranges), default=0)
        block = pasted_block(model, range(left, model.columnCount()))
        while block and not any(block[-1]):
            block.pop()
        if not block:
            return
        if not model.records and model.has_headings(block[0]):
            self._paste_table()
        elif left + max(map(len, block)) > model.columnCount():
            model.document.refused.emit("Nothing was pasted: the block runs over the edge of the table.")
        elif ranges and len(block) == len(block[0]) == 1:
            self._paste_within.trigger()  # one value fills the selection
        else:
            cells = {(r, c): text for r, texts in enumerate(block, top) for c, text in enumerate(texts, left)}
            model.document.edit("Paste", lambda study: model.with_texts(self._grown(study, top + len(block)), cells))

    def _grown(self, study: Study, rows: int) -> Study:
        records = self.model.records
        names = edits.unused_names(f"New {self._noun}", {record.name for record in records})
        added = [self.model.blank(next(names)) for _ in range(rows - len(records))]
        return edits.set_records(study, self.model.table, [*records, *added])

    def _paste_table(self) -> None:
        text, table = QApplication.clipboard().text(), self.model.table
        self.model.document.edit("Paste table", lambda study: read_pasted(study, table, text))
