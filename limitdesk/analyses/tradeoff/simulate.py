"""How often simulated traders break the capital, and how much of it they use, as the design correlation varies."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from itertools import takewhile
from typing import TYPE_CHECKING, Any

import numpy as np

from limitdesk.analyses.limits.design import design_limits
from limitdesk.analyses.limits.result import LimitResult
from limitdesk.arrays import Floats
from limitdesk.faults import Fault, InputError, NoSolutionError, listed, refuse
from limitdesk.formats import Kind
from limitdesk.frames import frame_of
from limitdesk.limits.problem.problem import TOLERANCE
from limitdesk.progress import Progress, silently
from limitdesk.risk.assessment import RiskResult
from limitdesk.risk.matrices import typed_matrix
from limitdesk.risk.normal import tail_factor
from limitdesk.risk.sources import market_of
from limitdesk.study import Study
from limitdesk.study.fields import SHARE, described, fields_of
from limitdesk.threads import one_thread

from .designs import design_in_force, design_name, designs, has_own_correlations, why_not_lower, with_design
from .limit_market import clear_market
from .position_bounds import BOUND_TABLES, universes
from .traders import TRADER_FIELDS, Books, CorrelatedBooks, PositionBooks, ScenarioBooks, Traders, draw_choices

if TYPE_CHECKING:
    import pandas as pd

Z = 1.959964  # error bars hold 95%
USUAL_DAYS, FEWEST_DAYS, SCENARIO_CELLS = 5000, 500, 20_000_000


@dataclass(frozen=True, kw_only=True)
class Appetite:
    """The appetite says how often the board tolerates a total risk above the capital."""

    tolerance: float = described(
        "Tolerated breach probability",
        Kind.RATE,
        "The share of days on which total risk may exceed the capital.",
        default=0.01,
        rule=SHARE,
    )


TOLERATED = fields_of(Appetite)["tolerance"]


@dataclass(frozen=True)
class Estimate:
    """An estimate is a simulated figure with its 95% interval."""

    value: float
    low: float
    high: float

    @property
    def error(self) -> float:
        return (self.high - self.low) / 2


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """An outcome says how often and how far the simulated traders break the capital, and what they use and earn."""

    breach: Estimate  # the share of days with total risk above the capital
    excess: Estimate | None  # on those days, as a share of the capital; None with fewer than two
    use: Estimate  # total risk over the capital
    profit: Estimate  # yearly, before the hurdle


@dataclass(frozen=True, kw_only=True)
class Remedy:
    """A remedy is the outcome with a super trader or an internal market, and the volume that it takes."""

    outcome: Outcome
    volume: float  # the super trader's own risk, or the limit traded, on an average day
    largest: float
    price: float | None = None  # yearly, per unit of capital, averaged over the days with a trade


@dataclass(frozen=True, kw_only=True)
class Design:
    """A design is the set of limits made for one design correlation, with what the simulated traders do under it."""

    design: float
    limits: Mapping[str, float]
    outcome: Outcome
    remedies: Mapping[str, Remedy]  # hedge, fill and market

    @property
    def name(self) -> str:
        return design_name(self.design)


@dataclass(frozen=True, kw_only=True, eq=False)
class TradeOffResult:
    """This result sets breach probability against use of capital, for each design correlation."""

    risk: RiskResult
    traders: Traders
    days: int
    capital: float
    changes_mix: bool
    designs: tuple[Design, ...]  # from the safest down
    in_force: float | None  # the design of the proposal, if it is one of them
    why_not_lower: str  # why no design lowers the correlations, if none does
    warnings: tuple[Fault, ...]

    @property
    def study(self) -> Study:
        return self.risk.study

    def choice(self, tolerance: float) -> Design | None:
        """The lowest design such that it and all above keep the tolerance at the top of their error bars."""
        if objection := TOLERATED.objection(tolerance):
            raise InputError([Fault(objection, "tolerance")])
        kept = list(takewhile(lambda point: point.outcome.breach.high <= tolerance, self.designs))
        return kept[-1] if kept else None

    def to_frame(self) -> "pd.DataFrame":
        """A row for each design."""

        def record(pairs: list[tuple[str, Any]]) -> dict[str, Any]:  # the same columns, with breaches or without
            blank = dict.fromkeys(each.name for each in fields(Estimate))
            return {key: value or blank if key == "excess" else value for key, value in pairs}

        rows = {each.design: asdict(each, dict_factory=record) for each in self.designs}
        return frame_of(rows, "design").drop(columns="design")


@one_thread()
def trade_off(result: LimitResult, traders: Traders | None = None, *, progress: Progress = silently) -> TradeOffResult:
    """Simulate traders under limits of each design correlation. Raises InputError or NoSolutionError.

    Every design meets the same days, so that their differences are not noise.
    """
    traders = traders or Traders()
    refuse(
        Fault(objection, "traders", name, "value")
        for name, field in TRADER_FIELDS.items()
        if (objection := field.objection(getattr(traders, name)))
    )
    risk, names = result.risk, result.study.hierarchy.books
    books, warnings = _books(risk, traders)
    days = int(traders.days or _usual_days(risk))
    directions, uses = draw_choices(traders, days, len(names), int(result.study.settings.seed))
    points, unsolved, forced = [], list[tuple[float, Fault]](), np.zeros(len(names), dtype=bool)
    for design in designs(risk):
        progress(f"Simulating traders under {design_name(design)}")
        study = with_design(risk, design)
        try:
            designed = result if study == result.study else design_limits(study)
        except NoSolutionError as error:
            unsolved.append((design, error.faults[0]))
            continue
        point, over = _point(design, designed, books, directions, uses)
        points.append(point)
        forced |= over
    if not points:
        raise NoSolutionError([unsolved[-1][1]])
    if unsolved:
        left_out, fault = listed([design_name(design) for design, _ in unsolved]), unsolved[-1][1]
        warnings.append(replace(fault, message=f"no limits exist for {left_out}: {fault.message}"))
    message = "the bounds demand more risk than some designs give this book; its trader then exceeds the limit"
    warnings += [Fault(message, "min_positions", column=names[book]) for book in np.flatnonzero(forced)]
    return TradeOffResult(
        risk=risk,
        traders=traders,
        days=days,
        capital=result.problem.capital,
        changes_mix=isinstance(books, PositionBooks),
        designs=tuple(points),
        in_force=design_in_force(risk),
        why_not_lower=why_not_lower(risk),
        warnings=tuple(warnings),
    )


def _usual_days(risk: RiskResult) -> int:
    scenarios = 1 if risk.scenarios is None else risk.scenarios.losses.shape[1]
    return min(USUAL_DAYS, max(FEWEST_DAYS, round(SCENARIO_CELLS // scenarios, -2)))


def _books(risk: RiskResult, traders: Traders) -> tuple[Books, list[Fault]]:
    study, settings = risk.study, risk.study.settings
    message = "is not used: bounds need positions under the normal model, without typed book_correlations"
    unused = [Fault(message, table) for table in BOUND_TABLES if study.grid(table)]
    if risk.scenarios is not None:
        can_turn = np.array([book not in study.loan_books for book in study.hierarchy.books], dtype=float)
        return ScenarioBooks(risk.scenarios, settings.measure, can_turn), unused
    if has_own_correlations(risk):
        return CorrelatedBooks(typed_matrix(study, "book_correlations", study.hierarchy.books)), unused
    if risk.source != "positions":
        return CorrelatedBooks(risk.book_correlations), unused
    market = market_of(study)
    scale = settings.horizon * tail_factor(settings.measure, settings.level) ** 2
    allowed, warnings = universes(study, market)
    covariance = scale * market.covariance(np.eye(len(market.factors)))
    return PositionBooks(covariance, allowed, traders.mix, int(settings.seed)), warnings


def _point(
    design: float, designed: LimitResult, books: Books, directions: Floats, uses: Floats
) -> tuple[Design, np.typing.NDArray[np.bool_]]:
    """Also the books that their position bounds force above the limit."""
    problem, limits = designed.problem, designed.book_limits
    capital, curves = problem.capital, problem.gain.profits
    taken, totals = books.trade(directions, uses * limits)
    over = taken.max(axis=0) > limits + TOLERANCE * capital
    # Limits that add up cannot be broken under a subadditive measure, however they are shared out.
    certain = design == 1 and problem.model.is_convex and not over.any()
    profits = curves.at(taken).sum(axis=1)
    bought, prices = clear_market(curves, limits, problem.upper, taken)
    traded, traded_totals = books.trade(directions, uses * limits + bought)
    price = None if np.isnan(prices).all() else float(np.nanmean(prices)) / problem.capital_factor

    def super_trader(after: Floats) -> Remedy:
        """Holds a multiple of the division's position, so the gap is also the risk of that holding."""
        gaps = np.abs(after - totals)
        outcome = _outcome(after / capital, profits, certain=True)
        return Remedy(outcome=outcome, volume=float(gaps.mean()), largest=float(gaps.max()))

    remedies = {
        "hedge": super_trader(np.minimum(totals, capital)),
        "fill": super_trader(np.where(totals > 0, capital, totals)),
        "market": Remedy(
            outcome=_outcome(traded_totals / capital, curves.at(traded).sum(axis=1), certain=certain),
            volume=float(bought.sum(axis=1).mean()),
            largest=float(bought.sum(axis=1).max()),
            price=price,
        ),
    }
    stated = {name: row.limit for name, row in designed.portfolios.items()}
    outcome = _outcome(totals / capital, profits, certain=certain)
    return Design(design=design, limits=stated, outcome=outcome, remedies=remedies), over


def _outcome(uses: Floats, profits: Floats, *, certain: bool) -> Outcome:
    excess = uses[uses > 1 + 10 * TOLERANCE] - 1
    return Outcome(
        breach=Estimate(0.0, 0.0, 0.0) if certain and not len(excess) else _share(len(excess), len(uses)),
        excess=_mean(excess, least=0.0) if len(excess) > 1 else None,
        use=_mean(uses),
        profit=_mean(profits),
    )


def _mean(values: Floats, least: float = -math.inf) -> Estimate:
    mean, error = float(values.mean()), Z * float(values.std(ddof=1)) / math.sqrt(len(values))
    return Estimate(mean, max(mean - error, least), mean + error)


def _share(count: int, days: int) -> Estimate:
    """Wilson's interval, which keeps a width when nothing was seen."""
    middle = (count + Z**2 / 2) / (days + Z**2)
    half = Z * math.sqrt(count * (days - count) / days + Z**2 / 4) / (days + Z**2)
    return Estimate(count / days, middle - half if count else 0.0, middle + half if count < days else 1.0)
