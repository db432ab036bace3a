"""Baud et al.'s likelihood (9), with gaps and a dated mix.

A date's returns have the covariance W^-1 = A S A' + D, for the mix A, the lines' covariance S and the banks' specific
variances D. Dates with the same banks and mix form a group, and by Woodbury's identity a group needs only matrices of
lines by lines.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from limitdesk.arrays import Floats, Indices

from .panel import Panel


@dataclass(frozen=True)
class Evaluation:
    """An evaluation is the likelihood at one set of parameters, with its gradient."""

    value: float
    mean: Floats  # of the lines, by generalised least squares: the best for these S and D
    by_covariance: Floats  # the gradient
    by_specific: Floats


class Likelihood:
    """The likelihood says how probable a panel's returns are under given covariances.

    Its parameters are listed as the lower triangle of S by rows, then the diagonal of D.
    """

    def __init__(self, panel: Panel) -> None:
        self.panel = panel
        self.lower = np.tril_indices(len(panel.lines))
        self._groups, group_of, self._sizes = np.unique(panel.in_force, axis=0, return_inverse=True, return_counts=True)
        self._group_of = group_of.ravel()
        dates, rows = len(panel.dates), len(panel.shares)
        self._members = csr_array((np.ones(dates), (self._group_of, np.arange(dates))))
        self._holds = _by_mix_row(np.ones(self._groups.shape), self._groups, rows)
        self._returns = _by_mix_row(panel.returns, panel.in_force, rows)
        self._products = (panel.shares[:, :, None] * panel.shares[:, None, :]).reshape(rows, -1)
        given = panel.in_force >= 0
        self._owner = np.zeros(rows, dtype=np.intp)
        self._owner[panel.in_force[given]] = np.nonzero(given)[1]
        self._counts, self._squares = given.sum(axis=0), np.nansum(panel.returns**2, axis=0)

    def evaluate(self, root: Floats, specific: Floats) -> Evaluation:
        """At S = root root', which may be singular."""
        shares, sizes, group_of, lines = self.panel.shares, self._sizes, self._group_of, len(root)
        weight = 1 / specific[self._owner, None]
        precision = (self._holds @ (self._products * weight)).reshape(-1, lines, lines)  # A' D^-1 A
        signal = self._returns @ (shares * weight)  # A' D^-1 r
        core = np.eye(lines) + root.T @ precision @ root
        doubt = root @ np.linalg.solve(core, root.T[None])  # the lines' covariance, given the banks' returns
        damping = np.eye(lines) - precision @ doubt
        total = np.tensordot(sizes, damping @ precision, 1)  # A' W A over all dates
        mean = np.linalg.solve(total, _each(damping, self._members @ signal).sum(axis=0))
        surprise = signal - (precision @ mean)[group_of]
        moves = _each(doubt[group_of], surprise)
        distance = (self._squares / specific).sum() - mean @ (signal + surprise).sum(axis=0) - np.vdot(moves, surprise)
        size = self._counts @ np.log(2 * np.pi * specific) + sizes @ np.linalg.slogdet(core)[1]

        pulls = _each(damping[group_of], surprise)  # A' W (r - A mean)
        factors = mean + moves
        moments = self._members @ (factors[:, :, None] * factors[:, None, :]).reshape(len(factors), -1)
        moments += (sizes[:, None, None] * doubt).reshape(len(sizes), -1)
        by_row = ((self._holds.T @ moments) * self._products).sum(axis=1)
        by_row -= 2 * ((self._returns.T @ factors) * shares).sum(axis=1)
        unexplained = self._squares + np.bincount(self._owner, by_row)
        by_specific = (unexplained / specific - self._counts) / (2 * specific)
        return Evaluation(float(-(size + distance) / 2), mean, (pulls.T @ pulls - total) / 2, by_specific)

    def information(self, covariance: Floats, specific: Floats) -> Floats:
        """Fisher's: minus the expected second derivative."""
        (i, j), banks, lines = self.lower, len(specific), len(covariance)
        own, cross, inner = np.zeros((banks, banks)), np.zeros((banks, len(i))), []
        for dates, mix, inverse in self._inverses(covariance, specific):
            weighted = inverse @ mix
            own += len(dates) / 2 * inverse**2
            cross += len(dates) * weighted[:, i] * weighted[:, j]
            inner.append(np.sqrt(len(dates)) * (mix.T @ weighted).ravel())
        stacked = np.array(inner)
        fourth = (stacked.T @ stacked).reshape((lines,) * 4)
        common = fourth[i[:, None], i, j[:, None], j] + fourth[i[:, None], j, j[:, None], i]
        half = np.where(i == j, 0.5, 1)  # an entry off the diagonal stands in S twice
        return np.block([[common * np.outer(half, half), (cross * half).T], [cross * half, own]])

    def scores(self, covariance: Floats, specific: Floats, mean: Floats) -> Floats:
        """Each date's own gradient."""
        i, j = self.lower
        scores = np.empty((len(self.panel.dates), len(i) + len(specific)))
        for dates, mix, inverse in self._inverses(covariance, specific):
            errors = np.nan_to_num(self.panel.returns[dates] - mix @ mean) @ inverse
            pulls = errors @ mix
            common = (pulls[:, i] * pulls[:, j] - (mix.T @ inverse @ mix)[i, j]) * np.where(i == j, 0.5, 1)
            scores[dates] = np.hstack([common, (errors**2 - np.diag(inverse)) / 2])
        return scores

    def least_squares(self) -> tuple[Floats, Floats]:
        """Remark 3's start: S and D from regressing each date's returns on the mix."""
        factors, residuals = np.empty((len(self.panel.dates), len(self.panel.lines))), self.panel.returns.copy()
        for dates, rows, mix in self._mixes():
            solver = np.linalg.pinv(mix[rows >= 0], rcond=0.02)  # a thin date must not throw the start far out
            factors[dates] = residuals[dates][:, rows >= 0] @ solver.T
            residuals[dates] -= factors[dates] @ mix.T
        return np.cov(factors.T), np.nanmean(residuals**2, axis=0)

    def _mixes(self) -> Iterator[tuple[Indices, Indices, Floats]]:
        """Each group's dates, rows in force and A, which is 0 for a bank without a return."""
        members = np.split(np.argsort(self._group_of, kind="stable"), np.cumsum(self._sizes)[:-1])
        for dates, rows in zip(members, self._groups, strict=True):
            yield dates, rows, self.panel.shares[rows] * (rows >= 0)[:, None]

    def _inverses(self, covariance: Floats, specific: Floats) -> Iterator[tuple[Indices, Floats, Floats]]:
        """Each group's dates, A and W."""
        for dates, rows, mix in self._mixes():
            scaled = mix / specific[:, None]
            doubt = np.linalg.solve(np.eye(len(covariance)) + covariance @ (mix.T @ scaled), covariance)
            inverse = scaled @ -doubt @ scaled.T
            inverse[np.diag_indices_from(inverse)] += (rows >= 0) / specific
            yield dates, mix, inverse


def _by_mix_row(values: Floats, in_force: Indices, rows: int) -> csr_array:
    given = in_force >= 0
    return csr_array((values[given], (np.nonzero(given)[0], in_force[given])), shape=(len(values), rows))


def _each(matrices: Floats, vectors: Floats) -> Floats:
    return (matrices @ vectors[:, :, None])[:, :, 0]
