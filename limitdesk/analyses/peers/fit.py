"""Maximising the peer likelihood, and the standard errors of the correlations that it gives."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import minimize

from limitdesk.arrays import Floats
from limitdesk.faults import Fault, refuse
from limitdesk.progress import Progress
from limitdesk.risk.matrices import split

from .identification import unidentified_lines
from .likelihood import Likelihood
from .panel import Panel

LEAST_SPECIFIC = 1e-4  # of a bank's variance; at 0 the likelihood can be unbounded
SETTLED = 1e-2  # the distance left to the maximum, in standard errors
ROUNDS, STEPS = 20, 40


@dataclass(frozen=True)
class Fit:
    """A fit holds the parameters that make a panel's returns most likely, and their standard errors."""

    mean: Floats
    covariance: Floats
    specific: Floats
    errors: Floats  # of the correlations
    log_likelihood: float
    converged: bool


def fit_panel(panel: Panel, progress: Progress) -> Fit:
    unit = float(np.median(np.nanstd(panel.returns, axis=0)))
    likelihood = Likelihood(replace(panel, returns=panel.returns / unit))
    refuse(unidentified_lines(likelihood))
    search = _Search(likelihood, progress)
    point, converged = search.start(), False
    for _ in range(ROUNDS):
        point, converged = search.climb(point)
        if converged:
            break
    root, specific = search.unpack(point)
    covariance, best = root @ root.T, likelihood.evaluate(root, specific)
    message = "the banks' returns show no risk in this line, so it has no correlations"
    still = np.flatnonzero(np.diag(covariance) < 1e-8)
    refuse(Fault(message, "peer_mix", column=panel.lines[line]) for line in still)
    progress("Estimating standard errors")
    errors = _standard_errors(likelihood, covariance, specific, best.mean)
    value = best.value - np.log(unit) * (panel.in_force >= 0).sum()
    return Fit(best.mean * unit, covariance * unit**2, specific * unit**2, errors, float(value), converged)


class _Search:
    """Over remark 1's parameters, the lower triangle of H and the specific deviations, which need no bounds."""

    def __init__(self, likelihood: Likelihood, progress: Progress) -> None:
        self._likelihood, self._progress, self._steps = likelihood, progress, 0
        self._variances = np.nanvar(likelihood.panel.returns, axis=0)
        self._entries = len(likelihood.lower[0])

    def start(self) -> Floats:
        covariance, specific = self._likelihood.least_squares()
        # Inside the bounds: where a root is 0 so is its gradient, and it would never move.
        root = np.linalg.cholesky(covariance + 0.01 * np.diag(covariance).mean() * np.eye(len(covariance)))
        return np.concatenate([root[self._likelihood.lower], np.sqrt(np.maximum(specific, 0.05 * self._variances))])

    def unpack(self, point: Floats) -> tuple[Floats, Floats]:
        root = np.zeros((len(self._likelihood.panel.lines),) * 2)
        root[self._likelihood.lower] = point[: self._entries]
        return root, point[self._entries :] ** 2 + LEAST_SPECIFIC * self._variances

    def climb(self, point: Floats) -> tuple[Floats, bool]:
        """Quasi-Newton steps in units of standard errors, in which the summit is nearly round."""
        axes = self._axes(point)

        def loss(move: Floats) -> tuple[float, Floats]:
            self._steps += 1
            self._progress(f"Estimating correlations, step {self._steps}")
            root, specific = self.unpack(moved := point + axes @ move)
            at = self._likelihood.evaluate(root, specific)
            by_root = (at.by_covariance @ root)[self._likelihood.lower]
            return -at.value, -2 * np.concatenate([by_root, at.by_specific * moved[self._entries :]]) @ axes

        options: Any = {"maxiter": STEPS, "maxcor": STEPS, "ftol": 0, "gtol": SETTLED / 10 / np.sqrt(len(point))}
        found = minimize(loss, np.zeros(len(point)), jac=True, method="L-BFGS-B", options=options)
        return point + axes @ found.x, bool(np.linalg.norm(found.jac) < SETTLED)

    def _axes(self, point: Floats) -> Floats:
        (root, specific), (i, j) = self.unpack(point), self._likelihood.lower
        by_root = (i[:, None] == i) * root[j[:, None], j] + (j[:, None] == i) * root[i[:, None], j]
        chain = block_diag(by_root, np.diag(2 * point[self._entries :]))
        curvature = chain.T @ self._likelihood.information(root @ root.T, specific) @ chain
        # Where a root nears 0 the information vanishes, and the curvature comes from the slope against that bound.
        at = self._likelihood.evaluate(root, specific)
        slopes, directions = np.linalg.eigh(-2 * at.by_covariance)
        pressure = (directions * np.maximum(slopes, 0)) @ directions.T
        own = np.maximum(-2 * at.by_specific, 0) + 1 / self._variances
        curvature += block_diag((j[:, None] == j) * pressure[i[:, None], i] + np.eye(len(i)), np.diag(own))
        sizes = np.sqrt(np.diag(curvature))
        eigenvalues, vectors = np.linalg.eigh(curvature / np.outer(sizes, sizes))
        axes: Floats = vectors / np.sqrt(np.maximum(eigenvalues, 1e-12)) / sizes[:, None]
        return axes


def _standard_errors(likelihood: Likelihood, covariance: Floats, specific: Floats, mean: Floats) -> Floats:
    """The sandwich estimate, which holds for fat tails too, carried to the correlations by the delta method."""
    i, j = likelihood.lower
    information = likelihood.information(covariance, specific)
    sizes = np.sqrt(np.diag(information))
    scores = likelihood.scores(covariance, specific, mean) / sizes
    influence = (np.linalg.solve(information / np.outer(sizes, sizes), scores.T).T / sizes)[:, : len(i)]
    deviations, correlation = split(covariance)
    relative = influence / (deviations[i] * deviations[j])
    variances = relative[:, i == j]
    shifts = relative - correlation[i, j] * (variances[:, i] + variances[:, j]) / 2
    errors = np.zeros_like(covariance)
    errors[i, j] = errors[j, i] = np.linalg.norm(shifts, axis=0) * (i != j)
    return errors
