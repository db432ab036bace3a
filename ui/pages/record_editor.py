"""A table of named records, with Add and Delete."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QWidget

from limitdesk.faults import Fault
from limitdesk.study import edits

from ..models.records import RecordModel
from ..views import ResultView
from ..widgets import action, column, label, row, tool


class RecordEditor(QWidget):
    def __init__(self, model: RecordModel, noun: str, make: Callable[[str], object], hint: str) -> None:
        super().__init__()
        self.model, self._noun, self._make = model, noun, make
        self.view = ResultView(model, whole=True)
        self.view.horizontalHeader().setMinimumSectionSize(11 * self.fontMetrics().averageCharWidth())
        self.add = action(self.view, f"Add {noun}", self._add, "Ins")
        self.delete = action(self.view, f"Delete {noun}", self._delete, "Ctrl+Del")
        words = label(hint, "hint")
        self.setLayout(column(row(words, tool(self.add), tool(self.delete), grow=words), self.view))

    def lead_to(self, fault: Fault) -> bool:
        names, keys = [record.name for record in self.model.records], self.model.keys
        if fault.table == self.model.table and fault.row in names:
            self.view.setCurrentIndex(
                self.model.index(names.index(fault.row), keys.index(fault.column) if fault.column in keys else 0)
            )
            self.view.setFocus()
        return fault.table == self.model.table

    def _add(self) -> None:
        name = edits.unused_name(f"New {self._noun}", [record.name for record in self.model.records])
        self._set(self.add.text(), [*self.model.records, self._make(name)])
        self.lead_to(Fault("", self.model.table, name))
        self.view.edit(self.view.currentIndex())

    def _delete(self) -> None:
        if chosen := {index.row() for index in self.view.selectedIndexes()}:
            self._set(
                self.delete.text(), [each for place, each in enumerate(self.model.records) if place not in chosen]
            )

    def _set(self, undo_label: str, records: list[object]) -> None:
        self.model.document.edit(undo_label, partial(edits.set_records, table=self.model.table, records=records))
