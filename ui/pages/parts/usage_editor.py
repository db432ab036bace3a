"""The table of daily usage, which mostly arrives from a spreadsheet."""

from PySide6.QtGui import QAction

from ...document.figures import Figures
from ...widgets import action
from .grid_editor import GridEditor

EMPTY = (
    "This table is empty. In a spreadsheet, lay out a column 'date', then a column of VaR for each book or parent. "
    "Copy it with its headings and choose Paste table, or name the sheet usage in the study's workbook."
)


class UsageEditor(GridEditor):
    """This editor takes the table of daily usage."""

    def __init__(self, figures: Figures) -> None:
        super().__init__(figures, "usage")

    def own_tools(self) -> list[QAction]:
        whole = "Replace this table by cells copied from a spreadsheet, with their headings."
        self.paste_table = action(self.view, "Paste table", self._paste_table, help=whole)
        return [self.paste_table]

    def refresh(self) -> None:
        self.model.refresh()  # the page hears of an edit before the model does
        super().refresh()
        self.hint.setText(self.model.layout.help if self.model.rows else EMPTY)
