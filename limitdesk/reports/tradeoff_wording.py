"""The sentences of the trade-off."""

from ..analyses.designs import design_name, why_not_lower
from ..analyses.tradeoff import Point, TradeOff
from ..formats import percent
from .wording import measure_name, money


def headline(found: TradeOff, tolerance: float) -> str:
    point, study = found.choice(tolerance), found.study
    if point is None:
        least = found.points[0].outcome.breach.high
        return (
            f"No design is shown to keep breaches within {percent(tolerance)} of days: the error bar of the safest "
            f"reaches {least:.2%}. Tolerate more, or simulate more days."
        )
    outcome = point.outcome
    if outcome.breach.high:
        breaks = f"exceeds the capital on {outcome.breach.value:.2%} of days (at most {outcome.breach.high:.2%})"
    else:
        breaks = "cannot exceed the capital"
    size = f", by {outcome.excess.value:.1%} on average" if outcome.excess else ""
    profit = money(study, float(f"{outcome.profit.value:.3g}"))
    return (
        f"A tolerance of {percent(tolerance)} allows limits designed for {design_name(point.design)}. "
        f"Total {measure_name(study)} then {breaks}{size}. The traders use {outcome.use.value:.0%} of the capital "
        f"and earn {profit} a year before the hurdle."
    )


def promise(point: Point) -> str:
    """What is left of the guarantee."""
    if point.design == 1:
        return "These limits add up, so they rest on no correlation."
    if point.design < 0:
        return (
            f"These limits assume only {percent(1 + point.design)} of each estimated correlation, so they do not "
            "guarantee the capital: the breach probability holds only if traders behave as simulated."
        )
    return "These limits keep the study's guarantee, which does not cover books that turn round or change their mix."


def scope(found: TradeOff) -> str:
    """What this kind of study lets the simulation vary."""
    if found.changes_mix:
        shape = f"Each position varies by {percent(found.traders.mix)} around today's mix, within its bounds."
    elif found.risk.scenarios is not None:
        shape = (
            "Books keep today's shape, and each day's total is measured on all the scenarios. "
            "Books of loans or assets never turn round."
        )
    else:
        shape = "Books keep today's shape: traders choose direction and use only."
    reason = why_not_lower(found.risk)
    return f"{shape} No design lowers the correlations, as {reason}." if reason else shape


def simulation_in_words(found: TradeOff) -> str:
    study, traders = found.study, found.traders
    return (
        f"{found.days:,} simulated days, seed {study.settings.seed:.0f}, against {money(study, found.capital)}. "
        f"Each trader turns round on {percent(traders.turn)} of days, is at the limit on {percent(traders.at_limit)} "
        f"and otherwise uses {percent(traders.least_use)} to 100% of it. {scope(found)}"
    )


REMEDIES = (
    "The super trader holds a multiple of the division's whole position, at once and at no cost; "
    "that position's own profit is not counted. In the internal market, traders at their limit buy the others' unused "
    "limit one for one, bidding along their profit curves; it does not look at correlations or at parents' limits."
)
