"""Seeded studies under scenario VaR, with a risk and an objective that share no code with the engine."""

from itertools import product

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from limitdesk import Grid, Portfolio, Settings, Study

BOOKS, SCENARIOS, FUNDING = ["A", "B", "C", "D"], 200, 200.0


def var(losses):
    return np.sort(losses, axis=-1)[..., -5]


class VarBank:
    """Today's limits are whole numbers that keep every bound. With `funded`, they must add up to the funding."""

    def __init__(self, seed, *, guarantee="full_use", objective="profit", funded=False, floor=0.0):
        self.random = random = np.random.default_rng(seed)
        losses = random.standard_t(3, (SCENARIOS, 1)) * random.uniform(-0.6, 1, 4) + random.standard_t(
            3, (SCENARIOS, 4)
        )
        self.losses, self.profits = losses - losses.mean(axis=0), random.uniform(15, 75, 4)
        self.uses = np.array(list(product([0, 1], repeat=4)) if guarantee == "any_use" else [[1] * 4])
        self.today, self.floor, self.funded = np.full(4, FUNDING / 4), floor, funded
        self.settings = {"guarantee": guarantee, "objective": objective, "capital": 1.001 * self.risk(self.today)}
        self.settings |= {"funding": FUNDING, "funding_rule": "exactly"} if funded else {}

    def worst(self, limits):
        """With partial uses too: the largest loss that five scenarios reach at once, by a mixed-integer programme."""
        if len(self.uses) == 1:
            return self.risk(limits)
        losses = self.losses * limits / var(self.losses.T)
        losses = losses[np.maximum(losses, 0).sum(axis=1) >= self.risk(limits)]
        count, far = len(losses), 2 * np.abs(losses).sum(axis=1).max()
        rows = np.block([[losses, -far * np.eye(count), -np.ones((count, 1))], [np.zeros(4), np.ones(count), 0]])
        chosen = np.r_[np.zeros(4), np.ones(count), 0]
        found = milp(
            -np.eye(count + 5)[-1],
            constraints=LinearConstraint(rows, np.r_[np.full(count, -far), 5]),
            integrality=chosen,
            bounds=Bounds(0, np.r_[np.ones(count + 4), np.inf]),
            options={"mip_rel_gap": 0},
        )
        return float(var(self.losses @ (found.x[:4] * limits / var(self.losses.T))))

    def risk(self, limits):
        """At the corners alone, which is quick."""
        return float(var((self.uses * limits / var(self.losses.T)) @ self.losses.T).max())

    def objective(self, limits, risk=None):
        gain = self.profits @ (np.maximum(limits, 0) / 50) ** 0.8
        return gain / (risk or self.risk)(limits) if self.settings["objective"] == "raroc" else gain

    def allows(self, limits):
        placed = not self.funded or abs(limits.sum() - FUNDING) < 1e-4
        return (
            placed and limits.min() >= self.floor - 1e-6 and self.risk(limits) <= self.settings["capital"] * (1 + 1e-6)
        )

    def tuned(self):
        """With today's limits on the best summit that a random search finds."""
        for _ in range(2000):
            limits = self.today * np.exp(self.random.normal(size=4) * self.random.choice([0.6, 0.1]))
            limits = np.floor(
                limits * (FUNDING / limits.sum() if self.funded else self.settings["capital"] / self.risk(limits))
            )
            if self.funded:
                limits[0] += FUNDING - limits.sum()
            if self.allows(limits) and self.objective(limits) > self.objective(self.today):
                self.today = limits
        self.settings["capital"] = max(self.settings["capital"], self.worst(self.today) * (1 + 1e-6))
        return self

    def study(self, **settings):
        alike = {"reference_risk": 50.0, "exposure": 50.0, "elasticity": 0.8, "min_limit": self.floor or None}
        rows = [
            Portfolio(book, "Total", limit=float(limit), expected_profit=float(profit), **alike)
            for book, limit, profit in zip(BOOKS, self.today, self.profits, strict=True)
        ]
        return Study(
            settings=Settings(model="historical", confidence=0.98, **self.settings, **settings),
            portfolios=(Portfolio("Total"), *rows),
            pnl=Grid([str(day) for day in range(SCENARIOS)], BOOKS, -self.losses),
        )
