"""A sheet made from some of a file's rows and columns."""

from collections.abc import Sequence
from dataclasses import dataclass

from limitdesk.files.sheets.sheet import Sheet, address


@dataclass
class Excerpt(Sheet):
    """An excerpt knows where its cells stand in the file, for messages. A sum stands where its first trade does."""

    file_rows: Sequence[int] = ()
    file_columns: Sequence[int] = ()

    def address(self, at: tuple[int, int]) -> str:
        row, column = at[::-1] if self.turned else (at[0], at[1] + self.left)
        rows, columns = self.file_rows, self.file_columns
        return address((rows[min(row, len(rows) - 1)], columns[min(column, len(columns) - 1)]))
