"""Today's risk at every level of the hierarchy."""

from collections.abc import Iterator, Mapping

import numpy as np

from ..arrays import Floats
from ..faults import Fault, refuse
from ..formats import amount
from ..progress import Progress, silently
from ..results import PortfolioRisk, RiskResult
from ..risk.losses import NormalLosses, ScenarioLosses
from ..risk.matrices import split
from ..risk.model import RiskModel, risk_model
from ..risk.normal import tail_factor
from ..study import Study
from ..study.checks import table_faults, unused_cells

A_YEAR = {"day": 200, "week": 45, "month": 11, "quarter": 4, "year": 1}  # periods, at least


def assess_risk(study: Study, *, progress: Progress = silently) -> RiskResult:
    """VaR, ES, Euler components and diversification for every portfolio. Raises InputError."""
    refuse(table_faults(study))
    return risk_of(risk_model(study, progress))


def risk_of(model: RiskModel) -> RiskResult:
    study, losses = model.study, model.portfolios
    settings, hierarchy = study.settings, study.hierarchy
    place = {name: index for index, name in enumerate(hierarchy.names)}
    var, es = losses.each("var"), losses.each("es")
    risks = var if settings.measure == "var" else es
    components = losses.euler(0, np.arange(len(place)), settings.measure)
    in_parent: dict[str, float] = {}
    for name in hierarchy.names:
        if children := hierarchy.children[name]:
            shares = losses.euler(place[name], np.array([place[child] for child in children]), settings.measure)
            in_parent |= zip(children, shares.tolist(), strict=True)
    stand_alone = risks[[place[book] for book in hierarchy.books]]
    portfolios = {}
    for name, index in place.items():
        limit, alone = hierarchy.portfolios[name].limit, stand_alone[hierarchy.members[name]]
        errors = losses.tail.errors(losses.losses[index]) if isinstance(losses, ScenarioLosses) else (None, None)
        saved = float(alone.sum() - risks[index])
        portfolios[name] = PortfolioRisk(
            var=float(var[index]),
            es=float(es[index]),
            var_error=errors[0],
            es_error=errors[1],
            risk=float(risks[index]),
            component=float(components[index]),
            parent_component=in_parent.get(name),
            diversification=saved if abs(saved) > 1e-12 * np.abs(alone).sum() else 0.0,
            use=float(risks[index] / limit) if limit else None,
        )
    book_risks, correlations = _for_limit_design(model, stand_alone)
    period = settings.period or model.period
    return RiskResult(
        study=study,
        portfolios=portfolios,
        book_risks=book_risks,
        book_correlations=correlations,
        scenarios=model.books if isinstance(model.books, ScenarioLosses) else None,
        source=model.source,
        basis=model.basis,
        period=period,
        warnings=(*study.import_warnings, *unused_cells(study), *model.warnings, *_warnings(study, portfolios, period)),
    )


def _for_limit_design(model: RiskModel, stand_alone: Floats) -> tuple[Floats, Floats]:
    """Each book's risk as limits count it, and the books' correlations."""
    settings = model.study.settings
    if isinstance(model.books, NormalLosses):
        deviations, correlations = split(model.books.covariance)
        return tail_factor(settings.measure, settings.level) * deviations, correlations
    return np.maximum(stand_alone, 0), split(np.atleast_2d(np.cov(model.books.losses)))[1]


def _warnings(study: Study, portfolios: Mapping[str, PortfolioRisk], period: str) -> Iterator[Fault]:
    hierarchy, settings = study.hierarchy, study.settings
    for name, row in portfolios.items():
        if hierarchy.portfolios[name].limit == 0 and row.risk > 0:
            yield Fault(f"is 0, but today's risk is {amount(row.risk)}", "portfolios", name, "limit")
        parts = [portfolios[child].var for child in hierarchy.children[name]]
        if parts and row.var - sum(parts) > 1e-9 * (abs(row.var) + sum(map(abs, parts))):
            message = f"VaR is not subadditive: {amount(row.var)} is more than its children's sum, {amount(sum(parts))}"
            yield Fault(message, "portfolios", name)
    if settings.target_rating and settings.horizon < A_YEAR.get(period, 0):
        message = f"a rating's confidence is meant for a year, but the horizon is {settings.horizon:g} {period}(s)"
        yield Fault(message, "settings", "target_rating", "value")
