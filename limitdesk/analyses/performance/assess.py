"""Performance by the RAROC that the study's decision problem implies: today, at the optimum and as realised."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from limitdesk.analyses.allocation.allocate import AllocationResult, allocate_capital
from limitdesk.analyses.bound_words import bound_in_words
from limitdesk.analyses.limits.result import LimitResult
from limitdesk.analyses.raroc import raroc
from limitdesk.analyses.restraints import held_down, held_up
from limitdesk.faults import Fault, InputError
from limitdesk.frames import frame_of
from limitdesk.limits.problem.decision import exposure_rate, forgone_interest
from limitdesk.limits.solver.ratio import optimise
from limitdesk.limits.solver.relaxation import Relaxation
from limitdesk.progress import Progress, silently
from limitdesk.study import Study
from limitdesk.threads import one_thread

from . import implied
from .implied import Prices
from .raroc import RarocView, per, rarocs
from .realised import Realised, realised_performance

if TYPE_CHECKING:
    import pandas as pd

UNMOVED = 0.001  # of a limit: a smaller change is neither growth nor a cut


@dataclass(frozen=True, kw_only=True, eq=False)
class PerformanceResult:
    """This result holds the returns on capital of every portfolio: today, at the optimum and as realised."""

    limits: LimitResult
    today: RarocView
    optimum: RarocView  # before rounding, which would blur the equality
    realised: Realised | None
    allocation: AllocationResult  # for the return on the capital that each rule allocates
    today_rarocs: Mapping[str, float | None]  # by portfolio, defined as the proposal's
    proposed_changes: Mapping[str, float]  # by book
    restrained: Mapping[str, str]  # the books that a restraint holds at the optimum, each with its setting
    missing: tuple[Fault, ...]  # why nothing is realised
    gap: float  # the optimum's objective less today's
    broken_today: tuple[str, ...]
    other_binding: tuple[str, ...]  # at the optimum, apart from capital, funding and bounds on single books
    lent: float | None  # risk-free, at the optimum; negative is borrowed
    counts_interest: bool  # losses are counted against the risk-free rate

    @property
    def study(self) -> Study:
        return self.limits.study

    @property
    def warnings(self) -> tuple[Fault, ...]:
        return tuple(dict.fromkeys([*self.limits.warnings, *(self.realised.warnings if self.realised else ())]))

    def to_frame(self) -> "pd.DataFrame":
        """A row for each view and portfolio."""
        views = {"today": self.today, "optimum": self.optimum} | (
            {"realised": self.realised.view} if self.realised else {}
        )
        rows = {(label, name): vars(row) for label, view in views.items() for name, row in view.portfolios.items()}
        return frame_of(rows, "view", "portfolio")


@one_thread()
def assess_performance(result: LimitResult, *, progress: Progress = silently) -> PerformanceResult:
    """The returns on capital of every portfolio, for the study behind these limits."""
    problem, settings, today = result.problem, result.study.settings, result.today_sizes
    relaxation = Relaxation(problem)
    optimum = optimise(relaxation, progress)
    best = implied.optimum_prices(relaxation, optimum)
    # On a kink, only the optimum's own prices show that nothing is left to gain.
    arrived = np.allclose(today, best.limits, rtol=0, atol=1e-6 * float(best.limits.max()))
    as_today = problem.measured_at(today)  # with the margins that today's limits need
    now = best if arrived else implied.fitted_prices(as_today, today)
    at_best = _optimum_view(result, best, implied.holders(relaxation, optimum))
    progress("Measuring the realised P&L")
    try:
        realised, missing = realised_performance(result, at_best.funding_price), tuple[Fault, ...]()
    except InputError as error:
        realised, missing = None, error.faults
    spare = (settings.funding or 0.0) - float(problem.exposure @ best.limits)
    changes = dict(zip(problem.books, (result.book_limits - today).tolist(), strict=True))
    return PerformanceResult(
        limits=result,
        today=_today_view(result, now, best),
        optimum=at_best,
        realised=realised,
        allocation=allocate_capital(result.study, progress=progress),
        today_rarocs=_today_rarocs(result),
        proposed_changes=changes,
        restrained=held_up(problem, best.limits) | held_down(problem, best.limits),
        missing=missing,
        gap=0.0 if arrived else problem.objective(best.limits) - result.today_objective,
        broken_today=tuple(dict.fromkeys(map(bound_in_words, as_today.broken(today, 1e-6, settings.rounding)))),
        other_binding=tuple(dict.fromkeys(map(bound_in_words, implied.other_binding(problem, optimum)))),
        lent=None if settings.risk_free_rate is None else spare * (abs(spare) > 1e-7 * (settings.funding or 0.0)),
        counts_interest=bool(forgone_interest(result.risk)),
    )


def _today_rarocs(result: LimitResult) -> dict[str, float | None]:
    hierarchy, today, factor = result.study.hierarchy, result.today_sizes, result.study.settings.capital_factor
    reach = {name: row.today_reach for name, row in result.portfolios.items()}
    reach = reach | dict(zip(hierarchy.books, today.tolist(), strict=True))
    return {
        name: raroc(row.today_gain, factor, reach[name], hierarchy.portfolios[name].limit)
        for name, row in result.portfolios.items()
    }


def _view(result: LimitResult, prices: Prices, *, optimal: bool = False) -> RarocView:
    study, problem, limits = result.study, result.problem, prices.limits
    factor, exposure = study.settings.capital_factor, problem.exposure * limits
    funding_price = exposure_rate(study.settings) + prices.funding
    interest = forgone_interest(result.risk) * prices.counted * exposure
    profits = problem.gain.profits.at(limits)
    rows = rarocs(study, profits, exposure, prices.marginal_risk * limits, interest, funding_price, optimal=optimal)
    gains = implied.mean_slope(problem.gain, limits) - prices.funding * problem.exposure
    net_gains = gains - prices.others
    for name, row in rows.items():
        members = study.hierarchy.members[name]
        weights = np.ones(1) if study.hierarchy.is_book(name) else limits[members]  # a closed book has a margin too
        capital, noise = factor * float(weights @ prices.marginal_risk[members]), 1e-7 * factor * float(weights.sum())
        marginal, net = (per(float(weights @ each[members]), capital, noise) for each in (gains, net_gains))
        rows[name] = replace(row, marginal=marginal, net=net)
    return RarocView(funding_price, prices.risk / factor, rows)


def _optimum_view(result: LimitResult, prices: Prices, holders: list[str | None]) -> RarocView:
    view, held = _view(result, prices, optimal=True), dict(zip(result.problem.books, holders, strict=True))
    return replace(view, portfolios={n: replace(row, held_by=held.get(n)) for n, row in view.portfolios.items()})


def _today_view(result: LimitResult, prices: Prices, best: Prices) -> RarocView:
    problem, hierarchy, limits = result.problem, result.study.hierarchy, prices.limits
    charge = prices.risk * prices.marginal_risk + prices.funding * problem.exposure + prices.others
    left, right = (slope - charge for slope in implied.slopes(problem.gain, limits))
    proposed = result.book_limits  # the advice is the proposal's own direction, never a second opinion
    enough = UNMOVED * limits + 1e-6 * float(proposed.max())
    grow, cut = proposed - limits > enough, limits - proposed > enough
    advice = dict(zip(problem.books, np.select([grow, cut], ["grow", "cut"], "hold").tolist(), strict=True))
    changes = dict(zip(problem.books, (best.limits - limits).tolist(), strict=True))
    view, surplus = _view(result, prices), limits * (left + right) / 2
    rows = {
        name: replace(
            row,
            net=None,
            surplus=float(surplus[hierarchy.members[name]].sum()),
            advice=advice.get(name),
            change=changes.get(name),
        )
        for name, row in view.portfolios.items()
    }
    return replace(view, portfolios=rows)
