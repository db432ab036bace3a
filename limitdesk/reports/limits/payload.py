"""The proposal as JSON."""

from dataclasses import asdict

from limitdesk.analyses.limits.result import LimitResult
from limitdesk.reports.capital import target_figures
from limitdesk.reports.common.payload import Payload, header

from .wording import headline, remarks


def limits_payload(result: LimitResult) -> Payload:
    constraints = zip(result.study.constraints, result.constraint_levels, strict=True)
    return {
        **header(result.study),
        "guarantee": result.study.settings.guarantee,
        "status": result.status,
        "objective": result.objective,
        "today_objective": result.today_objective,
        "today_assurance": result.today_assurance,
        "gain_split": asdict(result.split) if result.split else None,
        "headline": headline(result),
        "promise": asdict(result.promise),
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
        "remarks": remarks(result),
        "warnings": [str(warning) for warning in result.warnings],
        "targets": target_figures(result),
    }
