"""The structure matrix. The names are a tree of their own, so that they stay put while the instruments scroll."""

from functools import partial

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtWidgets import QAbstractItemView, QCheckBox, QSplitter

from limitdesk.faults import Fault
from limitdesk.study.editing import edits
from limitdesk.study.study import GRIDS

from ...document.figures import Figures
from ...models.hierarchy import HierarchyModel
from ...models.structure import StructureModel
from ...spreadsheet.pasting import paste_table
from ...spreadsheet.views import TreeView, fit_columns
from ...widgets import action, ask_text, choice, column, prose, row, search_box, tool
from ..frame.page import MARGIN, Page

TABLES = ("positions", "min_positions", "max_positions")
WHOLE_TABLE = "Replace this table by copied cells: a row for each instrument, a column for each book, and headings."


class PositionsTab(Page):
    """This tab edits what each book holds, and the bounds on a simulated trader's positions."""

    title = "Positions"

    def __init__(self, figures: Figures) -> None:
        super().__init__(figures)
        self.model = StructureModel(self.document)
        self.names, self.matrix = TreeView(HierarchyModel(self.document)), TreeView(self.model)
        self._filtered = False
        self.names.header().setStretchLastSection(True)
        self.names.setDragDropMode(QAbstractItemView.DragDropMode.InternalMove)
        self.names.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for view, other in ((self.names, self.matrix), (self.matrix, self.names)):
            view.setAlternatingRowColors(True)
            view.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
            view.verticalScrollBar().valueChanged.connect(other.verticalScrollBar().setValue)
            view.expanded.connect(partial(self._mirror, view, other, True))
            view.collapsed.connect(partial(self._mirror, view, other, False))
        self.matrix.selectionModel().currentChanged.connect(self._mark_row)
        self.matrix.cut_short.connect(self.matrix.widen, Qt.ConnectionType.QueuedConnection)
        self.table = choice("Table", {GRIDS[table].label: table for table in TABLES})
        self.table.currentIndexChanged.connect(lambda: self._narrow())
        self.book_filter = search_box("Filter portfolios", self._narrow)
        self.instrument_filter = search_box("Filter instruments", self._narrow)
        self.held_only = QCheckBox("Held instruments only")
        self.held_only.toggled.connect(self._narrow)
        self.add = action(self.matrix, "Add instrument", self._add, "Ins")
        self.rename = action(self.matrix, "Rename instrument", self._rename, "Ctrl+F2")
        self.delete = action(self.matrix, "Delete instrument", self._delete, "Ctrl+Del")
        action(self.matrix, "Paste table", self._paste_table, help=WHOLE_TABLE)
        self._hint = prose("", "hint")
        splitter = QSplitter(childrenCollapsible=False, handleWidth=1)
        splitter.addWidget(self.names)
        splitter.addWidget(self.matrix)
        splitter.setStretchFactor(1, 1)
        splitter.setSizes([240, 800])
        tools = row(
            self.table,
            self.book_filter,
            self.instrument_filter,
            self.held_only,
            None,
            *map(tool, (self.add, self.rename, self.delete)),
        )
        self.setLayout(column(tools, self._hint, splitter, margin=MARGIN, grow=splitter))
        self.document.replaced.connect(self._clear_filters)
        self.document.replaced.connect(lambda: self.table.setCurrentIndex(0))

    def refresh(self) -> None:
        self._narrow()

    def lead_to(self, fault: Fault) -> bool:
        if fault.table not in TABLES or (fault.column and fault.column not in self.document.study.hierarchy.books):
            return False
        self._clear_filters()
        self.table.setCurrentIndex(TABLES.index(fault.table))
        self._narrow()
        if fault.row in self.model.instruments:
            self.matrix.reveal(fault.column, 1 + self.model.instruments.index(fault.row))
        return True

    def _clear_filters(self) -> None:
        self.book_filter.clear()
        self.instrument_filter.clear()
        self.held_only.setChecked(False)

    def _narrow(self) -> None:
        hierarchy, wanted = self.model.hierarchy, self.book_filter.text().casefold()
        matches = (
            [name for name in hierarchy.names if wanted in name.casefold()] if wanted else hierarchy.children[None]
        )
        shown = {each for name in matches for each in (*hierarchy.subtree(name), *hierarchy.ancestors(name))}
        holders = [book for book in hierarchy.books if book in shown] if self.held_only.isChecked() else None
        self.model.narrow(self.table.currentData(), self.instrument_filter.text(), holders)
        filtered, self._filtered = self._filtered, bool(wanted)
        for view in (self.names, self.matrix) if wanted or filtered else ():
            for name in view.tree.hierarchy.names:
                index = view.tree.index_of(name)
                if view.isRowHidden(index.row(), index.parent()) == (name in shown):
                    view.setRowHidden(index.row(), index.parent(), name not in shown)
        self.matrix.hideColumn(0)
        fit_columns(self.matrix, self.model.instruments, "-00,000,000", first=1)
        if self.document.study.instrument_names and self.model.table != "positions":
            self._hint.setText(f"{GRIDS[self.model.table].help} Only Safety, Tolerated breaches uses this.")
        elif self.document.study.instrument_names:
            self._hint.setText(
                "Each book's quantity of each instrument; short is negative. A parent shows the sum of its books."
            )
        else:
            self._hint.setText(
                "No instruments yet; a study with P&L needs none. Add one, type the books' quantities, "
                "then give it a volatility or a history under Market data."
            )

    def _mirror(self, source: TreeView, other: TreeView, expanded: bool, index: QModelIndex) -> None:
        if not source.tree.hierarchy.is_book(name := source.tree.name(index)):
            other.setExpanded(other.tree.index_of(name), expanded)

    def _mark_row(self) -> None:
        self.names.setCurrentIndex(self.names.tree.index_of(self.matrix.current_name()))

    def _selected(self) -> list[str]:
        return [self.model.instruments[column - 1] for column in self.matrix.area().columns]

    def _paste_table(self) -> None:
        paste_table(self.figures, self.model.table)

    def _add(self) -> None:
        name = ask_text(self, "Name of the new instrument")
        if name is not None and self.document.edit("Add instrument", partial(edits.add_instrument, name=name)):
            self.lead_to(Fault("", "positions", name, self.model.hierarchy.books[0]))

    def _rename(self) -> None:
        for old in self._selected()[:1]:
            if (new := ask_text(self, "New name of the instrument", old)) is not None:
                self.document.edit("Rename instrument", partial(edits.rename_instrument, old=old, new=new))

    def _delete(self) -> None:
        self.document.edit("Delete instrument", partial(edits.delete_instruments, names=set(self._selected())))
