"""The selected book's profit curve, and its own table of points."""

import numpy as np
from PySide6.QtWidgets import QHeaderView, QWidget

from limitdesk.analyses.profit import profit_curve

from .. import theme
from ..figures import Figures
from ..models.profit_points import ProfitPointModel
from ..plots import DASHED, Plot
from ..views import TableView
from ..widgets import column, heading, label, prose


class ProfitPanel(QWidget):
    def __init__(self, figures: Figures) -> None:
        super().__init__()
        self._figures = figures
        self.points = ProfitPointModel(figures.document)
        self.table = TableView(self.points)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.setMaximumHeight(170)
        self.plot = Plot(legend=False)
        self._title = heading("")
        self._key = label("Solid: profit. Dashed: the hurdle. Square: today. Dot: the proposal.", "hint")
        self._hint = prose("", "hint")
        self._parts = (self.plot.widget, self._key, self.table)
        layout = column(self._title, self.plot.widget, self._key, self._hint, self.table, grow=self.plot.widget)
        layout.addStretch(0)
        self.setLayout(layout)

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
        self.plot.reset("Limit", "Yearly profit")
        result = self._figures.current_limits
        if book and result:
            curve = profit_curve(result, book)
            self.plot.line(np.column_stack([curve.limits, curve.hurdles]), theme.MUTED, style=DASHED)
            self.plot.line(np.column_stack([curve.limits, curve.profits]), theme.BLUE, width=2)
            self.plot.marker(*curve.today, theme.ORANGE, symbol="s")
            self.plot.marker(*curve.proposal, theme.GREEN)
