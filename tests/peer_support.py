"""Small peer panels with known correlations."""

from dataclasses import replace

import numpy as np

from limitdesk import Grid
from limitdesk.examples.peer_simulation import simulate_panel
from support import flat_study

LINES = ("A", "B", "C")
PLANTED = np.array([[1, 0.6, -0.3], [0.6, 1, 0.2], [-0.3, 0.2, 1]])


def bank(number):
    return f"Synthetic bank {number}"


def peer_study(banks=12, days=200, seed=1, *, books=3, mix_changes=0):
    """Uncorrelated books A, B, ... beside a panel of the lines A, B and C."""
    returns, mix = simulate_panel(LINES, PLANTED, banks, days, seed, mix_changes=mix_changes)
    study = flat_study(0.0, [{"expected_profit": 1.0, "elasticity": 0.5}] * books, capital=3.0)
    return replace(study, peer_returns=returns, peer_mix=mix)


def with_values(study, table, values):
    grid = study.grid(table)
    return replace(study, **{table: Grid(grid.rows, grid.columns, values)})
