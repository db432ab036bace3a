"""Extracts of a risk engine in every kind of file."""

import csv
import gzip
import io

import openpyxl
import pandas as pd

from limitdesk.files.importing.engine.condensing import condensed
from limitdesk.files.importing.mapping import ColumnMapping
from limitdesk.files.sheets.decoding import Decoder
from limitdesk.files.sources import sheets_in
from limitdesk.study import Portfolio, Study

BANK = Study(portfolios=(Portfolio("Bank"), Portfolio("Alpha", "Bank"), Portfolio("Beta", "Bank")))
LIST = {"Trade": "trade", "Date": "date", "Book": "portfolio", "PnL": "amount"}
KINDS = ("csv", "csv.gz", "xlsx", "parquet")


def saved(folder, rows, kind="csv"):
    path = folder / f"extract.{kind}"
    if kind == "parquet":
        pd.DataFrame(rows[1:], columns=rows[0]).to_parquet(path, row_group_size=7)
    elif kind == "xlsx":
        book = openpyxl.Workbook()
        book.active.title = "extract"
        for row in rows:
            book.active.append(row)
        book.save(path)
    else:
        csv.writer(text := io.StringIO()).writerows(rows)
        saved_text(folder, text.getvalue(), kind)
    return path


def saved_text(folder, text, kind="csv", encoding="utf-8"):
    data = text.encode(encoding)
    (path := folder / f"extract.{kind}").write_bytes(gzip.compress(data) if kind.endswith("gz") else data)
    return path


def top_of(path, encoding=None):
    ((_, _, read),) = sheets_in(path, Decoder(encoding), tops=True)
    return read("")


def condense(path, roles, table="pnl", header=0, **options):
    mapping = ColumnMapping(table, "extract", roles, **options)
    return condensed(top_of(path, mapping.encoding), mapping, header)
