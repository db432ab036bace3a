"""Targets and regulatory capital as tables (Theiler, tables 19.1 to 19.4)."""

from limitdesk.analyses.limits.result import LimitResult
from limitdesk.formats import Kind, Value, amount, percent

from .common.columns import PORTFOLIO, VERDICTS, hierarchy_table
from .common.ratios import ON_ECONOMIC, RAROC
from .common.table import Column, Table

TARGET_KEYS = (
    "profit",
    "economic_capital",
    "rorac",
    "verdict",
    "regulatory_capital",
    "roe",
    "today_exposure",
    "exposure",
    "exposure_change",
)
_AGAINST_TARGET = (ON_ECONOMIC, Column("verdict", "Target", Kind.TEXT, "Whether that return reaches the target."))
_COLUMNS = (
    PORTFOLIO,
    Column("profit", "Profit", help="Expected yearly profit at the proposed limits, before the hurdle."),
    RAROC,
    Column("economic_capital", "Economic capital", help="Its share of the total risk, times the capital factor."),
    *_AGAINST_TARGET,
    Column(
        "regulatory_capital",
        "Regulatory capital",
        help="Its charges, its share of the market charge and its operational risk.",
    ),
    Column("today_exposure", "Exposure today"),
    Column("exposure", "Proposed exposure", help="Its exposure under the proposal."),
    Column("exposure_change", "Change", Kind.RATE, signed=True),
)


def target_figures(result: LimitResult) -> dict[str, dict[str, Value]]:
    """By portfolio, as the JSON has them."""
    figures = {}
    for name, target in result.targets.items():
        verdict = None if target.met is None else VERDICTS[target.met]
        cells = vars(result.portfolios[name]) | vars(target) | {"verdict": verdict}
        figures[name] = {key: cells[key] for key in TARGET_KEYS}
    return figures


def targets_table(result: LimitResult) -> Table:
    """Columns that no row has a figure for are left out, and so is a second ratio unless a target is set for it."""
    figures = {name: row | {RAROC.key: result.portfolios[name].rapm} for name, row in target_figures(result).items()}
    columns = [c for c in _COLUMNS if c is PORTFOLIO or any(row[c.key] is not None for row in figures.values())]
    note = "What each portfolio is to earn and may use under the proposal."
    if target := result.study.settings.target_rorac:
        note += f" The target is a return on economic capital of {percent(target)}; it moves no limit."
    else:
        columns = [column for column in columns if column not in _AGAINST_TARGET]
    return hierarchy_table("Targets", result.risk, columns, figures.__getitem__, note)


def regulation_table(result: LimitResult) -> Table:
    """Each rule's use of the capital at hand; no rows without regulation."""
    use = result.regulation
    rows: list[tuple[Value, ...]] = [
        (rule.replace("tier1", "Capital").replace("cet1", "Capital"), *shares) for rule, shares in use.shares.items()
    ]
    note = "The share of the available capital that each rule takes, with every limit fully used."
    if use.ratios:
        ratios = ", ".join(f"{name} {ratio:.2%}" for name, ratio in use.ratios.items())
        note += f" The proposal has risk-weighted assets of {amount(use.risk_weighted_assets)}, and ratios of {ratios}."
    columns = (
        Column("rule", "Rule", Kind.TEXT),
        Column("now", "Today", Kind.RATE),
        Column("proposed", "Proposal", Kind.RATE),
    )
    return Table("Regulatory capital", columns, tuple(rows), note=note)
