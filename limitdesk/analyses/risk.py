"""Today's risk at every level of the hierarchy."""

import numpy as np

from ..faults import Fault, refuse
from ..formats import amount
from ..results import PortfolioRisk, RiskResult
from ..risk.matrices import split
from ..risk.normal import tail_factor
from ..risk.sources import book_gains
from ..study import Study
from ..study.checks import table_faults, unused_cells


def assess_risk(study: Study) -> RiskResult:
    """VaR, ES, Euler components and diversification for every portfolio. Raises InputError."""
    refuse(table_faults(study))
    settings, hierarchy, gains = study.settings, study.hierarchy, book_gains(study)
    aggregation = hierarchy.aggregation
    book_deviations, correlations = split(gains.covariance * settings.horizon)
    with_portfolio = gains.covariance * settings.horizon @ aggregation  # books by portfolios
    variances = (aggregation * with_portfolio).sum(axis=0)
    # An exact hedge leaves rounding noise, whose root would show as risk.
    deviations = np.sqrt(np.where(variances > 1e-14 * (book_deviations @ aggregation) ** 2, variances, 0))
    book_means = gains.mean * settings.horizon * (settings.mean == "include")
    means = book_means @ aggregation
    factor = tail_factor(settings.measure, settings.confidence)
    var, es = (tail_factor(measure, settings.confidence) * deviations - means for measure in ("var", "es"))
    risks = var if settings.measure == "var" else es
    book_shares = factor * with_portfolio / np.where(deviations > 0, deviations, np.inf) - book_means[:, None]
    column = {name: index for index, name in enumerate(hierarchy.names)}
    stand_alone = risks[[column[book] for book in hierarchy.books]]
    portfolios = {}
    for index, name in enumerate(hierarchy.names):
        members, parent, limit = hierarchy.members[name], hierarchy.parent[name], hierarchy.portfolios[name].limit
        portfolios[name] = PortfolioRisk(
            var=float(var[index]),
            es=float(es[index]),
            risk=float(risks[index]),
            component=float(book_shares[members, 0].sum()),
            parent_component=None if parent is None else float(book_shares[members, column[parent]].sum()),
            diversification=max(0.0, float(stand_alone[members].sum() - risks[index])),
            use=float(risks[index] / limit) if limit else None,
        )
    closed = [
        Fault(f"is 0, but today's risk is {amount(row.risk)}", "portfolios", name, "limit")
        for name, row in portfolios.items()
        if hierarchy.portfolios[name].limit == 0 and row.risk > 0
    ]
    return RiskResult(
        study=study,
        portfolios=portfolios,
        book_risks=factor * deviations[[column[book] for book in hierarchy.books]],
        book_correlations=correlations,
        source=gains.source,
        basis=gains.basis,
        period=settings.period or gains.period,
        warnings=(*study.import_warnings, *unused_cells(study), *gains.warnings, *closed),
    )
