"""A factor copula: each name follows a common factor, its book's factor and its own. Low draws are bad."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from limitdesk.arrays import Floats, Indices
from limitdesk.faults import Fault
from limitdesk.study import Study


@dataclass(frozen=True, eq=False)
class Copula:
    """A copula joins the losses of its names, which are the assets and then the obligors."""

    books: Indices  # of each name
    within: Floats  # by book
    between: float
    freedom: float | None  # None is Gaussian

    def draw(self, common: Floats, mixing: Floats, by_book: np.random.Generator, own: np.random.Generator) -> Floats:
        """Scenarios by names, standard normal or Student t."""
        shared = by_book.standard_normal((len(common), len(self.within)))
        shared = shared * np.sqrt(np.maximum(self.within - self.between, 0)) + self.between**0.5 * common[:, None]
        draws = own.standard_normal((len(common), len(self.books)))
        draws *= np.sqrt(1 - self.within)[self.books]
        draws += shared[:, self.books]
        if self.freedom:
            draws *= mixing[:, None]
        return draws

    def probability(self, draws: Floats) -> Floats:
        from scipy import special  # slow to import, and the window never needs it

        return np.asarray(special.stdtr(self.freedom, draws) if self.freedom else special.ndtr(draws))

    def quantile(self, probabilities: Floats) -> Floats:
        from scipy import special

        inner = special.stdtrit(self.freedom, probabilities) if self.freedom else special.ndtri(probabilities)
        return np.where(probabilities <= 0, -np.inf, np.where(probabilities >= 1, np.inf, inner))


def copula_of(study: Study) -> tuple[Copula, Indices]:
    """Also each loan's place among the names. An obligor follows the book of its largest loan."""
    settings, books = study.settings, study.hierarchy.books
    obligors = [(loan.obligor or loan.name).casefold() for loan in study.loans]
    by_size = sorted(zip(obligors, study.loans, strict=True), key=lambda pair: (pair[1].ead, pair[1].name))
    homes = {obligor: loan.portfolio for obligor, loan in by_size}
    places = {obligor: place for place, obligor in enumerate(dict.fromkeys(obligors), len(study.assets))}
    index = {book: place for place, book in enumerate(books)}
    held_in = [*(asset.portfolio for asset in study.assets), *(homes[obligor] for obligor in places)]
    own = (study.hierarchy.portfolios[book].asset_correlation for book in books)
    copula = Copula(
        np.array([index[book] for book in held_in], dtype=np.intp),
        np.array([settings.within_correlation if value is None else value for value in own]),
        settings.between_correlation,
        settings.degrees_of_freedom if settings.copula == "student_t" else None,
    )
    return copula, np.array([places[obligor] for obligor in obligors], dtype=np.intp)


def copula_faults(study: Study) -> Iterator[Fault]:
    settings = study.settings
    own = {row.name: row.asset_correlation for row in study.portfolios if row.name in study.loan_books}
    message = f"must be at least the between_correlation of {settings.between_correlation:g}"
    if None in own.values() and settings.within_correlation < settings.between_correlation:
        yield Fault(message, "settings", "within_correlation", "value")
    for book, correlation in own.items():
        if correlation is not None and correlation < settings.between_correlation:
            yield Fault(message, "portfolios", book, "asset_correlation")
