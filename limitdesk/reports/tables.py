"""Results as tables."""

from collections.abc import Callable, Sequence

import numpy as np

from ..analyses.isorisk import IsoRiskResult
from ..analyses.limits import constraint_levels
from ..formats import Kind, Value, abbreviated, amount, exact, percent
from ..limits.cases import has_cases
from ..limits.profit import curve_of, quoted_profit
from ..limits.sizes import size_basis
from ..results import LimitResult, RiskResult
from ..risk.matrices import Repair
from ..study import Study
from ..study.portfolio import COLUMNS
from ..study.settings import SETTINGS
from ..study.strategy import AMOUNT_RULES, RECORD_FIELDS, SIZES
from . import wording
from .table import Column, Table

PORTFOLIO = Column("portfolio", "Portfolio", Kind.TEXT)
TODAY_LIMIT = Column("today_limit", "Today's limit", help=COLUMNS["limit"].help)
USE = Column("use", "Use", Kind.RATE, "Today's risk as a share of today's limit.", decimals=0)
RISK_COLUMNS = (
    PORTFOLIO,
    Column("var", "VaR", help="Value at risk: the loss that is not exceeded with the study's confidence."),
    Column("es", "ES", help="Expected shortfall: the average loss when the VaR is exceeded."),
    Column("var_error", "VaR ±", help="The standard error of a VaR from scenarios."),
    Column("es_error", "ES ±", help="The standard error of an ES from scenarios."),
    Column("component", "Component", help="Euler share of the top portfolio's risk. The books' shares add up to it."),
    Column("parent_component", "Component in parent", help="Euler share of the parent's risk."),
    Column("diversification", "Diversification", help="The books' stand-alone risks added up, less this portfolio's."),
    TODAY_LIMIT,
    USE,
)
DUAL_PRICE = Column(
    "dual_price",
    "Dual price",
    Kind.NUMBER,
    "What the objective gains if the bound that holds this limit rises by one unit: "
    "positive at a cap, negative at a floor, 0 where nothing binds.",
)
LIMIT_COLUMNS = (
    PORTFOLIO,
    Column("owner", "Owner", Kind.TEXT, COLUMNS["owner"].help),
    Column("risk", "Risk today", help="Today's VaR or ES, whichever limits are stated in."),
    TODAY_LIMIT,
    USE,
    Column("limit", "Proposed limit", help="For a parent, the risk that the guarantee lets its books reach."),
    Column("change", "Change", help="The proposed limit less today's.", signed=True),
    Column("change_share", "Change %", Kind.RATE, "The change as a share of today's limit.", signed=True, decimals=0),
    Column("proposed_use", "Use of proposal", Kind.RATE, "Today's risk as a share of the proposed limit.", decimals=0),
    Column("warning", "Warning level", help="The risk at which a warning is due under the proposed limit."),
    Column("proposed_exposure", "Proposed exposure", help="The funds that the proposed limits tie up."),
    Column("profit", "Profit", help="Expected yearly profit at the proposed limits."),
    Column(
        "gain", "Profit after hurdle", help="Expected yearly profit less the charges for capital, funding and moving."
    ),
    Column("hurdle", "Hurdle charged", Kind.RATE, "The yearly rate on the capital behind a book's limit.", decimals=2),
    Column(
        "rapm", "RAROC", Kind.RATE, "Profit after the hurdle per unit of the capital behind the proposed limit (RAPM)."
    ),
    DUAL_PRICE,
    Column("held_by", "Held by", Kind.TEXT, "The bound that keeps the proposed limit where it is."),
    Column("full_use", "At full use", help="Risk if every book uses its whole proposed limit."),
    Column("any_use", "At worst use", help="No use of the books' proposed limits gives more risk than this."),
)
PARENT_BOUNDS = ("pinned_limit", "max_limit")
BOOK_BOUNDS = ("min_limit", *PARENT_BOUNDS)
EXPOSURE_BOUNDS = ("min_exposure", "max_exposure")
BOOK_EXPOSURES = ("exposure", *EXPOSURE_BOUNDS, "capital_charge", "op_risk")
TIERS = {"none": (), "basel2": ("tier1", "tier2", "tier3"), "basel3": ("cet1", "tier1", "tier2")}
TIER_NEEDED = "For a tier: the least with which every rule holds, if the other tiers stay as set."
VERDICTS = {True: "Met", False: "Not met", None: "Unknown"}


def amount_scale(risk: RiskResult) -> float:
    """The size of a typical book's figures."""
    return float(risk.book_risks.max()) or risk.study.settings.capital or 0.0


def hierarchy_table(
    title: str, risk: RiskResult, columns: Sequence[Column], figures: Callable[[str], dict[str, Value]], note: str = ""
) -> Table:
    hierarchy = risk.study.hierarchy
    rows = []
    for name in hierarchy.names:
        values = {"portfolio": name, "today_limit": hierarchy.portfolios[name].limit, **figures(name)}
        rows.append(tuple(values[column.key] for column in columns))
    depths = tuple(hierarchy.depth[name] for name in hierarchy.names)
    return Table(title, tuple(columns), tuple(rows), amount_scale(risk), depths, note)


def risk_table(risk: RiskResult) -> Table:
    note = f"{wording.risk_headline(risk)} Components and diversification are in {wording.measure_name(risk.study)}."
    columns = [column for column in RISK_COLUMNS if risk.study.settings.model != "normal" or "error" not in column.key]
    return hierarchy_table("Risk", risk, columns, lambda name: vars(risk.portfolios[name]), note)


def limit_table(result: LimitResult) -> Table:
    study, (prices, factor) = result.study, price_column(result)

    def figures(name: str) -> dict[str, Value]:
        row, risk, portfolio = result.portfolios[name], result.risk.portfolios[name], study.hierarchy.portfolios[name]
        return {
            **vars(row),
            "owner": portfolio.owner,
            "risk": risk.risk,
            "use": risk.use,
            "change_share": row.limit / portfolio.limit - 1 if portfolio.limit else None,
            "proposed_use": risk.risk / row.limit if row.limit else None,
            "warning": study.settings.warning_level * row.limit,
            "proposed_exposure": row.exposure,
            "dual_price": row.dual_price and row.dual_price * factor,
            "held_by": _bound_label(row.held_by),
        }

    columns = [prices if column is DUAL_PRICE else column for column in LIMIT_COLUMNS]
    return hierarchy_table("Limits", result.risk, columns, figures, wording.headline(result))


def demands_table(result: LimitResult) -> Table:
    columns = [
        ("demand", "Demand"),
        ("today", "Today"),
        ("today_finding", "Under today's limits"),
        ("proposal", "Proposal"),
        ("proposal_finding", "Under the proposal"),
    ]
    rows = tuple(
        (today.statement, VERDICTS[today.met], today.finding, VERDICTS[proposed.met], proposed.finding)
        for today, proposed in zip(result.demands_today, result.demands, strict=True)
    )
    note = "Straßberger's four demands on a limit system, checked with the correlations of the design."
    return Table("Four demands", tuple(Column(key, label, Kind.TEXT) for key, label in columns), rows, note=note)


def price_column(result: LimitResult) -> tuple[Column, float]:
    """The column of dual prices, and the factor on them: a ratio's price per unit is too small to read."""
    if not result.problem.ratio:
        return DUAL_PRICE, 1.0
    lot = result.lot
    meaning = f"Basis points of RAROC gained if the bound rises by {amount(lot)}: negative at a floor."
    return Column("dual_price", f"Dual price (bp per {abbreviated(lot)})", Kind.NUMBER, meaning, decimals=2), 1e4 * lot


def dual_price_table(result: LimitResult) -> Table:
    """Every bound that the user set on an amount, binding or not."""
    study, hierarchy = result.study, result.study.hierarchy
    column, factor = price_column(result)
    rows = []
    for name, row in result.portfolios.items():
        bounds = [
            ("settings", key, "value", study.settings)
            for key in ("capital", "funding", *TIERS[study.settings.regulation])
            if name == hierarchy.top
        ]
        keys = (*(BOOK_BOUNDS if hierarchy.is_book(name) else PARENT_BOUNDS), *EXPOSURE_BOUNDS)
        for table, place, heading, record in [
            *bounds,
            *(("portfolios", name, key, hierarchy.portfolios[name]) for key in keys),
        ]:
            key = place if table == "settings" else heading
            if (value := getattr(record, key)) is not None:
                price = result.bound_prices.get((table, place, heading), 0.0)
                level = row.exposure if key in ("funding", *EXPOSURE_BOUNDS) else row.limit
                level = _tier_needed(result, key) if key in TIERS[study.settings.regulation] else level
                rows.append(
                    (
                        name,
                        _bound_label(key),
                        value,
                        level,
                        price and price * factor,
                        wording.price_in_words(result, price),
                    )
                )
    columns = (
        PORTFOLIO,
        Column("bound", "Bound", Kind.TEXT),
        Column("value", "Set at"),
        Column(
            "limit",
            "Proposed",
            help="What the proposal takes of it. " + TIER_NEEDED * bool(TIERS[study.settings.regulation]),
        ),
        column,
        Column("meaning", "Meaning", Kind.TEXT),
    )
    note = "What the objective gains as each bound rises, at the unrounded optimum. It holds for small changes."
    return Table("Dual prices", columns, tuple(rows), amount_scale(result.risk), note=note)


def _tier_needed(result: LimitResult, tier: str) -> float:
    problem, settings, cell = result.problem, result.study.settings, ("settings", tier, "value")
    needs = [0.0]
    for cap in problem.caps:
        if cap.charge and (weight := {cap.bound.cell: cap.bound.per_typed, **dict(cap.bound.also)}.get(cell)):
            spare = cap.bound.value - problem.reached(result.book_limits, cap).bound
            needs.append(getattr(settings, tier) - spare / weight)
    if tier == "tier1" and settings.regulation == "basel3":
        needs.append(settings.leverage_ratio * float(problem.exposure @ result.book_limits))
    return max(needs)


def constraints_table(result: LimitResult) -> Table:
    """Rates and amounts share its columns, so they are text."""
    rows = []
    for each, (today, proposed) in zip(result.study.constraints, constraint_levels(result), strict=True):
        is_rate = each.rule not in AMOUNT_RULES
        prices = {side: result.bound_prices.get(("constraints", each.name, side), 0.0) for side in ("min", "max")}
        said = [
            f"{side.title()}: {wording.price_in_words(result, p, is_rate=is_rate)}"
            for side, p in prices.items()
            if p != 0
        ]
        figures = [
            None if v is None else percent(round(v, 4)) if is_rate else amount(v)
            for v in (each.min, each.max, today, proposed)
        ]
        rule = RECORD_FIELDS["constraints"]["rule"].choices[each.rule]
        rows.append((each.name, rule, each.books or "All", *figures, " ".join(said) or wording.NO_PRICE))
    labels = ("Constraint", "Rule", "Books", "Min", "Max", "Today", "Proposal", "Dual price")
    columns = tuple(Column(f"{label.lower().replace(' ', '_')}_text", label, Kind.TEXT) for label in labels)
    return Table("Strategic constraints", columns, tuple(rows), note="A band shows the book that moves most.")


def assumptions_table(risk: RiskResult) -> Table:
    settings = risk.study.settings
    correlations = "Typed" if risk.study.book_correlations else "Estimated from the basis"
    included = "Included in today's risk, but not in limits" if settings.model == "normal" else "Included"
    rows = [
        ("Risk", wording.risk_in_words(risk)),
        ("Risk model", SETTINGS["model"].choices[settings.model]),
        ("Basis", risk.basis),
        *([("Quantile", SETTINGS["quantile"].choices[settings.quantile])] if settings.model != "normal" else []),
        ("Expected gain", included if settings.includes_mean else "Excluded"),
        *([("Correlations between books", correlations)] if settings.model == "normal" else []),
        ("Correlation stress", percent(settings.correlation_stress)),
        ("Guarantee", SETTINGS["guarantee"].choices[settings.guarantee]),
    ]
    rows.append(("Objective", SETTINGS["objective"].choices[settings.objective]))
    if settings.funding:
        rule = SETTINGS["funding_rule"].choices[settings.funding_rule]
        rows.append(("Funding", f"{rule} {wording.money(risk.study, settings.funding)}"))
    if settings.move_cost or risk.study.constraints:
        rows.append((SETTINGS["size_basis"].label, SIZES[size_basis(risk.study)]))
    further = [name for name in ("risk_share", "move_cost", "equity", "target_rorac") if getattr(settings, name)]
    if settings.hurdle_rule != "typed":
        rows.append(("Hurdle rule", SETTINGS["hurdle_rule"].choices[settings.hurdle_rule]))
        further += ["market_premium", "market_volatility", "risk_aversion"]
    if settings.model == "normal" and has_cases(risk.study):
        typed = ["the typed case"] * bool(risk.study.stress_correlations)
        rows.append(("Correlation cases", ", ".join([*(case.name for case in risk.study.correlation_cases), *typed])))
    if settings.risk_free_rate is not None:
        further.append("risk_free_rate")
        rows.append(("Borrowing", SETTINGS["borrowing"].choices[settings.borrowing]))
    elif settings.funding_rate:
        further.append("funding_rate")
    if settings.regulation != "none":
        rows.append(("Regulation", SETTINGS["regulation"].choices[settings.regulation]))
        further += [*TIERS[settings.regulation], "market_multiplier"]
    for name in ("capital", "hurdle_rate", "capital_factor", *further, "rounding", "warning_level"):
        field, value = SETTINGS[name], getattr(settings, name)
        money = field.kind is Kind.AMOUNT and value is not None
        rows.append((field.label, wording.money(risk.study, value) if money else exact(value, field.kind) or "Not set"))
    return Table(
        "Assumptions", (Column("item", "Assumption", Kind.TEXT), Column("value", "Value", Kind.TEXT)), tuple(rows)
    )


def profit_inputs_table(result: LimitResult) -> Table:
    """What each book was assumed to earn and be charged."""
    study = result.study
    charges = result.problem.hurdle_rates.tolist()
    given = [key for key in BOOK_EXPOSURES if any(getattr(row, key) is not None for row in study.portfolios)]
    rows: list[tuple[Value, ...]] = []
    for index, book in enumerate(study.hierarchy.books):
        row = study.hierarchy.portfolios[book]
        curve = curve_of(study, row)
        profit = quoted_profit(study, row)
        quoted = curve != "table" and bool(profit)
        reference = float(result.problem.gain.profits.reference[index])
        terms = (profit, reference, row.elasticity or 1.0) if quoted else (None, None, None)
        bounds = (getattr(row, column) for column in (*BOOK_BOUNDS, *given))
        rows.append((book, COLUMNS["profit_curve"].choices[curve], *terms, charges[index], *bounds))
    fields = [
        COLUMNS[key]
        for key in (
            "profit_curve",
            "expected_profit",
            "reference_risk",
            "elasticity",
            "hurdle_rate",
            *BOOK_BOUNDS,
            *given,
        )
    ]
    columns = [Column(f.name, f.label, f.kind, f.help, decimals=None if f.kind is Kind.AMOUNT else 2) for f in fields]
    return Table("Books", (Column("portfolio", "Book", Kind.TEXT), *columns), tuple(rows), amount_scale(result.risk))


def profit_points_table(study: Study, scale: float) -> Table:
    columns = Column("portfolio", "Book", Kind.TEXT), Column("limit", "Limit"), Column("profit", "Yearly profit")
    rows = tuple((point.portfolio, point.limit, point.profit) for point in study.profit_points)
    return Table("Profit points", columns, rows, scale)


def repair_table(repair: Repair) -> Table:
    columns = (
        Column("first", "Correlation of", Kind.TEXT),
        Column("second", "With", Kind.TEXT),
        Column("typed", "Typed", Kind.NUMBER, decimals=4),
        Column("nearest", "Nearest valid", Kind.NUMBER, decimals=4),
        Column("change", "Change", Kind.NUMBER, signed=True, decimals=4),
    )
    rows = tuple((c.first, c.second, c.typed, c.nearest, c.nearest - c.typed) for c in repair.changes)
    return Table(f"Changes to {repair.table}", columns, rows, note="The valid matrix with the least squared change.")


def iso_risk_table(result: IsoRiskResult, points: int = 12) -> Table:
    """About this many points of each curve."""
    plane = result.plane
    rows: list[tuple[Value, ...]] = [
        (label, plane.correlation, *spot, plane.risk_at(*spot), float(plane.gain(np.array(spot))))
        for label, spot in (("These two as today", result.today), ("Proposal", result.optimum))
    ]
    for correlation, curve in result.curves.items():
        curve = curve[~np.isnan(curve[:, 0])]
        for spot in curve[np.unique(np.linspace(0, len(curve) - 1, points).astype(int))] if curve.size else ():
            figures = float(plane.risk(spot, correlation)), float(plane.gain(spot))
            rows.append(("Iso-risk curve", correlation, float(spot[0]), float(spot[1]), *figures))
    columns = (
        Column("point", "Point", Kind.TEXT),
        Column("correlation", "Correlation", Kind.NUMBER, decimals=2),
        Column("first", plane.axes[0].portfolio),
        Column("second", plane.axes[1].portfolio),
        Column("risk", "Total risk"),
        Column("gain", "Profit after hurdle"),
    )
    note = "Pairs of limits that use all the capital, with the other books at their proposed limits."
    return Table("Iso-risk", columns, tuple(rows), amount_scale(result.limits.risk), note=note)


def _bound_label(column: str | None) -> str | None:
    field = (SETTINGS | COLUMNS).get(column or "")
    return field.label if field else column and column[0].upper() + column[1:]
