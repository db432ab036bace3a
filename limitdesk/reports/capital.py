"""Targets and regulatory capital as tables (Theiler, tables 19.1 to 19.4)."""

from limitdesk.analyses.limits.result import LimitResult
from limitdesk.formats import Kind, Value, amount, percent

from .common.columns import PORTFOLIO, VERDICTS, hierarchy_table
from .common.table import Column, Table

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


def target_figures(result: LimitResult) -> dict[str, dict[str, Value]]:
    """The cells of the table of targets, by portfolio and column."""
    figures = {}
    for name, target in result.targets.items():
        verdict = None if target.met is None else VERDICTS[target.met]
        cells = vars(result.portfolios[name]) | vars(target) | {"verdict": verdict}
        figures[name] = {column.key: cells[column.key] for column in TARGET_COLUMNS[1:]}
    return figures


def targets_table(result: LimitResult) -> Table:
    """Columns that no row has a figure for are left out."""
    figures, settings = target_figures(result), result.study.settings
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
    use = result.regulation
    rows: list[tuple[Value, ...]] = [
        (rule.replace("tier1", "Capital").replace("cet1", "Capital"), *shares) for rule, shares in use.shares.items()
    ]
    note = "The share of the capital at hand that each rule takes, with every limit fully used."
    if use.ratios:
        ratios = ", ".join(f"{name} {ratio:.2%}" for name, ratio in use.ratios.items())
        note += f" The proposal has risk-weighted assets of {amount(use.risk_weighted_assets)}, and ratios of {ratios}."
    columns = (
        Column("rule", "Rule", Kind.TEXT),
        Column("now", "Today", Kind.RATE),
        Column("proposed", "Proposal", Kind.RATE),
    )
    return Table("Regulatory capital", columns, tuple(rows), note=note)
