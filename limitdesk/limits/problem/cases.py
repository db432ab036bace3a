"""The further correlation matrices under which robust limits hold."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from limitdesk.arrays import Floats
from limitdesk.faults import Fault, InputError, listed, refuse
from limitdesk.risk.market.sources import dated_market
from limitdesk.risk.matrices import is_valid, split, typed_matrix
from limitdesk.study import CorrelationCase, Grid, Study
from limitdesk.study.strategy import split_names
from limitdesk.study.study import GRIDS

from .strategy import chosen_books, portfolios_called

CASES, TYPED = "correlation_cases", "stress_correlations"


def case_warnings(study: Study) -> Iterator[Fault]:
    if study.has_cases and study.settings.model != "normal":
        yield Fault("is not used: it needs the normal model", CASES if study.correlation_cases else TYPED)


def case_matrices(study: Study, own: Floats) -> dict[str, Floats]:
    """By name and before any stress. `own` are the study's correlations, which stand wherever a case says nothing."""
    matrices = {}
    faults: list[Fault] = []
    for case in study.correlation_cases:
        try:
            matrices[case.name] = _matrix(study, case, own)
        except InputError as error:
            faults += error.faults
    refuse(faults)
    if study.stress_correlations:
        matrices[f"{GRIDS[TYPED].label} (typed)"] = _typed(study, own)
    return matrices


def _matrix(study: Study, case: CorrelationCase, own: Floats) -> Floats:
    dated = case.first_date or case.last_date
    if not dated and case.correlation is None:
        raise InputError([Fault("give dates, a correlation or both", CASES, case.name, "correlation")])
    if case.books and case.correlation is None:
        raise InputError([Fault("is needed for these books", CASES, case.name, "correlation")])
    refuse(
        Fault(f"'{name}' is neither a portfolio nor a tag", CASES, case.name, "books")
        for name in split_names(case.books)
        if not portfolios_called(study, name)
    )
    matrix = _estimated(study, case, own) if dated else own.copy()
    if case.correlation is not None:
        chosen = chosen_books(study, case.books)
        matrix[np.ix_(chosen, chosen)] = case.correlation
        np.fill_diagonal(matrix, 1)
        if not is_valid(matrix):
            message = "cannot be true together with these books' other correlations; type one nearer to today's"
            raise InputError([Fault(message, CASES, case.name, "correlation")])
    return matrix


def _estimated(study: Study, case: CorrelationCase, own: Floats) -> Floats:
    column = "first_date" if case.first_date else "last_date"
    try:
        market = dated_market(study, window_from=case.first_date, window_until=case.last_date, estimator="sample")
    except InputError as error:
        cause = error.faults[0]
        message = "dates need a pnl table, or positions with a history" if cause.row == "model" else cause.message
        raise InputError([Fault(message, CASES, case.name, column)]) from error
    deviations, matrix = split(market.covariance(market.holdings))
    related = (np.abs(own).sum(axis=1) > 1) & (deviations == 0)
    if flat := [book for book, is_flat in zip(study.hierarchy.books, related, strict=True) if is_flat]:
        message = f"these dates show no gain or loss for {listed(flat)}, and so no correlation"
        raise InputError([Fault(message, CASES, case.name, column)])
    return matrix


def _typed(study: Study, own: Floats) -> Floats:
    grid, books = study.stress_correlations, study.hierarchy.books
    strays = [name for name in dict.fromkeys(grid.rows + grid.columns) if name not in books]
    refuse(Fault("is not a book of the portfolios table", TYPED, name) for name in strays)
    typed = grid.take(books, books)
    filled = Grid(books, books, np.where(np.isnan(typed) & np.isnan(typed.T), own, typed))
    return typed_matrix(replace(study, stress_correlations=filled), TYPED, books)
