"""P&L that is missing: for a new book, or altogether."""

from collections.abc import Iterator

import numpy as np

from limitdesk.study import Study
from limitdesk.study.editing import edits
from limitdesk.study.short_history import resting_books, short_books

from .finding import Finding, remedy
from .timeline import LEAST_ROWS


def empty_pnl(study: Study) -> Iterator[Finding]:
    if study.pnl.columns and not (study.pnl or study.positions):
        lacks = "figures" if study.pnl.rows else "rows"
        yield Finding(f"is empty: it has headings but no {lacks}, so no risk comes from it", "pnl", kind="empty")


def short_histories(study: Study) -> Iterator[Finding]:
    short, grid = short_books(study), study.pnl
    resting = {row.name for row in resting_books(study)}
    for book, count in short.items():
        own = grid.values[:, grid.column_index[book]]
        if book in resting or (book in study.loan_books and not count):
            continue
        padded = (~np.isnan(own)).sum() > count
        effect = "the zeros before them hide its risk" if padded else "every book is cut to the rows that all share"
        message = (
            f"has figures in only {count:,} of {len(grid.rows):,} rows, and {effect}; "
            "name a proxy for it, type an assumed risk (proxy_risk), or leave the book out"
        )
        offers = [remedy(f"Leave out {book}", edits.leave_out, book=book)]
        if like := _best_match(study, book, short):
            cell = {"name": book, "column": "proxy", "value": like}
            offers.insert(0, remedy(f"Use {like} as its proxy", edits.set_portfolio, **cell))
        yield Finding(message, "pnl", "", book, kind="short", series=(book,), remedies=tuple(offers))


def _best_match(study: Study, book: str, short: dict[str, int]) -> str | None:
    """The book that moved most like it, if there are rows enough to tell."""
    grid = study.pnl
    others = [name for name in study.hierarchy.books if name in grid.column_index and name not in short]
    own = np.nan_to_num(grid.values[:, grid.column_index[book]])
    rows = np.flatnonzero(own)
    if len(rows) < LEAST_ROWS or not others:
        return None
    theirs = np.nan_to_num(grid.take([grid.rows[row] for row in rows], others))
    theirs -= theirs.mean(axis=0)
    likeness = own[rows] @ theirs / np.fmax(np.linalg.norm(theirs, axis=0), 1e-300)
    return others[int(likeness.argmax())] if likeness.max() > 0 else None
