"""Whether a mix can tell its lines apart, whatever the returns."""

from collections.abc import Iterator

import numpy as np

from limitdesk.arrays import Flags, Floats
from limitdesk.faults import Fault, listed

from .likelihood import Likelihood

COLLINEAR = 1e-5  # eigenvalues below these count as 0; the first allows for shares rounded to a tenth of a percent
FLAT = 1e-11


def unidentified_lines(likelihood: Likelihood) -> Iterator[Fault]:
    """The plainest cause that applies, for each line it applies to."""
    panel = likelihood.panel
    lines, shares = np.array(panel.lines, dtype=object), panel.shares
    if (unheld := ~shares.any(axis=0)).any():
        yield from (_fault(line, "no bank with returns has a share in it") for line in lines[unheld])
    elif (tied := _undetermined(shares.T @ shares, COLLINEAR)).any():
        for line in lines[tied]:
            others = listed([other for other in lines[tied] if other != line])
            yield _fault(line, f"in every bank its share follows from the share in {others}; merge these lines")
    else:
        # The information has the same rank at any S and D, so a convenient point will do.
        information = likelihood.information(np.eye(len(lines)), np.ones(len(panel.banks)))
        i, j = likelihood.lower
        loose = _undetermined(information, FLAT)[: len(i)]
        for line in (alone := i[loose & (i == j)]):
            holders = (shares[:, line] > 0)[panel.in_force] & (panel.in_force >= 0)
            banks = listed([panel.banks[bank] for bank in np.flatnonzero(holders.any(axis=0))], 4)
            yield _fault(lines[line], f"its risk cannot be told from the own risk of {banks}; add banks or merge it")
        for line in () if alone.size else np.unique(i[loose]):
            others = listed(list(lines[j[loose & (i == line)]]))
            yield _fault(lines[line], f"too few banks with returns on the same dates link it to {others}")


def _fault(line: str, cause: str) -> Fault:
    return Fault(f"the mix cannot identify this line: {cause}", "peer_mix", column=line)


def _undetermined(gram: Floats, tolerance: float) -> Flags:
    """Which unknowns take part in the matrix's null space."""
    sizes = np.sqrt(np.maximum(np.diag(gram), 1e-20 * gram.max()))
    eigenvalues, vectors = np.linalg.eigh(gram / np.outer(sizes, sizes))
    return np.asarray((vectors[:, eigenvalues < tolerance] ** 2).sum(axis=1) > 1e-3)
