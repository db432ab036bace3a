"""The trade-off as tables and JSON."""

from dataclasses import asdict

from ..analyses.designs import design_in_force, design_name
from ..analyses.tradeoff import Outcome, Point, TradeOff
from ..formats import Kind, Value
from .payloads import Payload
from .table import Column, Table
from .tables import amount_scale, hierarchy_table
from .tradeoff_wording import REMEDIES, promise, simulation_in_words

BREACH = Column("breach", "Breach probability", Kind.RATE, "The share of days with total risk above capital.", False, 2)
EXCESS = Column("excess", "Breach size", Kind.RATE, "The mean excess on those days, as a share of the capital.")
USE = Column("capital_use", "Use of capital", Kind.RATE, "Total risk over the capital, on an average day.")
PROFIT = Column("profit", "Profit", help="Yearly, before the hurdle: the profit curves at the risk taken.")
REMEDY_NAMES = {"hedge": "Super trader hedges", "fill": "Super trader fills and hedges", "market": "Internal market"}


def designs_table(found: TradeOff, tolerance: float) -> Table:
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
    chosen, in_force = found.choice(tolerance), design_in_force(found.risk)
    rows = []
    for point in found.points:
        outcome, marks = point.outcome, {"chosen": point is chosen, "in force": point.design == in_force}
        breach, excess, use, profit = _figures(outcome)
        total = sum(point.limits[book] for book in found.study.hierarchy.books)
        status = ", ".join(mark for mark, applies in marks.items() if applies).capitalize()
        figures = (breach, outcome.breach.high, excess, use, outcome.use.error, profit, outcome.profit.error)
        rows.append((design_name(point.design).capitalize(), total, *figures, status))
    return Table("Trade-off", columns, tuple(rows), amount_scale(found.risk), note=simulation_in_words(found))


def limits_table(found: TradeOff, point: Point) -> Table:
    def figures(name: str) -> dict[str, Value]:
        today, limit = found.study.hierarchy.portfolios[name].limit, point.limits[name]
        return {"today_limit": today, "limit": limit, "change": None if today is None else limit - today}

    columns = (
        Column("portfolio", "Portfolio", Kind.TEXT),
        Column("today_limit", "Today's limit"),
        Column("limit", "Chosen limit"),
        Column("change", "Change", signed=True),
    )
    note = f"Limits designed for {design_name(point.design)}. {promise(point)}"
    return hierarchy_table("Chosen limits", found.risk, columns, figures, note)


def remedies_table(found: TradeOff, point: Point) -> Table:
    columns = (
        Column("remedy", "Remedy", Kind.TEXT),
        BREACH,
        EXCESS,
        USE,
        PROFIT,
        Column("volume", "Mean volume", help="The super trader's own risk, or the limit traded, on an average day."),
        Column("largest", "Largest volume", help="The same on the busiest simulated day."),
        Column("price", "Clearing price", Kind.RATE, "The yearly target return on capital, over days with a trade."),
    )
    rows: list[tuple[Value, ...]] = [("None", *_figures(point.outcome), None, None, None)]
    rows += [
        (REMEDY_NAMES[name], *_figures(remedy.outcome), remedy.volume, remedy.largest, remedy.price)
        for name, remedy in point.remedies.items()
    ]
    note = f"Limits designed for {design_name(point.design)}. {REMEDIES}"
    return Table("Remedies", columns, tuple(rows), amount_scale(found.risk), note=note)


def trade_off_payload(found: TradeOff, tolerance: float) -> Payload:
    chosen = found.choice(tolerance)
    return {
        "capital": found.capital,
        "tolerance": tolerance,
        "traders": asdict(found.traders) | {"days": found.days, "seed": int(found.study.settings.seed)},
        "changes_mix": found.changes_mix,
        "designs": [asdict(point) for point in found.points],
        "chosen": asdict(chosen) if chosen else None,
    }


def _figures(outcome: Outcome) -> tuple[Value, Value, Value, Value]:
    excess = outcome.excess.value if outcome.excess else None
    return outcome.breach.value, excess, outcome.use.value, outcome.profit.value
