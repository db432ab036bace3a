"""The table of daily usage, which mostly arrives from a spreadsheet."""

from ...document.figures import Figures
from ..parts.grid_editor import GridTab

EMPTY = (
    "No usage yet. In a spreadsheet, lay out a column 'date', then a column of VaR for each book or parent.\n"
    "Copy it with its headings and choose Paste table, or name the sheet usage in the study's workbook."
)


class UsageTab(GridTab):
    """This tab edits the VaR that was reported for each day."""

    title = "Daily usage"

    def __init__(self, figures: Figures) -> None:
        super().__init__(figures, "usage", EMPTY)
