"""Newton steps on the constraints that bind, which take a solver's five or six digits to full precision.

Without them, twin books get limits that differ in the last digits shown, and a binding cap is missed by a few units.
"""

import numpy as np

from limitdesk.arrays import Flags, Floats
from limitdesk.limits.problem.problem import TOLERANCE

from .relaxation import Candidate, Relaxation

NEAR = 1e-6  # of the largest limit: a book this close to a bound or a kink is on it
DAMPING = 1e-11  # keeps the system solvable where constraints repeat or the gain is flat


def polish(relaxation: Relaxation, start: Candidate) -> Candidate:
    """A sharper point if all goes well. The caller checks it like any other."""
    problem, corners = relaxation.problem, len(relaxation.corners)
    unit = float(start.limits.max()) or 1.0
    scale = problem.gain.size(start.limits) or 1.0
    limits, low, high = _smooth_stretch(relaxation, start, unit)
    prices = np.concatenate([start.corner_prices, start.requirement_prices])
    sizes = np.array([unit] * corners + [each.size(limits) for each in problem.requirements])
    exact = np.array([False] * corners + [each.exact for each in problem.requirements])
    top = np.append(relaxation.on_top, np.zeros(len(problem.requirements), dtype=bool))
    ceilings = relaxation.ceilings
    # Under a risk charge the top portfolio may stop below its cap; its risk is then one more unknown.
    floating = problem.risk_charge > 0 and relaxation.top_risk(limits) < ceilings[problem.top_place] * (1 - NEAR)
    if floating:
        ceilings[problem.top_place] = relaxation.top_risk(limits)
    binding = exact | (prices * sizes / scale > _room(relaxation, limits, ceilings) / sizes)
    for _ in range(40):
        prices = np.where(binding, prices, 0)
        free = (low < limits) & (limits < high)
        point = Candidate(limits, prices[:corners], prices[corners:])
        hessian, gradient, rows = _derivatives(relaxation, point, free, binding)
        if floating:
            hessian = np.pad(hessian, (0, 1))
            gradient = np.append(gradient, prices[top].sum() - problem.risk_charge)
            rows = np.column_stack([rows, top[binding]])
        room = _room(relaxation, limits, ceilings) / sizes
        move, repricing = _newton_step(
            hessian * unit**2 / scale, gradient * unit / scale, rows * unit / sizes[binding, None], room[binding]
        )
        repriced = prices.copy()
        repriced[binding] += repricing * scale / sizes[binding]
        if (wrong := np.where(exact, 0, repriced * sizes / scale)).min() < -1e-12:
            binding[wrong.argmin()] = False
            continue
        prices, limits = np.where(exact, repriced, np.maximum(repriced, 0)), limits.copy()
        steep = np.where(problem.gain.profits.power > 0, limits / 10, 0)  # a power curve has no tangent at 0
        limits[free] += move[: free.sum()] * unit
        limits = np.clip(limits, np.maximum(low, steep), high)
        ceilings[problem.top_place] += move[-1] * unit if floating else 0
        broken = ~binding & (_room(relaxation, limits, ceilings) / sizes < -TOLERANCE / 10)
        binding |= broken
        # Each step squares the relative error, so after so small a one nothing is left.
        settled = np.abs(move) < 1e-12 + 1e-7 * np.append(limits[free] / unit, np.zeros(int(floating)))
        if not broken.any() and settled.all():
            break
    prices = np.where(binding, prices, 0)
    return Candidate(limits, prices[:corners], prices[corners:])


def _smooth_stretch(relaxation: Relaxation, start: Candidate, unit: float) -> tuple[Floats, Floats, Floats]:
    """Limits snapped to near bounds and kinks, and the stretch around each on which everything is smooth."""
    problem = relaxation.problem
    priced = relaxation.priced(problem.gain, start)
    low, high, limits = problem.lower.copy(), relaxation.box, start.limits
    tiny = (problem.gain.profits.power > 0) & (limits < 1e-4 * unit)  # solvers know no digit of these
    if tiny.any():
        limits = np.where(tiny, priced.best(low, np.maximum(low, np.minimum(high, 1e-3 * unit))), limits)
    for book, kink in priced.kinks():
        if kink <= limits[book]:
            low[book] = max(low[book], kink)
        if kink >= limits[book]:
            high[book] = min(high[book], kink)
    nearest = np.where(limits - low <= high - limits, low, high)
    close = np.abs(limits - nearest) < np.where(tiny, 1e-14, NEAR) * unit
    return np.where(close, nearest, limits), low, high


def _room(relaxation: Relaxation, limits: Floats, ceilings: Floats) -> Floats:
    """By corner, then by requirement; negative where broken."""
    spare = [requirement.total(limits) - requirement.needed for requirement in relaxation.problem.requirements]
    return np.append(ceilings[relaxation.corner_caps] - relaxation.risks(limits), spare)


def _derivatives(
    relaxation: Relaxation, point: Candidate, free: Flags, binding: Flags
) -> tuple[Floats, Floats, Floats]:
    """By the free books: the Lagrangian's Hessian and gradient, and the gradient of each binding constraint's room."""
    problem, limits, batch = relaxation.problem, point.limits, relaxation.batch
    priced, (risks, gradients) = relaxation.priced(problem.gain, point), batch.at(limits)
    weights = batch.is_cone * point.corner_prices / np.where(risks > 0, risks, np.inf)
    rows = gradients[binding[: len(risks)]][:, free]
    hessian = (rows.T * weights[binding[: len(risks)]]) @ rows - batch.matrices(weights, np.flatnonzero(free))
    np.einsum("ii->i", hessian)[:] += priced.curvature(limits)[free]
    requirements = zip(problem.requirements, binding[len(risks) :], strict=True)
    slopes = [requirement.total.slope(limits)[free] for requirement, binds in requirements if binds]
    return hessian, priced.slope(limits)[free], np.vstack([-rows, *slopes])


def _newton_step(hessian: Floats, gradient: Floats, rows: Floats, room: Floats) -> tuple[Floats, Floats]:
    system = np.block([[hessian - DAMPING * np.eye(len(hessian)), rows.T], [rows, DAMPING * np.eye(len(rows))]])
    step = np.linalg.solve(system, -np.append(gradient, room))
    return step[: len(gradient)], step[len(gradient) :]
