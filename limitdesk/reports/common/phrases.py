"""The phrases that several features share."""

from limitdesk.formats import amount, percent
from limitdesk.risk.assessment import RiskResult
from limitdesk.study import Study
from limitdesk.study.settings import SETTINGS


def money(study: Study, value: float) -> str:
    return f"{study.settings.currency} {amount(value)}".strip()


def measure_name(study: Study) -> str:
    return SETTINGS["measure"].choices[study.settings.measure]


def horizon_in_words(risk: RiskResult) -> str:
    horizon = risk.study.settings.horizon
    return f"{horizon:g} {risk.period}{'s' * (horizon != 1)}"


def risk_in_words(risk: RiskResult) -> str:
    """Such as '99% VaR over 1 day'."""
    return f"{percent(risk.study.settings.level)} {measure_name(risk.study)} over {horizon_in_words(risk)}"
