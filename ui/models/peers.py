"""The peer panel's estimate, kept up to date by the worker, and its coloured tables."""

import textwrap

from PySide6.QtCore import QObject, Signal

from limitdesk.analyses.peers import PeerResult, estimate_peer_correlations
from limitdesk.faults import Fault
from limitdesk.formats import fixed
from limitdesk.study import Grid

from .. import theme
from ..figures import Figures, faults_of
from ..worker import Job
from .base import Cell, Index
from .table import TableModel

HEADER_LETTERS = 11  # to a row, so that long names do not widen a matrix


class PeerEstimate(QObject):
    """A result outlives an edit of the peer tables, marked as outdated, until a new one arrives."""

    changed = Signal()

    def __init__(self, figures: Figures) -> None:
        super().__init__(figures)
        self._document, self._worker = figures.document, figures.worker
        self.result: PeerResult | None = None
        self.errors: tuple[Fault, ...] = ()
        self.pending = False
        self._asked: tuple[Grid, Grid] | None = None
        self._document.replaced.connect(self._forget)
        self._worker.cancelled.connect(self._stop)

    @property
    def current(self) -> PeerResult | None:
        return self.result if self.result and self.result.holds_for(self._document.study) else None

    def follow(self) -> None:
        """Estimate, unless these tables have been tried already."""
        study = self._document.study
        if (tables := (study.peer_returns, study.peer_mix)) == self._asked:
            return
        self._worker.withdraw("peers")
        self._asked, self.errors = tables, ()
        self.pending = all(tables) and not self.current
        if self.pending:
            label = "Estimating correlations"
            self._worker.submit(Job("peers", label, estimate_peer_correlations, (study,), self._done, self._failed))

    def retry(self) -> None:
        self._asked = None
        self.follow()
        self.changed.emit()

    def _done(self, result: PeerResult) -> None:
        self.result = result
        self._stop()

    def _failed(self, error: Exception) -> None:
        self.errors = faults_of(error)
        self._stop()

    def _stop(self) -> None:
        self.pending = False
        self.changed.emit()

    def _forget(self) -> None:
        self._worker.withdraw("peers")
        self.result, self.errors, self.pending, self._asked = None, (), False, None


class LineModel(TableModel):
    """Colours the figures that stand under a line, and shows their standard errors if it has them."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.errors: Grid | None = None

    def header(self, section: int) -> Cell:
        cell = super().header(section)
        cell.text = textwrap.fill(cell.text, HEADER_LETTERS, break_long_words=False)
        return cell

    def describe(self, index: Index) -> Cell:
        cell, row, column = super().describe(index), self.table.rows[index.row()], self.table.columns[index.column()]
        if column.key.startswith("line ") and isinstance(value := row[index.column()], float):
            cell.background = theme.PANEL if cell.outdated else theme.correlation_colour(value)
            if self.errors and (error := self.errors.cell(str(row[0]), column.label)) is not None:
                if row[0] == column.label:
                    return Cell("1", colour=theme.MUTED, background=theme.PANEL)
                cell.help = f"{row[0]} with {column.label}: {fixed(value, 4)}, standard error {fixed(error, 4)}"
                cell.text += f" ±{fixed(error, 3 if error < 0.005 else 2)}"
        return cell
