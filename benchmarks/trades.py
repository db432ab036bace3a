"""A risk engine's trades, from the file to a study's P&L, against pyarrow streaming the same file and doing nothing."""

import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from pyarrow import csv

from .harness import Measured, Row, apart, peak_memory

SCENARIOS, BOOKS, MOST_BYTES = 500, 100, 1e9
_SERIES = {f"S{number + 1}": "series" for number in range(SCENARIOS)}
_NAMES = {"Trade": "trade", "Book": "portfolio"}
FORMS = {
    "a row per trade": _NAMES | _SERIES,
    "vectors": _NAMES | {"PnL": "vector"},
    "a list": _NAMES | {"Scenario": "scenario", "PnL": "amount"},
}
FILES = (*((".csv", form) for form in list(FORMS)[:2]), *((".parquet", form) for form in FORMS))


def run(tenth: bool) -> Iterator[Row]:
    trades = 20_000 if tenth else 200_000
    for suffix, form in FILES:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / f"trades{suffix}"
            sums = _alone(_write, path, form, trades).answer
            ours, theirs = _alone(_import, path, form), _alone(_bare_read, path)
            work = f"{trades:,} trades by {SCENARIOS}, {form}, {suffix} of {path.stat().st_size / 1e6:,.0f} MB"
        note = f"{ours.peak / theirs.peak:.1f}x the memory" + "; OVER 1 GB" * (ours.peak > MOST_BYTES)
        yield Row(work, "pyarrow's bare stream", ours, theirs, apart(ours.answer, sums), 1e-12, note)


def _alone(work: Any, *arguments: Any) -> Measured:
    """Once, since a run takes many seconds."""
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(_timed, work, arguments).result()


def _timed(work: Any, arguments: tuple[Any, ...]) -> Measured:
    start = time.perf_counter()
    answer = work(*arguments)
    return Measured(time.perf_counter() - start, peak_memory(), answer)


def _write(path: Path, form: str, trades: int) -> Any:
    """With pyarrow's defaults. Gives the sums, which are exact in cents."""
    random = np.random.default_rng(1)
    cents, books = random.integers(-(10**7), 10**7, (trades, SCENARIOS)), random.integers(BOOKS, size=trades)
    names = {"Trade": pa.array(f"T{n:07}" for n in range(trades)), "Book": pa.array(f"Book {n}" for n in books)}
    tables = _tables(names, cents, form, as_text=path.suffix == ".csv")
    first = next(tables)
    with (csv.CSVWriter if path.suffix == ".csv" else pq.ParquetWriter)(path, first.schema) as writer:
        writer.write_table(first)
        for table in tables:
            writer.write_table(table)
    return np.array([cents[books == book].sum(axis=0) for book in range(BOOKS)]) / 100


def _tables(names: dict[str, Any], cents: Any, form: str, *, as_text: bool) -> Iterator[Any]:
    if form == "a row per trade":
        yield pa.table(names | {heading: column / 100 for heading, column in zip(_SERIES, cents.T, strict=True)})
    elif form == "a list":  # by scenario, so that every block of rows has many trades
        for number in range(0, SCENARIOS, 5):
            parts = (
                {"Scenario": np.full(len(cents), n + 1), "PnL": cents[:, n] / 100} for n in range(number, number + 5)
            )
            yield pa.concat_tables(pa.table(names | part) for part in parts)
    else:
        figures = pa.array(cents.ravel() / 100)
        lists = pa.ListArray.from_arrays(
            np.arange(len(cents) + 1, dtype=np.int32) * SCENARIOS, figures.cast(pa.string()) if as_text else figures
        )
        yield pa.table(names | {"PnL": pc.binary_join(lists, ";") if as_text else lists})


def _import(path: Path, form: str) -> Any:
    """By book and scenario."""
    from limitdesk import Portfolio, Study
    from limitdesk.files.importing.mapped_import import Choice, read_mapped
    from limitdesk.files.importing.mapping import ColumnMapping
    from limitdesk.files.importing.previews import previews

    books = [f"Book {number}" for number in range(BOOKS)]
    study = Study(portfolios=(Portfolio("Bank"), *(Portfolio(book, "Bank") for book in books)))
    (preview,) = previews(study, [path], [])
    pnl = read_mapped(study, [Choice(path, ColumnMapping("pnl", preview.name, FORMS[form]), 0)]).read.pnl
    return pnl.values[:, [pnl.column_index[book] for book in books]].T


def _bare_read(path: Path) -> int:
    if path.suffix == ".csv":
        batches = csv.open_csv(path, csv.ReadOptions(use_threads=False, block_size=1 << 23))
    else:
        file = pq.ParquetFile(path, pre_buffer=False, buffer_size=1 << 16)
        is_list = file.metadata.num_rows > 10**6
        batches = file.iter_batches(1 << 19 if is_list else 1 << 12, use_threads=False)
    return sum(batch.num_rows for batch in batches)
