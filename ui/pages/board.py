"""The board's choice on one page: how safe, how much capital idle, and how the limits were used."""

from PySide6.QtWidgets import QTabWidget

from limitdesk.faults import Fault

from ..figures import Figures
from ..files import Files
from ..widgets import column
from .page import Page
from .plans import PlansPage
from .review import ReviewPage
from .stress import StressPage
from .tradeoff import TradeOffPage


class BoardPage(Page):
    title = "Board"

    def __init__(self, figures: Figures, files: Files) -> None:
        super().__init__(figures)
        self.tabs = QTabWidget(documentMode=True)
        self.parts: dict[str, Page] = {}
        for kind in (StressPage, TradeOffPage, ReviewPage, PlansPage):
            self.parts[kind.title] = kind(figures, files)
            self.tabs.addTab(self.parts[kind.title], kind.title)
        self.setLayout(column(self.tabs))

    def show_tab(self, title: str) -> Page:
        self.tabs.setCurrentWidget(self.parts[title])
        return self.parts[title]

    def lead_to(self, fault: Fault) -> bool:
        title = next((title for title, part in self.parts.items() if part.lead_to(fault)), None)
        return bool(title and self.show_tab(title))
