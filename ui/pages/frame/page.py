"""What the window asks of a page."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from limitdesk.faults import Fault

from ...document.figures import Figures

MARGIN = 10
NO_PROPOSAL = "This page needs a proposal. The list at the foot of the window says what is missing."


class Page(QWidget):
    """A page is one view of the study in the window, refreshed only while it is shown."""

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

    def waiting_hint(self) -> str:
        return "Calculating…" if self.figures.pending else NO_PROPOSAL

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.refresh()

    def _refresh_if_shown(self) -> None:
        if self.isVisible():
            self.refresh()
