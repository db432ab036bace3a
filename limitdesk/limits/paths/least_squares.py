"""The small dense least squares that a path meets at every step, without the overhead of a modelling layer."""

import numpy as np

from limitdesk.arrays import Floats

DAMPING = 1e-13  # keeps the least squares solvable where rows repeat


def least_excess(figures: Floats, rows: Floats, weights: Floats, costs: Floats | float, start: Floats) -> Floats:
    """The x >= 0 with the least  costs * x + sum of weights * max(0, figures - x * rows)^2 / 2,  which must be convex.

    Each round solves the least squares of the terms that are positive now, and goes that way as far as it helps.
    """
    from scipy.linalg.lapack import dpotrf, dtrtrs
    from scipy.optimize import nnls

    x, sizes = start, np.sqrt((rows * rows) @ np.abs(weights))
    noise, solved = 1e-11 * np.abs(figures).max(initial=0), None
    for _ in range(50):
        excess = figures - x @ rows
        counted = excess > 0
        weighted = rows * (weights * counted)
        descents = weighted @ excess - costs
        moving = ((x > 0) | (descents > 0)) & (sizes > 0)
        if not moving.any() or (solved is not None and solved[moving].all()):
            break
        scale = sizes[moving]
        gram = (weighted @ rows.T)[moving][:, moving] / scale / scale[:, None]
        factor, failed = dpotrf(gram + DAMPING * np.eye(len(scale)))
        if failed:
            break
        target = dtrtrs(factor, descents[moving] / scale, trans=1)[0] + factor @ (scale * x[moving])
        reached = np.zeros(len(x))
        reached[moving] = dtrtrs(factor, target)[0] / scale
        if reached.min() < 0:
            reached[moving] = nnls(factor, target, maxiter=30 * len(x))[0] / scale
        fall = (reached - x) @ rows
        turning = np.flatnonzero((excess > fall) != counted)
        solved = moving if np.abs(excess - fall)[turning].max(initial=0) <= noise else None
        if solved is not None:
            x = reached
            continue
        # The slope along the way is piecewise linear, and bends where a term changes its sign.
        turns = excess[turning] / fall[turning]
        order = turns.argsort()
        pulls, turning = weights * fall, turning[order]
        joining = np.where(counted[turning], -pulls[turning], pulls[turning])
        descents = np.concatenate([[descents @ (reached - x)], joining * excess[turning]]).cumsum()
        bends = np.concatenate([[(pulls * fall) @ counted], joining * fall[turning]]).cumsum()
        piece = int(np.argmax(np.concatenate([descents[:-1] <= bends[:-1] * turns[order], [True]])))
        if descents[piece] <= 0:
            break
        x = x + descents[piece] / max(bends[piece], descents[piece]) * (reached - x)
    return x
