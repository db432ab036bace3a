"""What stands in for a cell that was left blank."""

from . import Portfolio, Study


def reference_risk(portfolio: Portfolio, risk_today: float) -> float:
    """The limit at which a book's profit is quoted; 0 if nothing says."""
    return portfolio.reference_risk or portfolio.limit or risk_today


def curve_of(study: Study, portfolio: Portfolio) -> str:
    has_points = any(point.portfolio == portfolio.name for point in study.profit_points)
    return portfolio.profit_curve or ("table" if has_points else "power")


def quoted_profit(study: Study, book: Portfolio) -> float | None:
    """A book's own expected profit, or else that of its loans and assets."""
    if book.expected_profit is not None:
        return book.expected_profit
    held = [
        each.expected_profit for table in (study.loans, study.assets) for each in table if each.portfolio == book.name
    ]
    known = [profit for profit in held if profit is not None]
    return sum(known) if known else None


def elasticity_of(study: Study, book: Portfolio) -> float:
    """A loss grows in proportion: a curve that flattened would reward a losing book for its size."""
    if (quoted_profit(study, book) or 0) < 0:
        return 1.0
    return book.elasticity or study.settings.elasticity or 1.0


def size_basis(study: Study) -> str:
    return study.settings.size_basis or ("exposure" if study.settings.funding else "limit")


def equity(study: Study) -> float:
    settings = study.settings
    return settings.equity or settings.funding or (settings.capital or 0.0) * settings.capital_factor
