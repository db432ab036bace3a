"""Tree and table views with the keys of a spreadsheet: Delete, copy, paste and fill down."""

from collections.abc import Iterator, Sequence

from PySide6.QtCore import QModelIndex, Qt, QTimer
from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView, QTreeView

from limitdesk.faults import InputError

from . import clipboard, numerals
from .delegate import ROW_PADDING, CellDelegate, cell_at
from .models.base import Cell, CellModel, StudyModel
from .models.hierarchy import HierarchyModel
from .numerals import Entry
from .widgets import action

Trigger = QAbstractItemView.EditTrigger


class TreeView(QTreeView):
    """Keeps its collapsed branches and its current cell when the hierarchy changes shape."""

    def __init__(self, model: HierarchyModel) -> None:
        super().__init__(uniformRowHeights=True, indentation=16, expandsOnDoubleClick=False)
        self.setTabKeyNavigation(True)
        self.tree = model
        self._collapsed: set[str] = set()
        self._current: tuple[str | None, int] = None, 0
        _spreadsheet(self, model)
        self.header().setStretchLastSection(False)
        self.header().setSectionsMovable(False)
        model.modelAboutToBeReset.connect(self._remember)
        model.modelReset.connect(self._restore)
        model.document.replaced.connect(self.expandAll)

    def current_name(self) -> str | None:
        return self.tree.name(self.currentIndex()) if self.currentIndex().isValid() else None

    def selected_names(self) -> list[str]:
        chosen = {self.tree.name(index) for index in self.selectedIndexes()}
        return [name for name in self.tree.hierarchy.names if name in chosen]

    def reveal(self, name: str, column: int = 0) -> QModelIndex:
        index = self.tree.index_of(name, column)
        for parent in self.tree.hierarchy.ancestors(name) if index.isValid() else ():
            self.expand(self.tree.index_of(parent))
        self.setCurrentIndex(index)
        self.scrollTo(index)
        return index

    def widest(self, column: int) -> int:
        """The width that the column needs; Qt's own hint sees only the rows in view."""
        bold = self.font()
        bold.setBold(True)
        metrics, hierarchy = {False: self.fontMetrics(), True: QFontMetrics(bold)}, self.tree.hierarchy
        widths = [0]
        for name in hierarchy.names:
            cell = self.tree.cell(self.tree.index_of(name, column))
            indent = 0 if column else self.indentation() * (hierarchy.depth[name] + 1)
            widths.append(metrics[cell.bold].horizontalAdvance(cell.shown()) + indent + 24 * bool(cell.icon))
        return max(widths) + 18

    def _remember(self) -> None:
        parents = (name for name in self.tree.hierarchy.names if not self.tree.hierarchy.is_book(name))
        self._collapsed = {name for name in parents if not self.isExpanded(self.tree.index_of(name))}
        self._current = self.current_name(), self.currentIndex().column()

    def _restore(self) -> None:
        self.expandAll()
        for name in self._collapsed:
            self.collapse(self.tree.index_of(name))
        current, column = self._current
        self.setCurrentIndex(self.tree.index_of(current, min(column, self.tree.columnCount() - 1)))


class TableView(QTableView):
    def __init__(self, model: CellModel, *, row_names: bool = False) -> None:
        super().__init__(wordWrap=False)
        _spreadsheet(self, model)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setResizeContentsPrecision(50)
        self.verticalHeader().setVisible(row_names)
        self.verticalHeader().setHighlightSections(False)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + ROW_PADDING)


class ResultView(TableView):
    """Columns fit their contents. With `whole`, it is as tall as its rows and leaves scrolling to the page."""

    def __init__(self, model: CellModel, *, whole: bool = False) -> None:
        super().__init__(model)
        self._model = model
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self._refit = QTimer(self, singleShot=True, interval=0)  # once the columns have found their widths
        if whole:
            self.setWordWrap(True)
            self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
            self._refit.timeout.connect(self._fit)
            for signal in (self.horizontalHeader().sectionResized, model.modelReset, model.dataChanged):
                signal.connect(lambda *_: self._refit.start())

    def stretch(self, *columns: int) -> None:
        for column in columns:
            if column < self.model().columnCount():
                self.horizontalHeader().setSectionResizeMode(column, QHeaderView.ResizeMode.Stretch)

    def _fit(self) -> None:
        last, header = self._model.columnCount() - 1, self.horizontalHeader()
        if last > 0 and not self._model.header(last).figure:  # words at the end take the room that is left
            self.stretch(last)
        self.resizeRowsToContents()
        slider = self.horizontalScrollBar().sizeHint().height() * (header.length() > self.viewport().width())
        self.setFixedHeight(
            header.sizeHint().height() + self.verticalHeader().length() + 2 * self.frameWidth() + slider
        )


def _spreadsheet(view: QTreeView | QTableView, model: CellModel) -> None:
    view.setModel(model)
    model.modelReset.connect(lambda: view.setProperty("fitted", None))
    view.setItemDelegate(CellDelegate(view))
    view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectItems)
    view.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
    view.setEditTriggers(Trigger.DoubleClicked | Trigger.EditKeyPressed | Trigger.AnyKeyPressed)
    view.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
    view.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
    action(view, "Copy", lambda: _copy(view), "Ctrl+C")
    if isinstance(model, StudyModel):
        action(view, "Paste", lambda: _paste(view, model), "Ctrl+V")
        action(view, "Fill down", lambda: _fill_down(view, model), "Ctrl+D")
        action(view, "Clear cells", lambda: _clear(view, model), "Del")


def _clear(view: QTreeView | QTableView, model: StudyModel) -> None:
    names = isinstance(view, QTreeView)  # a portfolio keeps its name
    cells = [index for index in view.selectedIndexes() if cell_at(index).typed and (index.column() or not names)]
    if cells:
        model.enter("Clear cells", [(index, "") for index in cells])


def _copy(view: QTreeView | QTableView) -> None:
    chosen = set(view.selectedIndexes())
    columns = sorted({index.column() for index in chosen})
    top = view.model().index(0, 0)
    rows = [[row.siblingAtColumn(column) for column in columns] for row in _downwards(view, top)] if chosen else []
    if rows := [row for row in rows if not chosen.isdisjoint(row)]:
        clipboard.put([[cell_at(index) if index in chosen else Cell() for index in row] for row in rows])


def _paste(view: QTreeView | QTableView, model: StudyModel) -> None:
    if not (chosen := view.selectedIndexes()):
        return
    corner = min(chosen, key=lambda index: (view.visualRect(index).top(), index.column()))
    columns = [c for c in range(corner.column(), model.columnCount()) if not view.isColumnHidden(c)]
    if not (block := pasted_block(model, columns)):
        return
    if len(block) == 1 and len(block[0]) == 1:  # one value fills the selection
        cells = [(index, block[0][0]) for index in chosen if cell_at(index).typed is not None]
    else:
        rows = [row for row, _ in zip(_downwards(view, corner), block, strict=False)]
        if len(rows) < len(block) or len(columns) < max(map(len, block)):
            model.document.refused.emit("Nothing was pasted: the block runs over the edge of the table.")
            return
        cells = [
            (row.siblingAtColumn(column), text)
            for row, texts in zip(rows, block, strict=True)
            for column, text in zip(columns, texts, strict=False)
        ]
        if any(cell_at(index).typed is None and not _repeats(cell_at(index), text) for index, text in cells):
            model.document.refused.emit("Nothing was pasted: the block covers cells that are calculated.")
            return
        cells = [(index, text) for index, text in cells if cell_at(index).typed is not None]
    model.enter("Paste", cells)


def pasted_block(model: StudyModel, columns: Sequence[int]) -> list[list[Entry]]:
    """The clipboard, read for these columns. Empty if it was refused."""
    try:
        return clipboard.block(lambda place: place < len(columns) and model.header(columns[place]).figure)
    except InputError as error:
        model.document.refused.emit(error.faults[0].message)
        return []


def _repeats(cell: Cell, text: str) -> bool:
    return text.strip() in ("", cell.text.strip(), cell.shown().strip(), cell.in_full().strip())


def _fill_down(view: QTreeView | QTableView, model: StudyModel) -> None:
    """Each column's top selected cell goes into those below it; a lone cell takes the one above."""
    chosen, cells = set(view.selectedIndexes()), []
    rows = list(_downwards(view, model.index(0, 0)))
    for column in sorted({index.column() for index in chosen}):
        line = [row.siblingAtColumn(column) for row in rows]
        places = [place for place, index in enumerate(line) if index in chosen]
        if len(places) == 1 and places[0]:
            places.insert(0, places[0] - 1)
        targets = [line[place] for place in places[1:] if cell_at(line[place]).typed is not None]
        cells += [(index, cell_at(line[places[0]]).entry()) for index in targets]
    if cells:
        model.enter("Fill down", cells)
    else:
        model.document.refused.emit("Nothing was filled: select a cell and the inputs below it.")


def _downwards(view: QTreeView | QTableView, start: QModelIndex) -> Iterator[QModelIndex]:
    """The visible rows from this one on."""
    row = start.siblingAtColumn(0)
    while row.isValid():
        yield row
        row = view.indexBelow(row) if isinstance(view, QTreeView) else row.siblingAtRow(row.row() + 1)


def fit_columns(view: QTreeView | QTableView, names: Sequence[str], widest: str, first: int = 0) -> None:
    """Wide enough for each name and for a figure like `widest`, without measuring thousands of cells."""
    unit = " (m)" * bool(numerals.style.power)
    if view.property("fitted") != [*names, widest, unit]:
        view.setProperty("fitted", [*names, widest, unit])
        metrics = view.fontMetrics()
        least = metrics.horizontalAdvance(widest)
        for place, name in enumerate(names, first):
            view.setColumnWidth(place, 16 + min(260, max(least, metrics.horizontalAdvance(name + unit))))
