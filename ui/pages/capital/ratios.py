"""The other ratios of profit to capital, as a tab of the Capital page."""

from typing import cast

from PySide6.QtWidgets import QBoxLayout

from ...document.figures import Figures
from ...files.actions import Files
from ...widgets import label, row
from ..parts.views import ViewChoice
from ..performance import PerformancePage


class RatiosTab(PerformancePage):
    """This tab offers the views of performance in a drop-down, since its page has a row of tabs already."""

    def __init__(self, figures: Figures, files: Files) -> None:
        super().__init__(figures, files)
        tabs, layout = self.tabs, cast(QBoxLayout, self.layout())
        tabs.tabBar().hide()
        self.view_choice = ViewChoice(tabs, [tabs.tabText(place) for place in range(tabs.count())])
        layout.insertLayout(layout.indexOf(tabs), row(label("Show", wrap=False), self.view_choice, None))

    def refresh(self) -> None:
        super().refresh()
        for place in range(self.tabs.count()):
            self.view_choice.offer(place, self.tabs.isTabEnabled(place))
