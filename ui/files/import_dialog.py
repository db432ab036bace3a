"""A preview of foreign files, in which the user says which sheets to take and what each column is."""

from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QDialog, QListWidget, QListWidgetItem, QSpinBox, QWidget

from limitdesk.faults import Fault, listed
from limitdesk.files.ambiguity import ANSWERS
from limitdesk.files.importing.mapped_import import Choice, fitting
from limitdesk.files.importing.mapping import ColumnMapping, units_of
from limitdesk.files.importing.previews import Preview, recognised
from limitdesk.files.importing.refresh import DATA_TABLES
from limitdesk.files.tables.layout import SEARCHED_ROWS
from limitdesk.study.study import GRIDS

from ..bars import Notice
from ..widgets import button, choice, column, label, panel, row, select
from .column_table import ColumnTable

TABLES = {"portfolios": "Hierarchy"} | {t: GRIDS[t].label if t in GRIDS else t.capitalize() for t in DATA_TABLES}
READINGS = {"decimal_mark": "Numbers", "date_order": "Dates", "unit": "Unit"}  # labels, by the reader's option

_SIGNS = {"Gains": "gains", "Losses": "losses"}


class ImportDialog(QDialog):
    """This dialog previews the sheets of foreign files, and lets the user say what each column is."""

    asked = Signal()  # to import
    load_asked = Signal()  # a mapping from a file
    save_asked = Signal()

    def __init__(
        self, parent: QWidget, title: str, previews: list[Preview], encoding: str | None = None, needed: str = "pnl"
    ) -> None:
        """`needed` is the table to suggest for a sheet that says nothing of itself."""
        super().__init__(parent)
        self.setWindowTitle(f"Import {title}")
        self.resize(1280, 620)
        self._previews, self._encoding, self._needed = previews, encoding, needed
        self._said: dict[int, tuple[ColumnMapping, int]] = {}  # by sheet, with the header row
        self._place, self._filling = 0, False
        self.sheets = QListWidget()
        self.sheets.setMaximumWidth(self.fontMetrics().horizontalAdvance("n" * 24))
        self.sheets.setAccessibleName("Sheets")
        self.table = choice("Import as", {text: table for table, text in TABLES.items()})
        self.header = QSpinBox(minimum=1)
        self.header.setAccessibleName("Header row")
        self.readings = {key: choice(name, {"From the file": None, **ANSWERS[key]}) for key, name in READINGS.items()}
        self.readings["unit"].setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.positive, self.add = choice("Positive figures are", _SIGNS), QCheckBox("Add to the study's table")
        self.cells, self.notice, self.unit_hint, self._extent = ColumnTable(), Notice(), label(name="hint"), label()
        self.confirm = button("Import", self.asked.emit, "primary")
        self.confirm.setDefault(True)
        self.load = button("Load mapping…", self.load_asked.emit)
        self.save = button("Save mapping…", self.save_asked.emit)
        for each in (self.load, self.save):
            each.setAutoDefault(False)
        self._lay_out()
        taken = recognised(previews) or previews[:1]
        for place, preview in enumerate(previews):
            is_taken = any(preview is each for each in taken)
            QListWidgetItem(self.sheets).setCheckState(Qt.CheckState.Checked if is_taken else Qt.CheckState.Unchecked)
            self._suggest(place)
        self.sheets.currentRowChanged.connect(self._show_sheet)
        self.sheets.itemChanged.connect(self._count)
        self.table.currentIndexChanged.connect(self._start_again)
        self.header.valueChanged.connect(self._start_again)
        for box in (*self.readings.values(), self.positive):
            box.currentIndexChanged.connect(self._keep)
        self.add.toggled.connect(self._keep)
        self.cells.changed.connect(self._keep)
        self.sheets.setCurrentRow(self._taken[0])
        if faults := previews[0].top.warnings:
            self.notice.warn("\n".join(map(str, faults)))

    @property
    def choices(self) -> list[Choice]:
        """Of the sheets that are ticked."""
        return [self._previews[place].choice(*self._said[place]) for place in self._taken]

    def use(self, mappings: list[ColumnMapping]) -> bool:
        """Give each sheet the first of these mappings that fits it, and say whether any did."""
        fits = {at: fit for at, each in enumerate(self._previews) for fit in fitting(each.name, each.top, mappings)[:1]}
        for place, (mapping, header) in fits.items():
            self._previews[place] = replace(self._previews[place], mapping=mapping, header=header, table=mapping.table)
            self._suggest(place)
            self.sheets.item(place).setCheckState(Qt.CheckState.Checked)
        self._show_sheet(self._place)
        return bool(fits)

    def show_sheet_of(self, fault: Fault) -> None:
        """The one that the fault names, or else the first of its table."""
        places = [place for place in self._taken if self._said[place][0].table == fault.table]
        for place in ([at for at in places if self._previews[at].top.source in fault.message] or places)[:1]:
            self.sheets.setCurrentRow(place)

    @property
    def _taken(self) -> list[int]:
        return [at for at in range(self.sheets.count()) if self.sheets.item(at).checkState() is Qt.CheckState.Checked]

    def _lay_out(self) -> None:
        def named(widget: QWidget) -> QWidget:
            return panel(row(label(widget.accessibleName(), wrap=False), widget))

        self._unit, self._sign = named(self.readings["unit"]), named(self.positive)
        first = row(
            *map(named, (self.table, self.header, self.readings["decimal_mark"], self.readings["date_order"])), None
        )
        second = row(self._unit, self._sign, self.add, None)
        advice = label("Check above each column what it is. The choices are remembered for Refresh data.")
        sheet = column(first, second, self.unit_hint, advice, self.cells, grow=self.cells)
        middle = row(self.sheets, sheet, grow=sheet)
        bottom = row(self._extent, self.load, self.save, self.confirm, button("Cancel", self.reject), grow=self._extent)
        self.setLayout(column(middle, self.notice, bottom, margin=12, grow=middle))
        self.sheets.setVisible(len(self._previews) > 1)

    def _suggest(self, place: int, table: str | None = None, header: int | None = None) -> None:
        preview = self._previews[place]
        header = preview.header if header is None else header
        mapping = preview.suggestion(table or preview.table or self._needed, header)
        mapping = preview.choice(replace(mapping, encoding=self._encoding or mapping.encoding), header).mapping
        self._said[place] = mapping, header
        shown = f"{preview.name}: {TABLES[mapping.table]}" if table or preview.table else preview.name
        self.sheets.item(place).setText(shown)

    def _start_again(self) -> None:
        if not self._filling:
            self._suggest(self._place, self.table.currentData(), self.header.value() - 1)
            self.sheets.item(self._place).setCheckState(Qt.CheckState.Checked)
            self._show_sheet(self._place)

    def _show_sheet(self, place: int) -> None:
        self._place, self._filling = place, True
        preview, (mapping, header) = self._previews[place], self._said[place]
        select(self.table, mapping.table)
        self.header.setMaximum(min(SEARCHED_ROWS, len(preview.top.rows)))
        self.header.setValue(header + 1)
        self._offer_units(mapping, header)
        for key, box in self.readings.items():
            select(box, getattr(mapping, key))
        select(self.positive, mapping.positive)
        self._sign.setVisible(mapping.table in ("pnl", "returns"))
        self.add.setChecked(mapping.add)
        self.cells.show_sheet(preview, mapping, header)
        self._filling = False
        self.notice.hide()
        self._keep()

    def _offer_units(self, mapping: ColumnMapping, header: int) -> None:
        stated, box = mapping.units_in(self._previews[self._place].top, header), self.readings["unit"]
        box.clear()
        box.addItem("As stated" if stated else "Not stated", None)
        for unit in units_of(mapping.table):
            box.addItem(unit.replace("_", " ").capitalize(), unit)
        self._unit.setVisible(box.count() > 1)

    def _keep(self) -> None:
        """What the boxes say, as the present sheet's mapping."""
        if self._filling:
            return
        (mapping, header), top = self._said[self._place], self._previews[self._place].top
        options = {key: box.currentData() for key, box in self.readings.items()}
        is_plain = self.positive.currentData() == "gains" and not mapping.loss_words_in(top, header)
        positive = None if is_plain else self.positive.currentData()
        mapping = replace(mapping, **options, roles=self.cells.roles, only=self.cells.only)
        mapping = replace(mapping, positive=positive, add=self.add.isChecked())
        if (stated := mapping.unit_in(top, header)) != mapping.stated_unit:  # other columns have been chosen
            mapping = replace(
                mapping,
                unit=stated or (None if mapping.unit == mapping.stated_unit else mapping.unit),
                stated_unit=stated,
            )
            self._said[self._place] = mapping, header
            self._show_sheet(self._place)
        self._said[self._place] = mapping, header
        words = list(dict.fromkeys(f"'{unit.words}'" for unit in mapping.units_in(top, header)))
        unstated = "The sheet states no unit. Unless you choose one, its figures are taken as they stand."
        self.unit_hint.setText(f"The sheet says {listed(words)}." if words else unstated)
        self.unit_hint.setVisible(bool(units_of(mapping.table)))
        self._count()

    def _count(self) -> None:
        taken = [self._said[place][0] for place in self._taken if place in self._said]
        tables = list(dict.fromkeys(TABLES[mapping.table] for mapping in taken if not mapping.add))
        replaced = f" The import replaces the study's {listed(tables)}; Undo brings back what was there."
        self._extent.setText(self.cells.extent + replaced * bool(tables))
        self.confirm.setText(f"Import {len(taken)} sheets" if len(taken) > 1 else "Import")
        self.confirm.setEnabled(bool(taken))
