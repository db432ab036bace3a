"""Each book's hurdle rate: typed, or by Froot and Stein's two factors (Straßberger's equation 3)."""

from collections.abc import Iterator

import numpy as np

from limitdesk.arrays import Floats
from limitdesk.faults import Fault, InputError, listed
from limitdesk.risk.assessment import RiskResult
from limitdesk.risk.market.sources import market_of
from limitdesk.risk.matrices import split
from limitdesk.risk.normal import tail_factor
from limitdesk.study import Study

from .decision import horizon_in_years


def hurdle_rates(risk: RiskResult) -> Floats:
    """By book, yearly, on the capital behind its limit. A book's own rate has precedence."""
    study = risk.study
    typed = np.array([study.hierarchy.portfolios[book].hurdle_rate for book in study.hierarchy.books], dtype=float)
    blank = np.isnan(typed)
    ruled = study.settings.hurdle_rule == "froot_stein" and blank.any()
    return np.where(blank, _two_factor_rates(risk, blank) if ruled else study.settings.hurdle_rate, typed)


def hurdle_warnings(study: Study, rates: Floats) -> Iterator[Fault]:
    """Of rates from the rule that would steer the proposal far."""
    if study.settings.hurdle_rule == "typed":
        return
    for odd, message in (
        (rates < 0, "below 0, which counts as income and rests on today's mix; type a rate or a max_limit"),
        (rates > 1, "above 100%; check that capital_factor turns a limit into a year's capital"),
    ):
        if books := [book for book, is_odd in zip(study.hierarchy.books, odd, strict=True) if is_odd]:
            yield Fault(f"by risk, the hurdle of {listed(books)} is {message}", "portfolios", books[0], "hurdle_rate")


def _two_factor_rates(risk: RiskResult, wanted: np.typing.NDArray[np.bool_]) -> Floats:
    """premium * Cov(book, market) / Var(market) + aversion * Cov(book, total), in yearly returns on capital."""
    study, settings = risk.study, risk.study.settings
    if risk.scenarios is None:
        deviations = risk.book_risks / tail_factor(settings.measure, settings.level)
        total_risk = max(float(risk.book_risks @ risk.book_correlations @ risk.book_risks), 0.0) ** 0.5
    else:
        deviations, total_risk = risk.scenarios.losses.std(axis=1, ddof=1), risk.portfolios[study.hierarchy.top].risk
    riskless = [b for b, unknown in zip(study.hierarchy.books, wanted & (risk.book_risks == 0), strict=True) if unknown]
    if riskless or total_risk <= 0:
        message = "is needed: without risk today there are no covariances for a hurdle by risk"
        raise InputError(
            Fault(message, "portfolios", book, "hurdle_rate") for book in riskless or study.hierarchy.books
        )
    yearly = deviations / np.sqrt(horizon_in_years(risk))
    of_return = yearly / np.where(risk.book_risks > 0, settings.capital_factor * risk.book_risks, np.inf)
    with_total = risk.book_correlations @ yearly / (settings.capital_factor * total_risk)
    sharpe = settings.market_premium / settings.market_volatility
    with_market = _market_correlations(risk, wanted) if sharpe else 0.0
    rates: Floats = of_return * (sharpe * with_market + settings.risk_aversion * with_total)
    return rates


def _market_correlations(risk: RiskResult, wanted: np.typing.NDArray[np.bool_]) -> Floats:
    study, index = risk.study, risk.study.settings.market_index
    rows = [study.hierarchy.portfolios[book] for book in study.hierarchy.books]
    typed = np.array([row.index_correlation for row in rows], dtype=float)
    if not (missing := [row.name for row, gap in zip(rows, wanted & np.isnan(typed), strict=True) if gap]):
        return np.where(np.isnan(typed), 0.0, typed)
    if not index:
        message = f"is blank for {listed(missing)}; a hurdle by risk needs it, or the setting market_index"
        raise InputError([Fault(message, "portfolios", missing[0], "index_correlation")])
    if unknown := [book for book in missing if book in study.loan_books]:
        message = "is needed for a book of loans or assets: the market data do not show its losses"
        raise InputError(Fault(message, "portfolios", book, "index_correlation") for book in unknown)
    market = market_of(study)
    if index not in (names := [factor.name for factor in market.factors]):
        raise InputError([Fault(f"'{index}' is none of {listed(names)}", "settings", "market_index", "value")])
    with_index = np.column_stack([market.holdings, np.array(names) == index])
    return np.where(np.isnan(typed), split(market.covariance(with_index))[1][-1, :-1], typed)
