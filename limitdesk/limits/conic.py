"""The relaxation as a cvxpy programme. The only module that imports cvxpy, which is slow to load."""

import warnings
from dataclasses import dataclass
from typing import Any

import cvxpy
import numpy as np
from scipy.linalg.lapack import dpstrf

from ..arrays import Floats
from .book_sum import BookSum
from .relaxation import ENDLESS, Point, Relaxation

cp: Any = cvxpy  # only partly typed


class InfeasibleError(Exception):
    pass


@dataclass(frozen=True, eq=False)
class Compromise:
    """The least loosening that makes an infeasible problem feasible. The point's prices say what is in the way."""

    point: Point
    cap_shortfalls: Floats
    requirement_shortfalls: Floats


class Programme:
    """Limits are counted in `unit`s and every row is scaled to about 1, or solvers fail on limits in millions."""

    def __init__(self, relaxation: Relaxation, unit: float, *, power_cones: bool = True) -> None:
        self.relaxation, self.problem, self.unit = relaxation, relaxation.problem, unit
        problem = self.problem
        self._power_cones = power_cones
        self._typical = np.clip(unit, problem.lower, relaxation.box)
        self.sizes = cp.Variable(len(problem.books))
        self.constraints: list[Any] = []
        fixed = problem.lower == problem.upper
        boxed = ~fixed & (
            (problem.upper <= relaxation.reach) | problem.any_use | (relaxation.reach >= ENDLESS * problem.capital)
        )
        for books, side, bound in (
            (fixed, cp.Zero, problem.lower),
            (~fixed, cp.NonNeg, problem.lower),
            (boxed, lambda room: cp.NonNeg(-room), relaxation.box),
        ):
            if books.any():
                self.constraints.append(side(self.sizes[books] - bound[books] / unit))
        self._curved = self._curved_profit(~fixed)
        self._scales = np.array([each.size(self._typical) for each in problem.requirements])

    def maximise(self, **options: Any) -> Point | None:
        """The solver's best point, to be checked by the caller; None if it gave up."""
        problem = self.problem
        scale = problem.gain.size(self._typical) or 1.0
        objective = self._sum(problem.gain, scale)
        ceilings: list[Any] = list(self.relaxation.ceilings / self.unit)
        if problem.risk_charge:
            top_risk = cp.Variable()
            self.constraints.append(top_risk <= ceilings[0])
            ceilings[0] = top_risk
            objective -= problem.risk_charge * self.unit / scale * top_risk
        return self._solve(objective, scale, ceilings, np.zeros(len(self._scales)), options)

    def compromise(self) -> Compromise | None:
        """Loosen caps and requirements by as small a share as possible."""
        ceilings = self.relaxation.ceilings / self.unit
        wider = cp.Variable(len(ceilings), nonneg=True)
        objective = -wider @ (1 / np.maximum(ceilings, 1e-3))
        easier: Any = np.zeros(len(self._scales))
        if len(self._scales):
            less, more = cp.Variable(len(self._scales), nonneg=True), cp.Variable(len(self._scales), nonneg=True)
            objective, easier = objective - cp.sum(less + more), less - more
        point = self._solve(objective, 1.0, ceilings + wider, easier, {})
        if point is None:
            return None
        return Compromise(point, wider.value * self.unit, getattr(easier, "value", easier) * self._scales)

    def _solve(self, objective: Any, scale: float, ceilings: Any, easier: Any, options: Any) -> Point | None:
        problem = self.problem
        corners = [
            cp.norm(_factor(problem.model.among(corner.use)) @ self.sizes[corner.use]) <= ceilings[corner.cap]
            for corner in self.relaxation.corners
        ]
        rows = []
        for index, (requirement, size) in enumerate(zip(problem.requirements, self._scales, strict=True)):
            missing = requirement.needed / size - self._sum(requirement.total, size) - easier[index]
            rows.append(missing == 0 if requirement.exact else missing <= 0)
        programme = cp.Problem(cp.Maximize(objective), self.constraints + corners + rows)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about accuracy, which the caller measures
            try:
                programme.solve(solver=cp.CLARABEL, **{"tol_gap_rel": 1e-9, "tol_gap_abs": 1e-9, **options})
            except cp.SolverError:
                return None
        if programme.status in (cp.INFEASIBLE, cp.INFEASIBLE_INACCURATE):
            raise InfeasibleError
        if self.sizes.value is None or not np.isfinite(self.sizes.value).all():
            return None
        return Point(
            np.clip(self.sizes.value * self.unit, problem.lower, self.relaxation.box),
            np.maximum([np.asarray(corner.dual_value).item() for corner in corners], 0) * scale / self.unit,
            np.array([np.asarray(row.dual_value).item() for row in rows]) * scale / self._scales,
        )

    def _sum(self, total: BookSum, scale: float) -> Any:
        linear = total.linear + total.profit_weight * total.profits.linear
        expression = (linear * self.unit / scale) @ self.sizes
        for weights, terms in self._curved if total.profit_weight else ():
            expression += (weights * total.profit_weight / scale) @ terms
        for move in total.moves:
            expression -= (move.cost * self.unit / scale) @ cp.abs(self.sizes - move.anchor / self.unit)
        return expression

    def _curved_profit(self, free: Any) -> list[tuple[Floats, Any]]:
        """The profit beyond its linear part, as weights in money on concave terms of about 1."""
        profits, unit = self.problem.gain.profits, self.unit
        fixed = np.where(free, 0, self.problem.lower)
        parts = [((profits.at(fixed) - profits.linear * fixed)[~free].sum(keepdims=True), cp.Constant(np.ones(1)))]
        if (books := free & (profits.square > 0)).any():
            parts.append((profits.square[books] * unit**2, -cp.square(self.sizes[books])))
        weights = profits.power * (unit / profits.reference) ** profits.elasticity
        if (powered := free & (profits.power > 0)).any() and self._power_cones:
            terms = cp.Variable(int(powered.sum()))
            self.constraints.append(
                cp.PowCone3D(self.sizes[powered], np.ones(terms.size), terms, profits.elasticity[powered])
            )
            parts.append((weights[powered], terms))
        else:  # second-order cones: more of them, but solvers stall less
            for elasticity in np.unique(profits.elasticity[powered]):
                books = powered & (profits.elasticity == elasticity)
                parts.append((weights[books], cp.power(self.sizes[books], min(max(elasticity, 1e-3), 0.999))))
        for book, table in profits.tables.items():
            if free[book] and (size := np.abs(table.profits).max()):
                lines = table.profits + cp.multiply(table.slopes, unit * self.sizes[book] - table.limits)
                parts.append((np.array([size]), cp.min(lines / size, keepdims=True)))
        return parts


def _factor(correlation: Floats) -> Floats:
    """F with F'F = P, by Cholesky with pivoting, which also takes singular matrices."""
    triangle, pivots, rank, _ = dpstrf(correlation, tol=1e-13)
    factor: Floats = np.triu(triangle)[:rank, np.argsort(pivots)]
    return factor
