"""One Parquet file to cells. Its headings count as row 1."""

from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from limitdesk.faults import Fault, InputError
from limitdesk.files.sheets.sheet import Cell, Sheet
from limitdesk.files.size_limits import check_cells

from .blocks import CELLS_AT_ONCE, Block, blocks_in_memory, cells_of
from .large_sheet import ROWS_ON_TOP, LargeSheet

_BUFFER = 1 << 16  # for each column; without one, a whole row group is read at once


class ParquetStream:
    """A Parquet stream gives a file's columns, with those of a pandas index first."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def top(self, table: str) -> Sheet:
        with self._opened(table) as file:
            layout = _layout(file)
            rows = _rows(layout, next(_batches(file, layout, range(len(layout)), ROWS_ON_TOP), None))
            total = file.metadata.num_rows + 1
        return LargeSheet(table, self._path.name, [_headings(layout), *rows], stream=self, total=total)

    def whole(self, table: str) -> Sheet:
        with self._opened(table) as file:
            layout = _layout(file)
            check_cells(file.metadata.num_rows + 1, max(len(layout), _values_in_row(file)), self._path.name, table)
            rows = chain.from_iterable(_rows(layout, block) for block in _batches(file, layout, range(len(layout))))
            return Sheet(table, self._path.name, [_headings(layout), *rows])

    def blocks(self, sheet: Sheet, columns: Collection[int]) -> Iterator[Block]:
        with self._opened(sheet.table) as file:
            layout = _layout(file)
            yield from blocks_in_memory([_headings(layout)], 0)
            yield from _batches(file, layout, columns)

    @contextmanager
    def _opened(self, table: str) -> Iterator[Any]:
        with self._path.open("rb") as source:  # so that pyarrow never takes the name for an address
            try:
                found = pq.read_metadata(source)
                labels = [each.path for each in found.schema if each.path == each.name]
                options = {"pre_buffer": False, "buffer_size": _BUFFER, "read_dictionary": labels}
                with closing(pq.ParquetFile(source, metadata=found, **options)) as file:
                    yield file
            except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
                message = f"{self._path.name} is damaged, encrypted or not a Parquet file"
                raise InputError([Fault(message, table)]) from error


_Layout = list[tuple[str, str | range]]  # each column's heading, and its name in the file or its numbers


def _layout(file: Any) -> _Layout:
    schema = file.schema_arrow
    if len(set(schema.names)) < len(schema.names):
        twice = next(name for name in schema.names if schema.names.count(name) > 1)
        raise InputError([Fault("is the heading of two columns", column=twice)])
    index = (schema.pandas_metadata or {}).get("index_columns", [])
    others = [name for name in schema.names if name not in index]
    # Rows that pandas merely numbers need their numbers only if nothing else names them.
    numbered = "scenario" if all(pa.types.is_floating(schema.field(name).type) for name in others) else None
    first: list[tuple[str | None, str | range]] = []
    for level in index:
        if isinstance(level, dict):
            numbers = range(level["start"], level["start"] + level["step"] * file.metadata.num_rows, level["step"])
            first.append((str(level["name"] or "") or numbered, numbers))
        elif level in schema.names:
            kind = schema.field(level).type
            unnamed = numbered if pa.types.is_integer(kind) else "date" if pa.types.is_temporal(kind) else ""
            first.append((unnamed if level.startswith("__index_level_") else level, level))
    return [(heading, name) for heading, name in first if heading is not None] + [(name, name) for name in others]


def _headings(layout: _Layout) -> list[Cell]:
    return [heading.strip() for heading, _ in layout]


def _rows(layout: _Layout, block: Block | None) -> list[list[Cell]]:
    columns = [cells_of(block[column]) for column in range(len(layout))] if block else []
    return list(map(list, zip(*columns, strict=True)))


def _values_in_row(file: Any) -> int:
    """In the longest column, which may hold lists."""
    groups = (file.metadata.row_group(number) for number in range(file.metadata.num_row_groups))
    lists = [place for place, column in enumerate(file.schema) if column.max_repetition_level]
    lengths = (group.column(place).num_values // max(group.num_rows, 1) for group in groups for place in lists)
    return int(max(lengths, default=0))


def _batches(file: Any, layout: _Layout, columns: Collection[int], size: int = 0) -> Iterator[Block]:
    wanted = {column: layout[column][1] for column in columns if column < len(layout)}
    names = [name for name in wanted.values() if isinstance(name, str)]
    size = size or max(1, CELLS_AT_ONCE // (1 + len(names) + _values_in_row(file)))
    start = 0
    for batch in file.iter_batches(size, columns=names, use_threads=False):
        end = start + batch.num_rows
        found = {c: batch[name] if isinstance(name, str) else pa.array(name[start:end]) for c, name in wanted.items()}
        yield Block(np.arange(start, end) + 1, found)
        start = end
