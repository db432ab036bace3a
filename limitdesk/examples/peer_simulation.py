"""Synthetic peer panels with known correlations."""

from collections.abc import Sequence

import numpy as np

from limitdesk.arrays import Floats
from limitdesk.study import Grid
from limitdesk.study.peer_mix import mix_row


def simulate_panel(
    lines: Sequence[str], correlation: Floats, banks: int, days: int, seed: int, *, mix_changes: int = 0
) -> tuple[Grid, Grid]:
    """`peer_returns` and `peer_mix` drawn from the factor model. Every bank draws a new mix `mix_changes` times."""
    random = np.random.RandomState(seed)  # unlike Generator, it draws the same in every numpy release
    names = [f"Synthetic bank {number}" for number in range(1, banks + 1)]
    dates = np.busday_offset(np.datetime64("2020-01-01"), np.arange(days)).tolist()
    eigenvalues, vectors = np.linalg.eigh(correlation)
    root = (vectors * np.sqrt(np.maximum(eigenvalues, 0))) @ vectors.T
    factors = 0.0003 + random.standard_normal((days, len(lines))) @ root * random.uniform(0.010, 0.016, len(lines))
    returns = random.standard_normal((days, banks)) * random.uniform(0.004, 0.012, banks)
    drawn = random.dirichlet(np.full(len(lines), min(0.7, 3 / len(lines))), (banks, mix_changes + 1))
    shares = np.diff(np.rint(1000 * drawn.cumsum(axis=2)), prepend=0) / 1000  # rounded, yet adding up to 1
    periods = np.array_split(np.arange(days), mix_changes + 1)
    for place, period in enumerate(periods):
        returns[period] += factors[period] @ shares[:, place].T
    rows = [mix_row(name, dates[period[0]] if mix_changes else None) for name in names for period in periods]
    history = Grid([day.isoformat() for day in dates], names, returns.round(6))
    return history, Grid(rows, lines, shares.reshape(-1, len(lines)))
