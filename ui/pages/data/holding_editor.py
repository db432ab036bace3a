"""The assets or the loans: a long table that scrolls, and grows to take what is pasted."""

from ...document.figures import Figures
from ...models.records import HoldingModel
from ...spreadsheet.pasting import paste_table
from ...spreadsheet.views import TableView
from ...widgets import action, tool
from ..parts.grid_editor import WHOLE_TABLE
from ..parts.record_editor import RecordEditor


class HoldingEditor(RecordEditor):
    """This editor takes the long tables of assets or loans."""

    model: HoldingModel

    def __init__(self, figures: Figures, table: str, hint: str, when_empty: str) -> None:
        model = HoldingModel(figures, table)
        super().__init__(model, table[:-1], model.blank, hint, TableView(model), when_empty)
        self.paste_table = action(self.view, "Paste table", lambda: paste_table(figures, table), help=WHOLE_TABLE)
        self.tools.addWidget(tool(self.paste_table))

    def refresh(self) -> None:
        self.model.refresh()  # the page hears of an edit before the model does
        self.delete.setEnabled(bool(self.model.records))
        if self.view.property("fitted") is None:  # only after a reset, so that dragged widths stay
            self.view.setProperty("fitted", True)
            self.view.resizeColumnsToContents()
            for place, key in enumerate(self.model.keys):
                least = self.fontMetrics().averageCharWidth() * (18 if key in ("name", "portfolio") else 10)
                self.view.setColumnWidth(place, max(self.view.columnWidth(place), least))
