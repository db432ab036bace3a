"""What all the window's tables share: a model says how a cell looks and what typing into it does to the study."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from PySide6.QtCore import QAbstractItemModel, QModelIndex, QObject, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor, QFont

from limitdesk.faults import Fault, InputError
from limitdesk.formats import Kind, Value, amount_decimals, exact, fixed
from limitdesk.reports.table import Column, Table
from limitdesk.study import Study
from limitdesk.study.fields import Field

from .. import numerals, theme
from ..document import Document
from ..numerals import Entry
from ..widgets import tip

Index: TypeAlias = QModelIndex | QPersistentModelIndex
Typed: TypeAlias = Sequence[tuple[Index, str]]
Role = Qt.ItemDataRole
ROOT = QModelIndex()
NUMBER, AMOUNT = Field("Number", Kind.NUMBER, ""), Field("Amount", Kind.AMOUNT, "")
LEFT, RIGHT = (
    side | Qt.AlignmentFlag.AlignVCenter for side in (Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight)
)


@dataclass(slots=True)
class Cell:
    """Its texts are in the engine's notation and in ones; its methods give them as the user has chosen."""

    text: str = ""
    typed: str | None = None  # what an editor starts with; None where the cell cannot be edited
    figure: bool = True
    colour: str | None = None
    background: QColor | str | None = None
    bold: bool = False
    outdated: bool = False
    icon: str | None = None
    help: str = ""
    choices: Mapping[str, str] | None = None
    bar: tuple[float, str] | None = None  # share of the width, and colour
    value: float | None = None  # of an input, with every digit
    in_unit: bool = False  # an amount, or the heading of amounts
    rounded: tuple[float, float, bool] | None = None  # the amount, its table's scale, and whether + shows
    words: bool = False  # the program's own text, with figures in it

    def shown(self) -> str:
        if self.words or not self.figure:
            return numerals.in_words(self.text) if self.words else self.text
        if not (self.in_unit and numerals.style.power and self.rounded):
            return self._translated(self.text)
        (value, scale, signed), unit = self.rounded, 10**numerals.style.power
        decimals = amount_decimals(100 * (scale or abs(value)) / unit)  # whoever picks a unit wants fewer digits
        return numerals.figure(fixed(value / unit, decimals, signed=signed))

    def ungrouped(self) -> str:
        return self.shown().replace(numerals.style.group, "")

    def in_full(self) -> str:
        """For an editor or a spreadsheet."""
        if not self.figure or (self.words and not self.typed):
            return self.typed or self.shown()
        return self._translated(self.typed or self.text)

    def entry(self) -> Entry:
        """What gives another cell exactly this one's content."""
        text = self.typed or self.text
        return Entry(text if self.value is None else numerals.every_digit(self.value, rate="%" in text), ".", 0)

    def _translated(self, text: str) -> str:
        return numerals.figure(numerals.in_unit(text) if self.in_unit else text)


def input_cell(field: Field, value: Value, text: str | None = None) -> Cell:
    typed = field.choices.get(str(value)) or exact(value, field.kind)
    figure = field.kind not in (Kind.TEXT, Kind.CHOICE, Kind.DATE)
    cell = Cell(typed if text is None else text, typed, figure, theme.TYPED if figure else None, choices=field.choices)
    cell.value, cell.in_unit = value if figure and isinstance(value, float) else None, field.kind is Kind.AMOUNT
    return cell


def input_text(field: Field, value: Value) -> str:
    """For a field outside a table, which is always in ones."""
    text = exact(value, field.kind)
    return numerals.figure(text) if isinstance(value, int | float) else text


def result_cell(table: Table, value: Value, column: Column) -> Cell:
    is_number = isinstance(value, int | float)
    cell = Cell(table.text(value, column), figure=column.is_figure, words=not is_number)
    if isinstance(value, int | float) and follows_unit(column):
        cell.in_unit, cell.rounded = True, (value, table.scale, column.signed)
    return cell


def result_heading(column: Column) -> Cell:
    return Cell(column.label, figure=column.is_figure, help=column.help, in_unit=follows_unit(column))


def follows_unit(column: Column) -> bool:
    """A column with decimals of its own holds counts, or prices per lot."""
    return column.kind is Kind.AMOUNT and column.decimals is None


def parsed(field: Field, text: str, table: str, row: str, column: str) -> Value:
    try:
        return numerals.read(field, text)
    except ValueError as error:
        raise InputError([Fault(str(error), table, row, column)]) from None


def parsed_number(text: str, table: str, row: str, column: str, field: Field = NUMBER) -> float | None:
    value = parsed(field, text, table, row, column)
    return value if isinstance(value, float) else None


class CellModel(QAbstractItemModel):
    """A flat table unless a subclass says otherwise."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._last: tuple[tuple[int, int, int], Cell] | None = None
        for signal in (self.dataChanged, self.modelReset):
            signal.connect(self._forget)

    def describe(self, index: Index) -> Cell:
        raise NotImplementedError

    def header(self, section: int) -> Cell:
        raise NotImplementedError

    def row_header(self, section: int) -> str:
        return str(section + 1)

    def cell(self, index: Index) -> Cell:
        """Painting asks for one role after another, so the last cell is kept."""
        place = index.internalId(), index.row(), index.column()
        if self._last is None or self._last[0] != place:
            self._last = place, self.describe(index)
        return self._last[1]

    def redraw(self) -> None:
        self._forget()
        if rows := self.rowCount():
            columns = self.columnCount()
            if columns:
                self.dataChanged.emit(self.index(0, 0), self.index(rows - 1, columns - 1))
                self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, columns - 1)

    def index(self, row: int, column: int, parent: Index = ROOT) -> QModelIndex:
        return self.createIndex(row, column) if self.hasIndex(row, column, parent) else QModelIndex()

    def parent(self, index: Index = ROOT) -> Any:
        return QModelIndex()

    def flags(self, index: Index) -> Qt.ItemFlag:
        if not index.isValid():
            return Qt.ItemFlag.NoItemFlags
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        return flags if self.cell(index).typed is None else flags | Qt.ItemFlag.ItemIsEditable

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        return _role_of(self.cell(index), role) if index.isValid() else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Horizontal:
            if not 0 <= section < self.columnCount():
                return None
            cell = self.header(section)
            if role != Role.DisplayRole:
                return _role_of(cell, role)
            unit = numerals.SUFFIXES.get(numerals.style.power) if cell.in_unit else None
            return numerals.in_words(cell.text) + (f" ({unit})" if unit else "")
        return self.row_header(section) if role == Role.DisplayRole and 0 <= section < self.rowCount() else None

    def _forget(self) -> None:
        self._last = None


class StudyModel(CellModel):
    """A table of the document that can be typed into."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.document = document

    def edited(self, study: Study, cells: Typed) -> Study:
        raise NotImplementedError

    def enter(self, label: str, cells: Typed) -> bool:
        """All the cells in one undo step, or none of them."""
        self._forget()
        return self.document.edit(label, lambda study: self.edited(study, cells))

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        editable = index.isValid() and role == Role.EditRole and self.cell(index).typed is not None
        return editable and self.enter("Typing", [(index, Entry(str(value)))])


def _role_of(cell: Cell, role: int) -> Any:
    if role == Role.DisplayRole:
        return cell.shown()
    if role == Role.EditRole:
        return cell.typed and cell.in_full()
    if role == Role.TextAlignmentRole:
        return RIGHT if cell.figure else LEFT
    if role == Role.ForegroundRole and (cell.outdated or cell.colour):
        return QColor(theme.OUTDATED if cell.outdated else cell.colour or "")
    if role == Role.BackgroundRole and cell.background is not None:
        return QColor(cell.background)
    if role == Role.FontRole and (cell.bold or cell.outdated):
        font = QFont()
        font.setBold(cell.bold)
        font.setItalic(cell.outdated)
        return font
    if role == Role.DecorationRole and cell.icon:
        return theme.icon(cell.icon)
    return tip(numerals.in_words(cell.help)) if role == Role.ToolTipRole and cell.help else None
