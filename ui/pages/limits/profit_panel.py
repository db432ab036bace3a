"""The selected book's profit curve, and its own table of points."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHeaderView, QWidget

from limitdesk.analyses.limits.profit_curve import profit_curve

from ... import theme
from ...document.figures import Figures
from ...models.profit_points import ProfitPointModel
from ...spreadsheet.views import TableView
from ...widgets import column, heading, label, prose

if TYPE_CHECKING:
    from ...plots.plot import Plot


class ProfitPanel(QWidget):
    """This panel plots the selected book's profit curve, and edits its points."""

    def __init__(self, figures: Figures) -> None:
        super().__init__()
        self._figures = figures
        self.points = ProfitPointModel(figures.document)
        self.table = TableView(self.points)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.setMaximumHeight(170)
        self._frame = QWidget()
        self._title = heading("")
        self._key = label("Solid: profit. Dashed: the hurdle. Square: today. Dot: the proposal.", "hint")
        self._hint = prose("", "hint")
        self._parts = (self._frame, self._key, self.table)
        layout = column(self._title, self._frame, self._key, self._hint, self.table, grow=self._frame)
        layout.addStretch(0)
        self.setLayout(layout)

    @cached_property
    def plot(self) -> "Plot":
        """Built late, since the first page should not wait for the plotting library."""
        from ...plots.plot import Plot

        plot = Plot(legend=False)
        self._frame.setLayout(column(plot.widget))
        return plot

    def show_book(self, name: str | None) -> None:
        book = name if name in self._figures.document.study.hierarchy.books else None
        if book != self.points.book:
            self.points.show(book)
        self._title.setText(book or "Profit curve")
        self._hint.setText(
            "Points typed here replace the formula."
            if book
            else "Select a book to see how its profit follows its limit."
        )
        for part in self._parts:
            part.setVisible(book is not None)
        if book:
            self._draw(book)

    def _draw(self, book: str) -> None:
        currency = self._figures.document.study.settings.currency
        self.plot.reset(*(f"{name} ({currency})" if currency else name for name in ("Limit", "Yearly profit")))
        if result := self._figures.current_limits:
            curve = profit_curve(result, book)
            self.plot.line(
                np.column_stack([curve.limits, curve.hurdles]), theme.MUTED, "Hurdle", style=Qt.PenStyle.DashLine
            )
            self.plot.line(np.column_stack([curve.limits, curve.profits]), theme.BLUE, "Profit", width=2)
            self.plot.marker(*curve.today, theme.ORANGE, "Today", symbol="s")
            self.plot.marker(*curve.proposal, theme.GREEN, "Proposal")
