"""The migration matrix and the forward curves."""

from functools import partial

from PySide6.QtGui import QAction

from limitdesk.study.editing import rating_edits
from limitdesk.study.study import Axis

from ...widgets import action, ask_text
from ..parts.grid_editor import GridEditor


class CurveEditor(GridEditor):
    """This editor takes each rating's forward curve."""

    def own_tools(self) -> list[QAction]:
        return [action(self.view, "Add year", partial(self.document.edit, "Add year", rating_edits.add_year))]


class MigrationEditor(GridEditor):
    """This editor takes the migration matrix, whose ratings are those of the other tables too."""

    RENAME, DELETE = "Rename in every table", "Delete rating"

    def own_tools(self) -> list[QAction]:
        place = "Above the selected rating, or else as the worst."
        return [action(self.view, "Add rating", self._add_rating, help=place)]

    def _add_rating(self) -> None:
        before = next((self.model.rows[index.row()] for index in self.view.selectedIndexes()), None)
        if (name := ask_text(self, "Name of the new rating")) is not None:
            self.document.edit("Add rating", partial(rating_edits.add_rating, name=name, before=before))

    def _rename(self, axis: Axis, old: str) -> None:
        if (new := ask_text(self, "New name", old)) is not None:
            self.document.edit("Rename", partial(rating_edits.rename_rating, old=old, new=new))

    def _delete(self, axis: Axis, names: list[str]) -> None:
        self.document.edit("Delete", partial(rating_edits.delete_ratings, names=names))
