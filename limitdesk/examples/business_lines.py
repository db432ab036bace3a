"""The business-line example: Baud et al.'s correlations and starting mix, with invented returns and risks."""

import tomllib
from importlib.resources import files

import numpy as np

from limitdesk.study import Constraint, Grid, PathPlan, Portfolio, Settings, Study

from .peer_simulation import simulate_panel

FUNDING = 10e9
QUOTED_AT = 1e9  # of exposure


def business_line_study() -> Study:
    """A bank of eight lines that places its equity for the best RAROC. One line is new; its peers are simulated."""
    figures = tomllib.loads(files("limitdesk.resources").joinpath("business_lines.toml").read_text(encoding="utf-8"))
    lines = list(figures["lines"])
    correlations = np.eye(len(lines))
    correlations[np.triu_indices(len(lines), 1)] = np.concatenate(figures["correlations"])
    correlations += np.triu(correlations, 1).T
    books = [
        Portfolio(
            name,
            "Bank",
            limit=round(line["share"] * FUNDING * line["risk"], 0),
            reference_risk=round(line["risk"] * QUOTED_AT, 0),
            exposure=QUOTED_AT,
            expected_profit=round(line["return"] * QUOTED_AT, 0),
            tags=line["tags"],
        )
        for name, line in figures["lines"].items()
    ]
    peer_returns, peer_mix = simulate_panel(lines, correlations, 60, 750, seed=1)
    return Study(
        settings=Settings(
            title="Business lines (example with invented returns)",
            currency="EUR",
            capital=0.6 * FUNDING,
            period="year",
            objective="raroc",
            funding=FUNDING,
            funding_rule="exactly",
            funding_rate=0.03,
        ),
        portfolios=(Portfolio("Bank"), *books),
        book_correlations=Grid(lines, lines, correlations),
        peer_returns=peer_returns,
        peer_mix=peer_mix,
        constraints=(
            Constraint("Gradual change", rule="share_band", min=-0.15, max=0.15),
            Constraint("Core franchise", rule="share", books="Core", min=0.5),
            Constraint("Promised ROE", rule="roe", min=0.13),
        ),
        paths=(
            PathPlan("Dual prices", periods=12.0),
            PathPlan("Falling returns", periods=12.0, return_decay=0.05, entry_decay=2.0),
            PathPlan("Rising risk", periods=12.0, return_decay=0.05, entry_decay=2.0, risk_growth=1.0),
            PathPlan("Costly moves", periods=12.0, step_cost=0.01),
        ),
    )
