"""Correlations between business lines from a panel of peer banks (Baud et al., section 2), and their use."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from limitdesk.arrays import Floats
from limitdesk.faults import Fault, InputError, listed
from limitdesk.progress import Progress, silently
from limitdesk.risk.matrices import is_valid, split
from limitdesk.study import Grid, Study
from limitdesk.study.editing.edits import set_cells, set_grid
from limitdesk.threads import one_thread

from .panel import read_panel

if TYPE_CHECKING:
    import pandas as pd

BINS = 10
VAGUE = 0.2  # a standard error


@dataclass(frozen=True)
class PeerBank:
    """A peer bank's variance is split here into what its business lines explain and the rest."""

    explained: float  # the share of its variance that comes from its lines
    specific: float  # the deviation of the rest, per period
    returns: int


@dataclass(frozen=True, eq=False)
class PeerResult:
    """This result holds the correlations between business lines that a panel of peers implies.

    Arrays are in the order of `lines`; means and volatilities are per period of the returns.
    """

    study: Study
    lines: tuple[str, ...]
    dates: tuple[str, ...]
    correlation: Floats
    standard_errors: Floats
    mean: Floats
    volatility: Floats
    banks: dict[str, PeerBank]
    component_shares: Floats  # of the correlation matrix's trace, largest first
    loadings: Floats  # components by lines, each of length 1
    log_likelihood: float
    warnings: tuple[Fault, ...]

    @property
    def median_explained(self) -> float:
        return float(np.median([bank.explained for bank in self.banks.values()]))

    @property
    def histogram(self) -> list[int]:
        """How many banks have each explained share, in equal steps from 0 to 1."""
        return [int(n) for n in np.histogram([bank.explained for bank in self.banks.values()], BINS, (0, 1))[0]]

    def to_frame(self) -> "pd.DataFrame":
        """The correlations, by line on both sides."""
        return Grid(self.lines, self.lines, self.correlation).to_frame()


def same_panel(one: Study, other: Study) -> bool:
    """Only the two peer tables enter the estimate, so it outlives all other edits."""
    return (one.peer_returns, one.peer_mix) == (other.peer_returns, other.peer_mix)


@one_thread()
def estimate_peer_correlations(study: Study, *, progress: Progress = silently) -> PeerResult:
    """Raises InputError for faulty tables, and for a mix that cannot identify a line."""
    from .fit import fit_panel  # the window imports this module, and scipy is slow to load

    progress("Reading the peer panel")
    panel = read_panel(study)
    try:
        fit = fit_panel(panel, progress)
    except InputError as error:
        raise InputError([*error.faults, *panel.warnings]) from None  # a bank that was left out may be the cause
    volatility, correlation = split(fit.covariance)
    given = panel.in_force >= 0
    common = np.mean(((panel.shares @ fit.covariance) * panel.shares).sum(axis=1)[panel.in_force], axis=0, where=given)
    banks = {
        name: PeerBank(float(explained / (explained + own)), float(np.sqrt(own)), int(count))
        for name, explained, own, count in zip(panel.banks, common, fit.specific, given.sum(axis=0), strict=True)
    }
    eigenvalues, vectors = np.linalg.eigh(correlation)
    loadings = vectors.T[::-1]
    largest = loadings[np.arange(len(loadings)), np.abs(loadings).round(9).argmax(axis=1)]
    result = PeerResult(
        study=study,
        lines=panel.lines,
        dates=panel.dates,
        correlation=correlation,
        standard_errors=fit.errors,
        mean=fit.mean,
        volatility=volatility,
        banks=banks,
        component_shares=np.maximum(eigenvalues[::-1], 0) / len(eigenvalues),
        loadings=loadings * np.sign(largest)[:, None],
        log_likelihood=fit.log_likelihood,
        warnings=(),
    )
    return replace(result, warnings=(*panel.warnings, *_doubts(result, converged=fit.converged)))


def _doubts(result: PeerResult, *, converged: bool) -> Iterator[Fault]:
    if not converged:
        yield Fault("the search stopped short of the maximum likelihood; do not rely on these figures", "peer_returns")
    errors = result.standard_errors
    if vague := [result.lines[line] for line in np.argsort(-errors.sum(axis=0)) if errors[line].max() > VAGUE]:
        message = f"the panel says little about this line: standard errors exceed {VAGUE} for {listed(vague, 4)}"
        yield Fault(message, "peer_mix", column=vague[0])
    if result.component_shares[-1] < 1e-6:
        message = (
            "the best fit makes some lines exact combinations of others; the correlations are valid, but their "
            "standard errors are rough. More banks or dates, or fewer lines, would help"
        )
        yield Fault(message, "peer_mix")
    if pure := [name for name, bank in result.banks.items() if bank.explained > 0.999]:
        message = f"the fit leaves {listed(pure, 4)} no own risk, so the lines lean heavily on these returns"
        yield Fault(message, "peer_returns", column=pure[0])


def use_peer_correlations(study: Study, result: PeerResult) -> Study:
    """Write the correlations between the books that are named like lines. Every other cell stays, even a blank."""
    if not same_panel(result.study, study):
        raise InputError([Fault("has changed since the estimate; estimate again", "peer_mix")])
    books = study.hierarchy.books
    matched = [book for book in books if book in result.lines]
    if len(matched) < 2:
        message = f"at least two books must be named like the lines, which are {listed(result.lines)}"
        raise InputError([Fault(message, "portfolios", column="portfolio")])
    estimate = Grid(result.lines, result.lines, result.correlation)
    study = set_grid(study, "book_correlations", study.book_correlations.extended(books, books))
    cells = {(row, column): estimate.cell(row, column) for row in matched for column in matched}
    return set_cells(study, "book_correlations", cells)


def effects_of_use(study: Study, result: PeerResult) -> list[str]:
    """What `use_peer_correlations` does to this study, in sentences; the first is always there."""
    books, typed = study.hierarchy.books, use_peer_correlations(study, result).book_correlations
    matrix = typed.take(books, books)
    matrix = np.where(np.isnan(matrix), matrix.T, matrix)
    np.fill_diagonal(matrix, 1)
    others = [book for book in books if book not in result.lines]
    blank = [book for book in others if np.isnan(matrix[books.index(book)]).any()]
    words = [f"The estimate replaces the correlations between the {len(books) - len(others)} books named like lines."]
    if study.positions or study.pnl:
        words.append("Limits are then designed with the book correlations, not with those of positions or P&L.")
    if kept := [book for book in others if book not in blank]:
        words.append(f"Books that are not lines keep their typed correlations: {listed(kept, 4)}.")
    if blank:
        words.append(
            f"Nothing is guessed for books that are not lines: {listed(blank, 4)} will have blank correlations, "
            "and there is no proposal until you type them."
        )
    elif not is_valid(matrix):
        words.append("Together these cannot all be true, so the matrix will need a repair.")
    if unused := [line for line in result.lines if line not in books]:
        words.append(f"Lines without a book are not used: {listed(unused, 4)}.")
    return words
