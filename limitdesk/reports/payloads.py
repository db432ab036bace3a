"""Results as JSON objects. Scripts rely on these keys: add to them, and never rename one."""

from dataclasses import asdict
from typing import Any

import numpy as np

from ..analyses.isorisk import IsoRiskResult
from ..analyses.limits import constraint_levels
from ..analyses.reallocation import Outlook, PathResult
from ..analyses.transfers import transfers
from ..results import LimitResult, RiskResult
from . import wording

Payload = dict[str, Any]


def header(risk: RiskResult) -> Payload:
    settings = risk.study.settings
    return {name: getattr(settings, name) for name in ("currency", "model", "measure", "horizon")} | {
        "confidence": settings.level
    }


def risk_payload(risk: RiskResult) -> Payload:
    return {
        **header(risk),
        "portfolios": {name: asdict(row) for name, row in risk.portfolios.items()},
        "warnings": [str(warning) for warning in risk.warnings],
    }


def limits_payload(result: LimitResult) -> Payload:
    constraints = zip(result.study.constraints, constraint_levels(result), strict=True)
    return {
        **header(result.risk),
        "guarantee": result.study.settings.guarantee,
        "status": result.status,
        "objective": result.objective,
        "today_objective": result.today_objective,
        "rounding_cost": result.rounding_cost,
        "shortfall": result.shortfall,
        "portfolios": {name: asdict(row) for name, row in result.portfolios.items()},
        "dual_prices": {
            name: result.bound_prices.get(("settings", name, "value"), 0.0)
            for name in ("funding", "cet1", "tier1", "tier2", "tier3")
        },
        "constraints": {
            each.name: {"today": today, "proposal": proposed}
            | {
                f"{side}_dual_price": result.bound_prices.get(("constraints", each.name, side), 0.0)
                for side in ("min", "max")
            }
            for each, (today, proposed) in constraints
        },
        "demands": {
            "today": [asdict(demand) for demand in result.demands_today],
            "proposal": [asdict(demand) for demand in result.demands],
        },
        "remarks": wording.remarks(result),
        "warnings": [str(warning) for warning in result.warnings],
    }


def iso_risk_payload(result: IsoRiskResult) -> Payload:
    return {
        **header(result.limits.risk),
        "portfolios": [axis.portfolio for axis in result.plane.axes],
        "correlation": result.plane.correlation,
        "today": result.today,
        "optimum": result.optimum,
        "curves": [
            {"correlation": correlation, "points": curve[~np.isnan(curve[:, 0])].tolist()}
            for correlation, curve in result.curves.items()
        ],
    }


def outlook_payload(outlook: Outlook) -> Payload:
    signals, result = outlook.signals, outlook.limits
    figures = ("grow", "shrink", "can_grow", "can_shrink")
    return {
        **header(result.risk),
        "objective": result.today_objective,
        "books": {
            book: {name: getattr(signals, name)[place].item() for name in figures}
            for place, book in enumerate(result.problem.books)
        },
        "broken": [str(bound) for bound in outlook.broken],
    }


def path_payload(path: PathResult) -> Payload:
    books = path.limits.problem.books
    steps = [
        {name: value for name, value in vars(step).items() if name != "positions"}
        | {"limits": {book: step.limits[book] for book in books}}
        | {"parent_limits": {name: limit for name, limit in step.limits.items() if name not in books}}
        for step in path.steps
    ]
    return {
        **header(path.limits.risk),
        "method": path.plan.method,
        "steps": steps,
        "transfers": [asdict(transfer) for transfer in transfers(path)],
        "notes": path.notes,
    }
