"""What the window asks of a page."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from limitdesk.faults import Fault

from ...document.figures import Figures

MARGIN = 10


class Page(QWidget):
    """This is a page of the window or one of its tabs, refreshed only while it is shown."""

    title = ""

    def __init__(self, figures: Figures) -> None:
        super().__init__()
        self.figures, self.document, self.worker = figures, figures.document, figures.worker
        figures.shown.connect(self._refresh_if_shown)

    def refresh(self) -> None:
        """Follow the study and its figures. Called only while the page is shown."""

    def lead_to(self, fault: Fault) -> bool:
        """Show the fault's cell, if it is on this page."""
        return False

    def go_to(self, fault: Fault) -> None:
        """Show the fault's cell, on whichever page it is."""
        getattr(self.window(), "lead_to", self.lead_to)(fault)

    def waiting_hint(self, needed: str = "a proposal") -> str:
        """Why the study's figures are missing."""
        if self.figures.pending:
            return "Calculating…"
        if self.figures.errors:
            return f"This needs {needed}. The list at the foot of the window says what is missing."
        return "The calculation was cancelled. Recalculate (F9) starts it again."

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.refresh()

    def _refresh_if_shown(self) -> None:
        if self.isVisible():
            self.refresh()
