"""What all the window's tables share: a model says how a cell looks and what typing into it does to the study."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from PySide6.QtCore import QAbstractItemModel, QModelIndex, QObject, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor, QFont

from limitdesk.faults import Fault, InputError
from limitdesk.files.values import parse_value
from limitdesk.formats import Kind, Value, exact
from limitdesk.study import Study
from limitdesk.study.fields import Field

from .. import theme
from ..document import Document
from ..widgets import tip

Index: TypeAlias = QModelIndex | QPersistentModelIndex
Typed: TypeAlias = Sequence[tuple[Index, str]]
Role = Qt.ItemDataRole
ROOT = QModelIndex()
NUMBER = Field("Number", Kind.NUMBER, "")
LEFT, RIGHT = (
    side | Qt.AlignmentFlag.AlignVCenter for side in (Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight)
)


@dataclass(slots=True)
class Cell:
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


def input_cell(field: Field, value: Value, text: str | None = None) -> Cell:
    typed = field.choices.get(str(value)) or exact(value, field.kind)
    figure = field.kind not in (Kind.TEXT, Kind.CHOICE, Kind.DATE)
    return Cell(typed if text is None else text, typed, figure, theme.TYPED if figure else None, choices=field.choices)


def parsed(field: Field, text: str, table: str, row: str, column: str) -> Value:
    try:
        return parse_value(field, text)
    except ValueError as error:
        raise InputError([Fault(str(error), table, row, column)]) from None


def parsed_number(text: str, table: str, row: str, column: str) -> float | None:
    value = parsed(NUMBER, text, table, row, column)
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
            return _role_of(self.header(section), role) if 0 <= section < self.columnCount() else None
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
        return editable and self.enter("Typing", [(index, str(value))])


def _role_of(cell: Cell, role: int) -> Any:
    if role == Role.DisplayRole:
        return cell.text
    if role == Role.EditRole:
        return cell.typed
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
    return tip(cell.help) if role == Role.ToolTipRole and cell.help else None
