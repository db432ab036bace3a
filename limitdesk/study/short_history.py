"""Books whose P&L is so short that it would cut the history of all the others."""

import numpy as np

from .portfolio import Portfolio
from .study import Study

LEAST_SHARE = 0.8  # of the longest book's rows


def short_books(study: Study) -> dict[str, int]:
    """Each with its number of rows. Zeros before a book's first figure pad it, and do not count."""
    pnl = study.pnl
    books = [book for book in study.hierarchy.books if book in pnl.column_index]
    if not (books and pnl):
        return {}
    values = pnl.take(sorted(pnl.rows) if pnl.dates else pnl.rows, books)
    filled = ~np.isnan(values)
    begun = np.logical_or.accumulate(filled & (values != 0), axis=0) if pnl.dates else filled
    rows = (filled & begun).sum(axis=0)
    # A book with nothing but zeros is idle, not new.
    short = (rows < LEAST_SHARE * rows.max()) & ((rows > 0) | ~filled.all(axis=0))
    return {book: int(count) for book, count, is_short in zip(books, rows, short, strict=True) if is_short}


def resting_books(study: Study) -> list[Portfolio]:
    """Those that have a proxy or an assumed risk."""
    rows = (study.hierarchy.portfolios[book] for book in study.hierarchy.books)
    return [row for row in rows if row.proxy or row.proxy_risk]
