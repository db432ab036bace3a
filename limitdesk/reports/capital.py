"""Targets, regulatory capital and frontiers as tables and sentences (Theiler, tables 19.1 to 19.4)."""

from collections.abc import Sequence

import numpy as np

from ..analyses.frontier import FrontierResult
from ..analyses.limits import regulatory_capital
from ..formats import Kind, Value, amount, percent
from ..limits.frontier import FrontierPoint
from ..limits.regulation import RWA_PER_CHARGE
from ..limits.sizes import book_sizes
from ..results import LimitResult
from . import wording
from .payloads import Payload, header
from .table import Column, Table
from .tables import PORTFOLIO, VERDICTS, amount_scale, hierarchy_table

TARGET_COLUMNS = (
    PORTFOLIO,
    Column("profit", "Profit", help="Expected yearly profit at the proposed limits."),
    Column(
        "economic_capital",
        "Economic capital",
        help="Its Euler share of the top portfolio's risk, times the capital factor.",
    ),
    Column("rorac", "RORAC", Kind.RATE, "Profit, before the hurdle, over economic capital.", decimals=2),
    Column("verdict", "Hurdle", Kind.TEXT, "Whether the profit pays the RORAC hurdle on the economic capital."),
    Column(
        "regulatory_capital",
        "Regulatory capital",
        help="Its charges, its share of the market charge and its operational risk.",
    ),
    Column("roe", "ROE", Kind.RATE, "Profit over regulatory capital.", decimals=2),
    Column("today_exposure", "Exposure today"),
    Column("exposure", "Proposed exposure"),
    Column("exposure_change", "Change", Kind.RATE, signed=True),
)


def targets(result: LimitResult) -> dict[str, dict[str, Value]]:
    study, today = result.study, book_sizes(result.risk)["exposure"].today
    capitals = np.array([result.portfolios[book].economic_capital for book in study.hierarchy.books])
    target = study.settings.target_rorac
    rates = result.problem.hurdle_rates if target is None else np.full(len(capitals), target)
    figures: dict[str, dict[str, Value]] = {}
    for name, row in result.portfolios.items():
        members, capital = study.hierarchy.members[name], row.economic_capital
        due = float(rates[members] @ capitals[members])
        before = None if row.exposure is None else float(today[study.hierarchy.members[name]].sum())
        figures[name] = {
            "profit": row.profit,
            "economic_capital": capital,
            "rorac": row.profit / capital if capital > 0 else None,
            "verdict": VERDICTS[row.profit >= due] if rates[members].any() and row.limit else None,
            "regulatory_capital": row.regulatory_capital,
            "roe": row.profit / row.regulatory_capital
            if row.regulatory_capital and row.regulatory_capital > 0
            else None,
            "today_exposure": before,
            "exposure": row.exposure,
            "exposure_change": row.exposure / before - 1 if before and row.exposure is not None else None,
        }
    return figures


def targets_table(result: LimitResult) -> Table:
    """Columns that no row has a figure for are left out."""
    figures, settings = targets(result), result.study.settings
    columns = [c for c in TARGET_COLUMNS if c is PORTFOLIO or any(row[c.key] is not None for row in figures.values())]
    hurdle = settings.hurdle_rate if settings.target_rorac is None else settings.target_rorac
    note = "What each portfolio is to earn and may use under the proposal."
    return hierarchy_table(
        "Targets",
        result.risk,
        columns,
        figures.__getitem__,
        note
        + f" The RORAC hurdle is {percent(hurdle)}."
        * bool(hurdle and (settings.target_rorac or settings.hurdle_rule == "typed")),
    )


def regulation_table(result: LimitResult) -> Table:
    """Each rule's use of the capital at hand; no rows without regulation."""
    problem, settings, top = result.problem, result.study.settings, result.study.hierarchy.top
    both = (result.today_sizes, result.book_limits)
    rows: list[tuple[Value, ...]] = []
    for cap in (cap for cap in problem.caps if cap.charge):
        at_hand = cap.bound.per_typed * (cap.bound.typed or 0) + sum(
            weight * getattr(settings, cell[1]) for cell, weight in cap.bound.also
        )
        uses = (1 - (cap.bound.value - problem.reached(limits, cap).bound) / at_hand for limits in both)
        rows.append((cap.bound.words.replace("tier1", "Capital").replace("cet1", "Capital"), *uses))
    note = "The share of the capital at hand that each rule takes, with every limit fully used."
    if settings.regulation == "basel3":
        rows.append(
            (
                "Capital for the leverage ratio",
                *(settings.leverage_ratio * float(problem.exposure @ limits) / settings.tier1 for limits in both),
            )
        )
        if assets := RWA_PER_CHARGE * (regulatory_capital(result.study, problem, result.book_limits)[top] or 0):
            held = (settings.cet1 or settings.tier1, settings.tier1, settings.tier1 + settings.tier2)
            ratios = ", ".join(
                f"{name} {each / assets:.2%}" for name, each in zip(("CET1", "tier 1", "total"), held, strict=True)
            )
            note += f" The proposal has risk-weighted assets of {amount(assets)}, and ratios of {ratios}."
    columns = (
        Column("rule", "Rule", Kind.TEXT),
        Column("now", "Today", Kind.RATE),
        Column("proposed", "Proposal", Kind.RATE),
    )
    return Table("Regulatory capital", columns, tuple(rows), note=note)


def raroc_of(result: LimitResult, point: FrontierPoint) -> float | None:
    return point.gain / (result.problem.capital_factor * point.risk) if point.risk > 0 else None


def frontier_headline(found: FrontierResult) -> str:
    result, study = found.limits, found.limits.study
    measure, said = wording.measure_name(study), []
    if found.both_bind:
        start, end = found.both_bind
        until = f"up to {amount(end)}, beyond which more economic capital earns nothing" if end else "upwards"
        said.append(f"Both kinds of capital bind from a total {measure} of {amount(start)} {until}.")
    elif found.unregulated:
        said.append("Regulatory capital binds nowhere on this frontier.")
    if found.regulatory_cost:
        said.append(
            f"At today's capital, scarce regulatory capital costs {wording.money(study, found.regulatory_cost)} a year."
        )
    if found.tangent:
        best = raroc_of(result, found.tangent)
        said.append(f"The best RAROC is {best:.2%}, at a total {measure} of {amount(found.tangent.risk)}.")
    elif result.problem.scale_is_fixed:
        said.append("No limits earn more than their costs, so there is no best RAROC.")
    else:
        said.append("Nothing keeps the limits from shrinking, so RAROC is best at the frontier's foot.")
    return " ".join(said)


def frontier_table(found: FrontierResult, points: Sequence[FrontierPoint], title: str) -> Table:
    """With each book's exposure, or its limit where the study has no exposures."""
    result, problem = found.limits, found.limits.problem
    per_limit = problem.exposure if problem.exposure.any() else 1.0
    columns = (
        Column("risk", f"Total {wording.measure_name(result.study)}"),
        Column("gain", "Profit after hurdle"),
        Column("raroc", "RAROC", Kind.RATE, decimals=2),
        Column("binds", "Binds", Kind.TEXT),
        *(Column(f"book {book}", book) for book in problem.books),
    )
    kinds = {(True, True): "Both", (True, False): "Economic", (False, True): "Regulatory", (False, False): None}
    rows = tuple(
        (
            p.risk,
            p.gain,
            raroc_of(result, p),
            kinds[p.capital_binds, p.regulation_binds],
            *(per_limit * p.limits).tolist(),
        )
        for p in points
    )
    note = f"Each book's column holds its {'exposure' if problem.exposure.any() else 'limit'}."
    return Table(title, columns, rows, amount_scale(result.risk), note=note)


def point_table(found: FrontierResult, point: FrontierPoint) -> Table:
    result, problem = found.limits, found.limits.problem
    columns = [Column("book", "Book", Kind.TEXT), Column("limit", "Limit"), Column("exposure", "Exposure")]
    rows = tuple(zip(problem.books, point.limits.tolist(), (problem.exposure * point.limits).tolist(), strict=True))
    raroc = raroc_of(result, point)
    note = f"Total {wording.measure_name(result.study)} {amount(point.risk)}, profit after hurdle {amount(point.gain)}"
    table = Table(
        "Limits at this point",
        tuple(columns),
        rows,
        amount_scale(result.risk),
        note=note + ("." if raroc is None else f", RAROC {raroc:.2%}."),
    )
    return table if problem.exposure.any() else table.only("book", "limit")


def frontier_payload(found: FrontierResult) -> Payload:
    def figures(point: FrontierPoint) -> Payload:
        limits = dict(zip(found.limits.problem.books, point.limits.tolist(), strict=True))
        return vars(point) | {"raroc": raroc_of(found.limits, point), "limits": limits}

    return {
        **header(found.limits.risk),
        **{
            name: [figures(point) for point in getattr(found, name)]
            for name in ("points", "unregulated", "without_strategy")
        },
        **{name: getattr(found, name) and figures(getattr(found, name)) for name in ("today", "proposal", "tangent")},
        "both_bind": found.both_bind,
        "regulatory_cost": found.regulatory_cost,
    }
