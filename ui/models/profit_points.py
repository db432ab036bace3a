"""One book's profit points, with an empty row at the end to type the next into."""

from dataclasses import replace
from typing import Any

from limitdesk.faults import Fault, refuse
from limitdesk.study import ProfitPoint, Study

from ..document.document import Document
from .base import AMOUNT, ROOT, Cell, Index, Parser, StudyModel, Typed, input_cell

KEYS = ("limit", "profit")


class ProfitPointModel(StudyModel):
    """This model shows one book's profit points, with an empty row to type the next into."""

    table, grows = "profit_points", True

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.book: str | None = None
        self._points: list[ProfitPoint] = []
        document.changed.connect(self._refresh)

    def show(self, book: str | None) -> None:
        self.beginResetModel()
        self.book, self._points = book, self._points_of(book)
        self.endResetModel()

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() or self.book is None else len(self._points) + 1

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(KEYS)

    def header(self, section: int) -> Cell:
        return Cell(("Limit", "Yearly profit")[section], in_unit=True)

    def fault(self, message: str, line: int, column: int) -> Fault:
        return Fault(message, self.table, self.book or "", KEYS[column])

    def describe(self, index: Index) -> Cell:
        points = self._points[index.row() : index.row() + 1]
        return input_cell(AMOUNT, getattr(points[0], KEYS[index.column()]) if points else None)

    def edited(self, study: Study, cells: Typed) -> Study:
        book = self.book or ""
        points, parser = list(self._points), Parser(self.table)
        points += [ProfitPoint(book)] * (max((index.row() for index, _ in cells), default=0) + 1 - len(points))
        for index, text in cells:
            key = KEYS[index.column()]
            change: dict[str, Any] = {key: parser.number(AMOUNT, text, book, key)}
            points[index.row()] = replace(points[index.row()], **change)
        refuse(parser.faults)
        filled = [point for point in points if point != ProfitPoint(book)]
        if filled == self._points:
            return study
        return replace(study, profit_points=(*(p for p in study.profit_points if p.portfolio != book), *filled))

    def _points_of(self, book: str | None) -> list[ProfitPoint]:
        return [point for point in self.document.study.profit_points if point.portfolio == book]

    def _refresh(self) -> None:
        points, known = self._points_of(self.book), len(self._points)
        if len(points) < known:
            self.show(self.book)
            return
        if len(points) > known:  # no reset, so that Tab goes on to the next cell
            self.beginInsertRows(ROOT, known + 1, len(points))
            self._points = points
            self.endInsertRows()
        self._points = points
        self.redraw()
