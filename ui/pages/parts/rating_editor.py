"""The migration matrix, the forward curves or the typed loan values."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction

from limitdesk.study.editing import rating_edits
from limitdesk.study.study import Axis

from ...document.figures import Figures
from ...widgets import action, ask_text, column, label
from .grid_editor import WHOLE_TABLE, GridEditor


class RatingEditor(GridEditor):
    """This editor takes a table whose rows or columns are ratings."""

    def __init__(self, figures: Figures, table: str, when_empty: str) -> None:
        super().__init__(figures, table)
        self.empty = label(when_empty, "hint")
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.view.viewport().setLayout(column(self.empty, margin=40))

    def refresh(self) -> None:
        self.model.refresh()  # the page hears of an edit before the model does
        super().refresh()
        self.empty.setVisible(not (self.model.rows and self.model.columns))

    def own_tools(self) -> list[QAction]:
        tools = [action(self.view, "Paste table", self._paste_table, help=WHOLE_TABLE)]
        if self.table == "forward_curves":
            add_year = partial(self.document.edit, "Add year", rating_edits.add_year)
            tools.insert(0, action(self.view, "Add year", add_year))
        return tools


class MigrationEditor(RatingEditor):
    """This editor takes the migration matrix, whose ratings are those of the other tables too."""

    RENAME, DELETE = "Rename in every table", "Delete rating"

    def own_tools(self) -> list[QAction]:
        place = "Above the selected rating, or else as the worst."
        return [action(self.view, "Add rating", self._add_rating, help=place), *super().own_tools()]

    def _add_rating(self) -> None:
        before = next((self.model.rows[index.row()] for index in self.view.selectedIndexes()), None)
        if (name := ask_text(self, "Name of the new rating")) is not None:
            self.document.edit("Add rating", partial(rating_edits.add_rating, name=name, before=before))

    def _rename(self, axis: Axis, old: str) -> None:
        if (new := ask_text(self, "New name", old)) is not None:
            self.document.edit("Rename", partial(rating_edits.rename_rating, old=old, new=new))

    def _delete(self, axis: Axis, names: list[str]) -> None:
        self.document.edit("Delete", partial(rating_edits.delete_ratings, names=names))
