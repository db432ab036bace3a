"""A sheet made from some of a file's rows and columns."""

from collections.abc import Sequence
from dataclasses import dataclass

from limitdesk.files.sheets.sheet import Sheet


@dataclass
class Excerpt(Sheet):
    """An excerpt knows where its cells stand in the file, for messages. A sum stands where its first trade does."""

    file_rows: Sequence[int] = ()
    file_columns: Sequence[int] = ()

    def in_file(self, at: tuple[int, int]) -> tuple[int, int]:
        row, column = at
        return self.file_rows[min(row, len(self.file_rows) - 1)], self.file_columns[
            min(column, len(self.file_columns) - 1)
        ]

    def place(self, at: tuple[int, int]) -> str:
        return super().place(self.in_file(at))
