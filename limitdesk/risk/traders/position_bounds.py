"""Straßberger's u and o: from the tables `min_positions` and `max_positions` to what each book may hold."""

from collections.abc import Iterator

import numpy as np

from limitdesk.faults import Fault, refuse
from limitdesk.formats import amount
from limitdesk.risk.market.sources import Market
from limitdesk.study import Study

from .books import Universe

BOUND_TABLES = ("min_positions", "max_positions")


def universes(study: Study, market: Market) -> tuple[list[Universe], list[Fault]]:
    """By book, and warnings. A trader deals in the instruments that the book holds today."""
    faults, warnings = list(_crossed(study)), []
    books = set(study.hierarchy.books)
    for table, side in zip(BOUND_TABLES, (1, -1), strict=True):
        grid = study.grid(table)
        for row, column in np.argwhere(~np.isnan(grid.values)):
            instrument, book = grid.rows[row], grid.columns[column]
            if book not in books:
                faults.append(Fault("is not a book of the portfolios table", table, instrument, book))
            elif study.positions.cell(instrument, book):
                continue
            elif side * grid.values[row, column] > 0:
                message = "demands a position that the book does not hold today; give it a typical one in positions"
                faults.append(Fault(message, table, instrument, book))
            else:
                warnings.append(Fault("is not used: the book does not hold this today", table, instrument, book))
    refuse(faults)
    found = []
    for place, book in enumerate(study.hierarchy.books):
        held = np.flatnonzero(market.holdings[:, place])
        names, today = [market.factors[index].name for index in held.tolist()], market.holdings[held, place]
        prices = today / study.positions.take(names, [book])[:, 0]
        least, most = (prices * study.grid(table).take(names, [book])[:, 0] for table in BOUND_TABLES)
        found.append(
            Universe(held, today, np.where(np.isnan(least), -np.inf, least), np.where(np.isnan(most), np.inf, most))
        )
    return found, warnings


def _crossed(study: Study) -> Iterator[Fault]:
    least = study.min_positions
    most = study.max_positions.take(least.rows, least.columns)
    for row, column in np.argwhere(least.values > most):
        message = f"is above the {amount(most[row, column])} in max_positions"
        yield Fault(message, "min_positions", least.rows[row], least.columns[column])
