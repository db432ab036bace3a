"""The trade-off as tables, sentences and JSON."""

from dataclasses import asdict

from limitdesk.analyses.tradeoff.simulate import Design, Outcome, TradeOffResult
from limitdesk.faults import listed
from limitdesk.formats import Kind, Value, percent
from limitdesk.study.labels import settings_in_words

from .common.columns import amount_scale, hierarchy_table
from .common.payload import Payload, header
from .common.phrases import measure_name, money
from .common.table import Column, Table

REMEDIES = (
    "A central desk holds a multiple of the division's whole position, at once and at no cost; "
    "its own profit is not counted. In the internal market, traders at their limit buy the others' unused "
    "limit one for one, at what it would earn them; that ignores correlations and parents' limits."
)


BREACH = Column("breach", "Breach probability", Kind.RATE, "The share of days with total risk above capital.", False, 2)
EXCESS = Column("excess", "Breach size", Kind.RATE, "The mean excess on those days, as a share of the capital.")
USE = Column("capital_use", "Use of capital", Kind.RATE, "Total risk over the capital, on an average day.")
PROFIT = Column("profit", "Profit", help="Yearly, before the hurdle: the profit curves at the risk taken.")
REMEDY_NAMES = {"hedge": "Central desk hedges", "fill": "Central desk fills and hedges", "market": "Internal market"}


def designs_table(found: TradeOffResult, tolerance: float) -> Table:
    columns = (
        Column(
            "design",
            "Limits designed for",
            Kind.TEXT,
            "Stress moves correlations towards 1, where limits add up; lowering moves them towards 0.",
        ),
        Column("sum", "Sum of limits", help="The books' limits added up."),
        BREACH,
        Column("breach_high", "At most", Kind.RATE, "The top of its 95% interval.", decimals=2),
        EXCESS,
        USE,
        Column("use_error", "± use", Kind.RATE, "Half the 95% interval."),
        PROFIT,
        Column("profit_error", "± profit", help="Half the 95% interval."),
        Column(
            "status", "Status", Kind.TEXT, "In force: the proposal's design. Chosen: the one that the tolerance allows."
        ),
    )
    chosen, in_force = found.choice(tolerance), found.in_force
    rows = []
    for point in found.designs:
        outcome, marks = point.outcome, {"chosen": point is chosen, "in force": point.design == in_force}
        breach, excess, use, profit = _figures(outcome)
        total = sum(point.limits[book] for book in found.study.hierarchy.books)
        status = ", ".join(mark for mark, applies in marks.items() if applies).capitalize()
        figures = (breach, outcome.breach.high, excess, use, outcome.use.error, profit, outcome.profit.error)
        rows.append((point.name.capitalize(), total, *figures, status))
    return Table("Trade-off", columns, tuple(rows), amount_scale(found.risk), note=simulation_in_words(found))


def limits_table(found: TradeOffResult, point: Design) -> Table:
    def figures(name: str) -> dict[str, Value]:
        today, limit = found.study.hierarchy.portfolios[name].limit, point.limits[name]
        return {"today_limit": today, "limit": limit, "change": None if today is None else limit - today}

    columns = (
        Column("portfolio", "Portfolio", Kind.TEXT),
        Column("today_limit", "Today's limit"),
        Column("limit", "Chosen limit"),
        Column("change", "Change", signed=True),
    )
    note = f"Limits designed for {point.name}. {promise(found, point)}"
    return hierarchy_table("Chosen limits", found.risk, columns, figures, note)


def remedies_table(found: TradeOffResult, point: Design) -> Table:
    columns = (
        Column("remedy", "Remedy", Kind.TEXT),
        BREACH,
        EXCESS,
        USE,
        PROFIT,
        Column("volume", "Mean volume", help="The central desk's own risk, or the limit traded, on an average day."),
        Column("largest", "Largest volume", help="The same on the busiest simulated day."),
        Column(
            "price", "Price of limit", Kind.RATE, "What buyers pay a year per unit of capital, on days with a trade."
        ),
    )
    rows: list[tuple[Value, ...]] = [("None", *_figures(point.outcome), None, None, None)]
    rows += [
        (REMEDY_NAMES[name], *_figures(remedy.outcome), remedy.volume, remedy.largest, remedy.price)
        for name, remedy in point.remedies.items()
    ]
    note = f"Limits designed for {point.name}. {REMEDIES}"
    return Table("Remedies", columns, tuple(rows), amount_scale(found.risk), note=note)


def trade_off_payload(found: TradeOffResult, tolerance: float) -> Payload:
    chosen = found.choice(tolerance)
    return {
        **header(found.study),
        "capital": found.capital,
        "tolerance": tolerance,
        "traders": asdict(found.traders) | {"days": found.days, "seed": int(found.study.settings.seed)},
        "changes_mix": found.changes_mix,
        "designs": [asdict(point) for point in found.designs],
        "chosen": asdict(chosen) if chosen else None,
    }


def _figures(outcome: Outcome) -> tuple[Value, Value, Value, Value]:
    excess = outcome.excess.value if outcome.excess else None
    return outcome.breach.value, excess, outcome.use.value, outcome.profit.value


def headline(found: TradeOffResult, tolerance: float) -> str:
    return " ".join([_choice_in_words(found, tolerance), *_restraints_in_words(found)])


def _restraints_in_words(found: TradeOffResult) -> list[str]:
    """Why the curve ends where it does."""
    settings, said = found.study.settings, []
    if found.stopped_by:
        said.append(
            f"Bolder designs give the books no more, because of {settings_in_words(settings, found.stopped_by)}."
        )
    if count := len(found.out_of_reach):
        designs = "One design is" if count == 1 else f"{count} designs are"
        said.append(f"{designs} left out for needing more than {settings_in_words(settings, ['max_change'])}.")
    return said


def _choice_in_words(found: TradeOffResult, tolerance: float) -> str:
    point, study = found.choice(tolerance), found.study
    if point is None:
        least = found.designs[0].outcome.breach.high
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
        f"A tolerance of {percent(tolerance)} allows limits designed for {point.name}. "
        f"Total {measure_name(study)} then {breaks}{size}. The traders use {outcome.use.value:.0%} of the capital "
        f"and earn {profit} a year before the hurdle."
    )


def promise(found: TradeOffResult, point: Design) -> str:
    """What is left of the guarantee."""
    settings = found.study.settings
    if point.design == 1 and (settings.model == "normal" or settings.measure == "es"):
        return "These limits add up, so they rest on no correlation."
    if point.design < 0:
        kept = f"only {percent(1 + point.design)} of each estimated correlation"
        return (
            f"These limits assume {kept if point.design > -1 else 'no correlation between books'}, so they do not "
            f"guarantee the capital{' and have no assurance' * bool(settings.assurance)}: the breach probability holds "
            "only if traders behave as simulated, and correlations stay as estimated."
        )
    return (
        "These limits keep the study's guarantee, which does not cover books that change their mix, or that go "
        "from long to short unless their minimum use is below 0."
    )


def scope(found: TradeOffResult) -> str:
    """What this kind of study lets the simulation vary."""
    if found.changes_mix:
        shape = f"Each position varies by {percent(found.traders.mix)} around today's mix, within its bounds."
    elif found.risk.scenarios is not None:
        shape = (
            "Books keep today's mix of positions, and each day's total is measured on all the scenarios. "
            "Books of loans or assets never reverse."
        )
    else:
        shape = "Books keep today's mix of positions: traders choose direction and use only."
    if standing := [row.name for row in found.study.portfolios if (row.min_use or 0) > 0]:
        shape += f" The minimum use of {listed(standing, 4)} is kept."
    reason = found.why_not_lower
    return f"{shape} No design lowers the correlations, as {reason}." if reason else shape


def simulation_in_words(found: TradeOffResult) -> str:
    study, traders = found.study, found.traders
    return (
        f"{found.days:,} simulated days, seed {study.settings.seed:.0f}, against {money(study, found.capital)}. "
        f"Each trader reverses the position on {percent(traders.turn)} of days, is at the limit on "
        f"{percent(traders.at_limit)} and otherwise uses {percent(traders.least_use)} to 100% of it. {scope(found)}"
    )
