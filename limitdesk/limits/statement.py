"""From a study to its problem."""

import math
from collections.abc import Iterator
from operator import attrgetter

import numpy as np

from ..arrays import Floats
from ..faults import Fault, InputError, NoSolutionError, listed, refuse
from ..formats import amount, percent
from ..results import RiskResult
from ..risk.matrices import stressed, typed_matrix
from ..risk.normal import NormalRisk
from ..study import Portfolio, Study
from .book_sum import BookSum
from .problem import Bound, Cap, Problem
from .profit import curve_of, profit_curves
from .sizes import Drift, book_sizes, exposure_faults, size_basis
from .strategy import Strategy, constraint_faults

by_value = attrgetter("value")


def state_problem(risk: RiskResult, drift: Drift | None = None) -> Problem:
    study = risk.study
    settings, hierarchy = study.settings, study.hierarchy
    faults = [*_missing_inputs(study), *exposure_faults(risk), *constraint_faults(study)]
    try:
        profits = profit_curves(study, risk.book_risks)
    except InputError as error:
        faults += error.faults
    try:
        correlation = _design_correlation(risk)
    except InputError as error:
        faults += error.faults
    refuse(faults)
    profits = profits.drifted(drift.returns, drift.risks) if drift else profits
    sizes = book_sizes(risk, drift)
    strategy = Strategy(study, profits, sizes)
    exposure, moved = sizes["exposure"].per_limit, sizes[size_basis(study)]
    charges = hurdle_charges(study) + settings.funding_rate * exposure
    books = list(enumerate(hierarchy.portfolios[book] for book in hierarchy.books))
    return Problem(
        books=hierarchy.books,
        model=NormalRisk(stressed(correlation, settings.correlation_stress)),
        any_use=settings.guarantee == "any_use",
        gain=BookSum(profits, -charges, 1.0, (moved.move(settings.move_cost),) if settings.move_cost else ()),
        floors=tuple(
            max([*_bounds(book, "pinned_limit", "min_limit"), Bound(0.0, "zero"), *strategy.floors[j]], key=by_value)
            for j, book in books
        ),
        ceilings=tuple(min([_ceiling(risk, j, book), *strategy.ceilings[j]], key=by_value) for j, book in books),
        caps=tuple(_caps(study)),
        requirements=tuple(strategy.requirements),
        exposure=exposure,
        capital_factor=settings.capital_factor,
        ratio=settings.objective == "raroc",
    )


def hurdle_charges(study: Study) -> Floats:
    """Each book's yearly charge per unit of limit."""
    rates = (study.hierarchy.portfolios[book].hurdle_rate for book in study.hierarchy.books)
    settings = study.settings
    return settings.capital_factor * np.array([settings.hurdle_rate if rate is None else rate for rate in rates])


def design_warnings(study: Study) -> Iterator[Fault]:
    hierarchy = study.hierarchy
    rates = [
        ("settings", name, "value", getattr(study.settings, name))
        for name in ("hurdle_rate", "funding_rate", "move_cost")
    ]
    rates += [("portfolios", row.name, "hurdle_rate", row.hurdle_rate or 0) for row in study.portfolios]
    for table, row, column, rate in rates:
        if rate > 1:
            yield Fault(f"is {percent(rate)}; for {rate:g} percent, write {rate:g}%", table, row, column)
    if blank := [book for book in hierarchy.books if not _has_profit(study, hierarchy.portfolios[book])]:
        message = f"is blank for {listed(blank)}, so no profit is counted there"
        yield Fault(message, "portfolios", blank[0], "expected_profit")
    unfunded = [book for book in hierarchy.books if hierarchy.portfolios[book].exposure is None]
    if unfunded and (study.settings.funding or study.settings.funding_rate):
        yield Fault(
            f"is blank for {listed(unfunded)}, so no funding is counted there", "portfolios", unfunded[0], "exposure"
        )
    with_points = {point.portfolio for point in study.profit_points}
    for book in hierarchy.books:
        portfolio = hierarchy.portfolios[book]
        if (curve := curve_of(study, portfolio)) != "table" and book in with_points:
            yield Fault(f"are not used: the book's profit_curve is {curve}", "profit_points", book)
        if curve == "table" and portfolio.expected_profit is not None:
            yield Fault("is not used: the book's profit_points replace it", "portfolios", book, "expected_profit")


def refuse_if_nothing_earns(problem: Problem, limits: Floats) -> None:
    if not limits.any() and not (problem.gain.slope(limits) > 0).any():
        message = (
            "no book's expected_profit covers its hurdle_rate and other costs at any size, so the best limits are all 0"
        )
        raise NoSolutionError([Fault(message, "portfolios", column="expected_profit")])


def _has_profit(study: Study, book: Portfolio) -> bool:
    return book.expected_profit is not None or curve_of(study, book) == "table"


def _missing_inputs(study: Study) -> Iterator[Fault]:
    hierarchy = study.hierarchy
    if study.settings.model != "normal":
        yield Fault("limits are designed under the normal model only", "settings", "model", "value")
        return
    if study.settings.capital is None:
        yield Fault("is needed for limits: the top portfolio's risk budget", "settings", "capital", "value")
    if not any(_has_profit(study, hierarchy.portfolios[book]) for book in hierarchy.books):
        yield Fault("is needed for limits, for at least one book", "portfolios", hierarchy.books[0], "expected_profit")


def _design_correlation(risk: RiskResult) -> Floats:
    study = risk.study
    if study.book_correlations:
        return typed_matrix(study, "book_correlations", study.hierarchy.books)
    message = (
        "the book has no risk today, so its correlations cannot be estimated and no limit for it can be guaranteed; "
        "give it typical positions, or type book_correlations"
    )
    refuse(
        Fault(message, "portfolios", book, "portfolio")
        for index, book in enumerate(study.hierarchy.books)
        if _correlations_unknown(risk, index) and _wants_limit(study, study.hierarchy.portfolios[book])
    )
    return risk.book_correlations


def _correlations_unknown(risk: RiskResult, index: int) -> bool:
    return risk.book_risks[index] == 0 and not risk.study.book_correlations and len(risk.book_risks) > 1


def _wants_limit(study: Study, book: Portfolio) -> bool:
    return bool(book.limit or book.min_limit or book.pinned_limit or book.expected_profit) or (
        curve_of(study, book) == "table"
    )


def _bounds(portfolio: Portfolio, *columns: str) -> list[Bound]:
    return [
        Bound(value, f"the {column} of {portfolio.name}", "portfolios", portfolio.name, column)
        for column in columns
        if (value := getattr(portfolio, column)) is not None
    ]


def _ceiling(risk: RiskResult, index: int, book: Portfolio) -> Bound:
    hierarchy = risk.study.hierarchy
    above = (hierarchy.portfolios[name] for name in hierarchy.ancestors(book.name))
    closed = [bound for parent in above for bound in _bounds(parent, "pinned_limit", "max_limit") if bound.value == 0]
    unset = Bound(0.0 if _correlations_unknown(risk, index) else math.inf, "no cap")
    return min([*_bounds(book, "pinned_limit", "max_limit"), *closed, unset], key=by_value)


def _caps(study: Study) -> Iterator[Cap]:
    hierarchy = study.hierarchy
    capital = Bound(study.settings.capital or 0.0, "capital", "settings", "capital", "value")
    for name in hierarchy.names:
        bounds = [] if hierarchy.is_book(name) else _bounds(hierarchy.portfolios[name], "pinned_limit", "max_limit")
        if name == hierarchy.top:
            bounds.append(capital)
        for pin in (bound for bound in bounds if bound.column == "pinned_limit"):
            if pin.value > (tightest := min(bounds, key=by_value)).value:
                raise NoSolutionError([pin.fault(f"{pin} is {amount(pin.value - tightest.value)} above {tightest}")])
        if bounds := [bound for bound in bounds if bound.value > 0]:  # a cap of 0 has closed its books
            yield Cap(name, hierarchy.members[name], min(bounds, key=by_value))
