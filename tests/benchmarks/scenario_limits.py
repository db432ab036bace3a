"""Times ES limits by cuts against the programme that holds every scenario. Not a test: run it by name."""

import time

import cvxpy as cp
import numpy as np

from limitdesk import Grid, Portfolio, Settings, Study, design_limits


def compare(books, scenarios):
    random = np.random.default_rng(1)
    losses = random.standard_t(5, (scenarios, 1)) * random.uniform(0.2, 1, books)
    losses += random.standard_t(4, (scenarios, books))
    profits, names = random.uniform(0.5, 2, books), [f"Book {book}" for book in range(books)]
    rows = [Portfolio(n, "Total", expected_profit=p, elasticity=0.5) for n, p in zip(names, profits, strict=True)]
    study = Study(
        settings=Settings(model="historical", measure="es", guarantee="full_use", capital=3.0 * books),
        portfolios=(Portfolio("Total"), *rows),
        pnl=Grid([str(row) for row in range(scenarios)], names, -losses),
    )
    start = time.perf_counter()
    by_cuts = design_limits(study).objective
    middle = time.perf_counter()
    sizes, level = cp.Variable(books, nonneg=True), cp.Variable()
    es = level + cp.sum(cp.pos(losses @ sizes - level)) / (0.01 * scenarios)
    in_full = cp.Problem(cp.Maximize(profits @ cp.sqrt(sizes)), [es <= 3 * books]).solve(solver=cp.CLARABEL)
    return (time.perf_counter() - middle) / (middle - start), abs(by_cuts / in_full - 1)


if __name__ == "__main__":
    compare(5, 1000)  # loads the solver
    for size in ((10, 20_000), (25, 20_000), (25, 100_000)):
        ratio, apart = compare(*size)
        print(
            f"{size[0]} books, {size[1]:,} scenarios: {ratio:.0f} times faster, objectives {apart:.0e} apart",
            flush=True,
        )
