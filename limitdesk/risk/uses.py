"""How much of its limit each book may use."""

from dataclasses import dataclass

import numpy as np

from limitdesk.arrays import Flags, Floats, Indices
from limitdesk.study import Study


@dataclass(frozen=True, eq=False)
class Uses:
    """These are the uses that any_use covers: each book from its least share of its limit to all of it.

    One use is a vector of such shares, with 0 for the books outside a portfolio. A negative share is the opposite
    position, scaled until its own risk is that share of the limit.
    """

    least: Floats | float = 0.0
    turned: Floats | float = 1.0  # the opposite position with a book's own risk, as a multiple of the book

    def lowest(self, books: int) -> Floats:
        return np.broadcast_to(self.least, books)

    def positions(self, shares: Floats) -> Floats:
        """As multiples of each book at its limit."""
        return np.where(shares < 0, shares * self.turned, shares)

    def corner(self, books: int, members: Indices, full: Flags) -> Floats:
        """The use with these members full and the others at their least."""
        shares = np.zeros(books)
        shares[members] = np.where(full, 1.0, self.lowest(books)[members])
        return shares

    @property
    def may_idle(self) -> bool:
        """Whether every book may stand idle. Lower limits then allow no use that higher ones do not."""
        return not np.any(self.least > 0)


IDLE_TO_FULL = Uses()


def full_use(books: int, members: Indices) -> Floats:
    shares = np.zeros(books)
    shares[members] = 1
    return shares


def least_uses(study: Study) -> Floats:
    hierarchy = study.hierarchy
    return np.array([hierarchy.portfolios[book].min_use or 0.0 for book in hierarchy.books], dtype=float)
