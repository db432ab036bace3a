"""A preview of a foreign file, in which the user says what each column is."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QDialog, QSpinBox, QTableWidget, QTableWidgetItem, QWidget

from limitdesk.files.ambiguity import ANSWERS
from limitdesk.files.importing.mapped_import import Preview, fitting
from limitdesk.files.importing.mapping import TOP_ROWS, ColumnMapping, headings, roles_of, suggested_roles
from limitdesk.files.importing.refresh import DATA_TABLES
from limitdesk.files.schema import table_named
from limitdesk.files.sheets.sheet import Unreadable, address, text_of
from limitdesk.study.study import GRIDS

from ..bars import Notice
from ..widgets import button, column, label, row

TABLES = {"portfolios": "Hierarchy"} | {t: GRIDS[t].label if t in GRIDS else t.capitalize() for t in DATA_TABLES}
READINGS = {"decimal_mark": "Numbers", "date_order": "Dates"}  # labels, by the reader's option
MOST_COLUMNS = 200  # that are shown; a box for each of thousands would freeze the window


class ImportDialog(QDialog):
    """This dialog previews a foreign file, and lets the user say what each column is."""

    asked = Signal()  # to import
    load_asked = Signal()  # a mapping from a file
    save_asked = Signal()

    def __init__(
        self, parent: QWidget, file_name: str, previews: list[Preview], encoding: str | None = None, needed: str = "pnl"
    ) -> None:
        """`needed` is the table to suggest for a sheet that says nothing of itself."""
        super().__init__(parent)
        self.setWindowTitle(f"Import {file_name}")
        self.resize(980, 580)
        self._previews, self._encoding, self._needed = previews, encoding, needed
        self._roles: dict[str, str] = {}
        self.boxes: dict[str, QComboBox] = {}  # by heading
        self.sheet = _choice("Sheet", {preview.name: preview.name for preview in previews})
        self.table = _choice("Import as", {text: table for table, text in TABLES.items()})
        self.header = QSpinBox(minimum=1)
        self.header.setAccessibleName("Header row")
        self.readings = {key: _choice(name, {"From the file": None, **ANSWERS[key]}) for key, name in READINGS.items()}
        self.cells, self.notice, self._extent = QTableWidget(), Notice(), label()
        self.cells.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.cells.setTabKeyNavigation(False)
        self.cells.horizontalHeader().setDefaultSectionSize(self.fontMetrics().horizontalAdvance("n" * 24))
        self.confirm = button("Import", self.asked.emit, "primary")
        self.confirm.setDefault(True)
        choices = [self.sheet, self.table, self.header, *self.readings.values()]
        top = row(*(part for each in choices for part in (label(each.accessibleName(), wrap=False), each)), None)
        advice = label("Say above each column what it is. The choice is remembered for Refresh data.")
        self.load = button("Load mapping…", self.load_asked.emit)
        self.save = button("Save mapping…", self.save_asked.emit)
        for each in (self.load, self.save):
            each.setAutoDefault(False)
        bottom = row(self._extent, self.load, self.save, self.confirm, button("Cancel", self.reject), grow=self._extent)
        self.setLayout(column(top, advice, self.cells, self.notice, bottom, margin=12, grow=self.cells))
        self.sheet.setCurrentIndex(next((place for place, preview in enumerate(previews) if preview.mapping), 0))
        self._show_sheet()
        self.sheet.currentIndexChanged.connect(self._show_sheet)
        self.table.currentIndexChanged.connect(self._show_cells)
        self.header.valueChanged.connect(self._show_cells)

    @property
    def mapping(self) -> ColumnMapping:
        roles = self._roles | {heading: box.currentData() for heading, box in self.boxes.items()}
        options = {key: box.currentData() for key, box in self.readings.items()}
        encoding = self._encoding or getattr(self._preview.mapping, "encoding", None)
        return ColumnMapping(self.table.currentData(), self._preview.name, roles, **options, encoding=encoding)

    @property
    def header_row(self) -> int:
        return self.header.value() - 1

    @property
    def _preview(self) -> Preview:
        return self._previews[self.sheet.currentIndex()]

    def use(self, mappings: list[ColumnMapping]) -> bool:
        """Show the first of these mappings that fits a sheet, the present one if it can."""
        places = sorted(range(len(self._previews)), key=lambda place: place != self.sheet.currentIndex())
        for place in places:
            preview = self._previews[place]
            for mapping, header in fitting(preview.name, preview.top, mappings)[:1]:
                self._previews[place] = replace(preview, mapping=mapping, header=header)
                self.sheet.setCurrentIndex(place)
                self._show_sheet()
                return True
        return False

    def _show_sheet(self) -> None:
        preview = self._preview
        table = preview.mapping.table if preview.mapping else table_named(preview.name)
        for widget in (self.table, self.header):
            widget.blockSignals(True)
        _select(self.table, table if table in TABLES else self._needed)
        self.header.setMaximum(min(TOP_ROWS, preview.rows))
        self.header.setValue(preview.header + 1)
        for widget in (self.table, self.header):
            widget.blockSignals(False)
        for key, box in self.readings.items():
            _select(box, getattr(preview.mapping, key, None))
        self._show_cells()

    def _show_cells(self) -> None:
        preview, table, header = self._preview, self.table.currentData(), self.header_row
        names, rows = headings(preview.top, header), preview.top.rows
        self._roles = suggested_roles(table, names)
        if preview.mapping and (preview.mapping.table, preview.header) == (table, header):
            self._roles = {name: preview.mapping.role_of(name) or "" for name in names}
        width = min(len(rows[0]), MOST_COLUMNS)
        self.cells.setRowCount(0)
        self.cells.setRowCount(len(rows) + 1)
        self.cells.setColumnCount(width)
        self.cells.setHorizontalHeaderLabels([address((0, place))[:-1] for place in range(width)])
        self.cells.setVerticalHeaderLabels(["", *(str(place + 1) for place in range(len(rows)))])
        offered = {text: role for role, text in roles_of(table).items()}
        self.boxes = {name: _choice(name, offered) for name in names[:width]}
        for place, (name, box) in enumerate(self.boxes.items()):
            _select(box, self._roles[name])
            self.cells.setCellWidget(0, place, box)
        self.cells.resizeRowToContents(0)
        bold = self.cells.font()
        bold.setBold(True)
        for down, cells in enumerate(rows):
            for across, cell in enumerate(cells[:width]):
                item = QTableWidgetItem(cell.reason if isinstance(cell, Unreadable) else text_of(cell))
                if down == header:
                    item.setFont(bold)
                elif down < header:
                    item.setForeground(self.palette().placeholderText())
                self.cells.setItem(down + 1, across, item)
        extent = f"{len(rows):,} of {preview.rows:,} rows and {width:,} of {len(rows[0]):,} columns are shown."
        self._extent.setText(f"{extent} The import replaces the study's table; Undo brings it back.")
        self.notice.hide()


def _choice(name: str, values: dict[str, str | None] | dict[str, str]) -> QComboBox:
    box = QComboBox()
    box.setAccessibleName(name)
    for text, value in values.items():
        box.addItem(text, value)
    return box


def _select(box: QComboBox, value: str | None) -> None:
    box.setCurrentIndex(max(box.findData(value), 0))
