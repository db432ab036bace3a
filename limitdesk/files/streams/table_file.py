"""A file that holds one table, read whole or as a stream. pyarrow is loaded only for a file that needs it."""

from pathlib import Path
from typing import TYPE_CHECKING

from limitdesk.files.sheets import csv_file
from limitdesk.files.sheets.decoding import Decoder
from limitdesk.files.sheets.sheet import Sheet

if TYPE_CHECKING:
    from .csv_stream import CsvStream
    from .parquet_file import ParquetStream

PARQUET = (".parquet", ".parq", ".pq")
PACKED = tuple(f"{suffix}.gz" for suffix in csv_file.SUFFIXES)
SUFFIXES = (*csv_file.SUFFIXES, *PARQUET, *PACKED)
LARGE = 8_000_000  # bytes, beyond which a CSV file's cells take over 100 MB


def name_and_suffix(path: Path) -> tuple[str, str]:
    """The suffix is in lower case, and blank unless the file holds one table."""
    suffix = next(filter(path.name.lower().endswith, SUFFIXES), "")
    return path.name[: -len(suffix)] if suffix else path.stem, suffix


def read_whole(path: Path, decoder: Decoder, table: str) -> Sheet:
    if name_and_suffix(path)[1] in (*PARQUET, *PACKED):
        return _stream(path, decoder).whole(table)
    return csv_file.read_csv(path, decoder, table)


def read_top(path: Path, decoder: Decoder, table: str) -> Sheet:
    """A `LargeSheet`, unless the file is a small CSV file."""
    suffix = name_and_suffix(path)[1]
    if suffix in (*PARQUET, *PACKED) or (suffix and path.stat().st_size > LARGE):
        return _stream(path, decoder).top(table)
    return csv_file.read_csv(path, decoder, table)


def _stream(path: Path, decoder: Decoder) -> "CsvStream | ParquetStream":
    from .csv_stream import CsvStream
    from .parquet_file import ParquetStream

    return ParquetStream(path) if name_and_suffix(path)[1] in PARQUET else CsvStream(path, decoder)
