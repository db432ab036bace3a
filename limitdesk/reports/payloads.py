"""Results as JSON objects. Scripts rely on these keys: add to them, and never rename one."""

from dataclasses import asdict
from typing import Any

import numpy as np

from ..analyses.isorisk import IsoRiskResult
from ..results import LimitResult, RiskResult
from . import wording

Payload = dict[str, Any]


def _header(risk: RiskResult) -> Payload:
    return {name: getattr(risk.study.settings, name) for name in ("currency", "measure", "confidence", "horizon")}


def risk_payload(risk: RiskResult) -> Payload:
    return {
        **_header(risk),
        "portfolios": {name: asdict(row) for name, row in risk.portfolios.items()},
        "warnings": [str(warning) for warning in risk.warnings],
    }


def limits_payload(result: LimitResult) -> Payload:
    unmodelled = {"exposure": None, "regulatory_capital": None}
    return {
        **_header(result.risk),
        "guarantee": result.study.settings.guarantee,
        "objective": result.objective,
        "today_objective": result.today_objective,
        "rounding_cost": result.rounding_cost,
        "shortfall": result.shortfall,
        "portfolios": {name: unmodelled | asdict(row) for name, row in result.portfolios.items()},
        "dual_prices": dict.fromkeys(("funding", "tier1", "tier2", "tier3"), 0.0),
        "demands": {
            "today": [asdict(demand) for demand in result.demands_today],
            "proposal": [asdict(demand) for demand in result.demands],
        },
        "remarks": wording.remarks(result),
        "warnings": [str(warning) for warning in result.warnings],
    }


def iso_risk_payload(result: IsoRiskResult) -> Payload:
    return {
        **_header(result.limits.risk),
        "portfolios": [axis.portfolio for axis in result.plane.axes],
        "correlation": result.plane.correlation,
        "today": result.today,
        "optimum": result.optimum,
        "curves": [
            {"correlation": correlation, "points": curve[~np.isnan(curve[:, 0])].tolist()}
            for correlation, curve in result.curves.items()
        ],
    }
