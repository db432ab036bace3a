"""Saying why a trade appears twice."""

from itertools import islice
from typing import NoReturn

import numpy as np

from limitdesk.faults import listed
from limitdesk.files.sheets.sheet import text_of

from .extract import Extract
from .labels import NamedRows


def refuse_repeat(extract: Extract, rows: NamedRows, place: int, figures: list[int]) -> NoReturn:
    """The earlier row is gone, so the file is read again."""
    naming, trade, book, key = rows.naming, rows.trades[place], rows.books[place], rows.keys[place]
    others = [column for column in range(len(extract.headings)) if column not in {*figures, *naming.columns}]
    same = (
        (int(each.block.rows[found]), [text_of(each.block.cell(found, column)) for column in others])
        for each in map(naming.rows, extract.blocks([*naming.columns, *others]))
        for found in np.flatnonzero((each.trades == trade) & (each.books == book) & (each.keys == key)).tolist()
    )
    (earlier, first), (row, second) = islice(same, 2)
    has_trades = bool(naming.trade.columns)
    if has_trades and not naming.trade.text(trade):
        extract.fail("cannot be blank", (earlier, naming.columns[0]), rows.name(place))
    owners = [f"'{name}'" for name in (naming.book.text(book) * has_trades, naming.key.text(key)) if name]
    message = f"appears twice{' for ' * any(owners)}{listed(owners)}, first in row {earlier + 1}"
    if differences := [
        f"'{extract.headings[column]}' ('{one[:40]}' and '{other[:40]}')"
        for column, one, other in zip(others, first, second, strict=True)
        if one != other
    ]:
        remedy = "a filter" if has_trades else "a filter or the role trade"
        message += f"; the rows differ in {listed(differences, 4)}, so {remedy} may be missing"
    extract.fail(message, (row, naming.columns[0]), rows.name(place))
