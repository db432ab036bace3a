"""The stress of a set of limits as sentences, tables and JSON."""

from dataclasses import asdict, astuple
from datetime import date

from limitdesk.analyses.stress import PAIR_STEP, Reach, StressResult
from limitdesk.faults import listed
from limitdesk.formats import Kind, Value, amount
from limitdesk.study.labels import settings_in_words

from .common.columns import PORTFOLIO, amount_scale, hierarchy_table
from .common.payload import Payload, header
from .common.phrases import measure_name, money
from .common.table import Column, Table

FULL_USE = Column("full_use", "At full use", help="Risk if every book uses its whole limit.")
ANY_USE = Column("any_use", "At worst use", help="No use of the books' limits gives more risk than this.")
IDLE = Column("idle", "Not full at the worst use", Kind.TEXT, "These books use less than their limits there.")
SUM = Column("sum", "Added up", help="The books' limits added up. Only VaR from scenarios can exceed it.")


def stress_headline(found: StressResult) -> str:
    study, share = found.risk.study, found.break_even_stress
    top, capital = found.portfolios[study.hierarchy.top], study.settings.risk_budget
    said = (
        f"{found.name}: total {measure_name(study)} is {money(study, top.full_use)} at full use, "
        f"{amount(top.worst.bound)} at the worst use "
        f"and {amount(top.sum)} when all add up."
    )
    if not capital:
        return said
    if share is None and found.risk.scenarios is not None and study.settings.measure == "var":
        return f"{said} The sum is within the capital of {amount(capital)}, but VaR from scenarios can exceed the sum."
    if share is None:
        return f"{said} No correlations take it above the capital of {amount(capital)}."
    if share == 0:
        return f"{said} Full use reaches the capital of {amount(capital)} without any correlation stress."
    return f"{said} Full use reaches the capital of {amount(capital)} at a correlation stress of {share:.1%}."


def _figures(reach: Reach) -> dict[str, Value]:
    return reach.record | {"idle": listed(reach.idle, 6) or None}


def reach_table(found: StressResult) -> Table:
    note = "With the correlations that the proposal rests on, stress included" + ", and the worst case" * bool(
        found.cases
    )
    if found.risk.scenarios is not None:
        note = "With the scenarios that the proposal rests on, stress included"
    columns = (PORTFOLIO, FULL_USE, ANY_USE, SUM, IDLE)
    return hierarchy_table("Stress", found.risk, columns, lambda name: _figures(found.portfolios[name]), f"{note}.")


def pairs_table(found: StressResult) -> Table:
    columns = (
        Column("first", "Book", Kind.TEXT),
        Column("second", "With", Kind.TEXT),
        Column("correlation", "Correlation", Kind.NUMBER, decimals=2),
        Column("rise", f"Rise per {PAIR_STEP:g}", help="Of the total at full use, if this correlation alone rises."),
    )
    note = f"What the total at full use gains if one correlation alone rises by {PAIR_STEP:g}."
    note += " The correlations are those of the worst case." * bool(found.cases)
    note += " Losses are taken as normal and unstressed here." * (found.risk.scenarios is not None)
    return Table("Pairs", columns, tuple(map(astuple, found.pairs)), amount_scale(found.risk), note=note)


def history_table(found: StressResult) -> Table:
    capital = found.risk.study.settings.risk_budget or None
    columns = (
        Column("date", "Window up to", Kind.DATE),
        FULL_USE,
        Column("worst_use", "At the worst use found"),
        Column("capital", "Capital"),
    )
    rows = tuple((date.fromisoformat(w.last_date), w.full_use, w.worst_use, capital) for w in found.windows)
    note = f"Total risk under the correlations of each {found.window:,} dates, with losses taken as normal."
    if not rows:
        note = f"This needs at least {found.window:,} dates of prices, returns or P&L, and no loans or assets."
    elif capital:
        full, worst = (sum(row[place] > capital for row in rows) for place in (1, 2))  # type: ignore[operator]
        note += f" Of {len(rows):,} windows, {full:,} exceed the capital at full use and {worst:,} at the worst use."
    return Table("Rolling windows", columns, rows, amount_scale(found.risk), note=note)


def cases_table(found: StressResult) -> Table:
    study, columns = found.risk.study, (Column("case", "Correlations", Kind.TEXT), FULL_USE, ANY_USE, IDLE)
    figures = {case: _figures(reach) for case, reach in found.cases.items()}
    rows = tuple((case, *(each[column.key] for column in columns[1:])) for case, each in figures.items())
    note = f"{found.name}: the total under each set of correlations." if rows else ""
    if found.robust_cost is not None:
        cost = money(study, abs(found.robust_cost))
        note += (
            f" Holding under all of them {'costs' if found.robust_cost >= 0 else 'adds to'} the proposal {cost} a year."
        )
        if found.restraints:
            note += f" With or without them, the limits keep {settings_in_words(study.settings, found.restraints)}."
    if found.risk.scenarios is not None:
        note = "Correlation cases need the normal model."
    return Table("Cases", columns, rows, amount_scale(found.risk), note=note)


def stress_payload(found: StressResult) -> Payload:
    return {
        **header(found.risk.study),
        "portfolios": {name: reach.record for name, reach in found.portfolios.items()},
        "break_even_stress": found.break_even_stress,
        "pairs": [asdict(pair) for pair in found.pairs],
        "windows": [asdict(window) for window in found.windows],
        "cases": {case: reach.record for case, reach in found.cases.items()},
        "robust_cost": found.robust_cost,
    }
