"""A sheet of which only the top has been read."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol

from limitdesk.files.sheets.sheet import Sheet

if TYPE_CHECKING:
    from .blocks import RowBlock

ROWS_ON_TOP = 200


class Stream(Protocol):
    """A stream reads one file, as often as it is asked to."""

    def blocks(self, sheet: Sheet, columns: Collection[int]) -> Iterator["RowBlock"]:
        """All the rows, with at least these columns. Warnings go to the sheet, whose top this stream has read."""

    def whole(self, table: str) -> Sheet:
        """Raises InputError beyond the limits on size."""


@dataclass
class LargeSheet(Sheet):
    """A large sheet holds the first rows of a file, and the stream that gives all of them."""

    stream: Stream | None = None
    total: int | None = None  # the file's rows, header included, if it tells

    def __getstate__(self) -> dict[str, Any]:
        """A preview leaves the worker without its stream, which would load pyarrow into the window."""
        return self.__dict__ | {"stream": None}


def whole(sheet: Sheet) -> Sheet:
    """With all its rows in memory."""
    return sheet.stream.whole(sheet.table) if isinstance(sheet, LargeSheet) and sheet.stream else sheet


def blocks_of(sheet: Sheet, start: int, columns: Collection[int]) -> Iterator["RowBlock"]:
    """The rows from `start` on, with at least these columns. No block is empty."""
    from .blocks import blocks_in_memory

    stream = sheet.stream if isinstance(sheet, LargeSheet) else None
    for block in stream.blocks(sheet, columns) if stream else blocks_in_memory(sheet.rows, 0):
        if len((block := block.where(block.rows >= start)).rows):
            yield block


def row_count(sheet: Sheet) -> int | None:
    """None where only reading the whole file would tell."""
    return sheet.total if isinstance(sheet, LargeSheet) else len(sheet.rows)
