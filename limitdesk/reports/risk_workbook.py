"""The risk report: VaR and ES, the loss distribution, and with an allocation who consumes the capital."""

from os import PathLike

from openpyxl import Workbook

from ..analyses.allocation import AllocationResult, allocate_capital
from ..analyses.distribution import DistributionResult, loss_distributions
from ..formats import Kind
from ..results import RiskResult
from . import allocation, tables, wording
from .charts import Chart, add_chart_sheet
from .table import Column, Table
from .table_sheet import add_table_sheet
from .workbooks import in_currency, saved_workbook, write_section

MOST_BARS = 30


def write_risk_report(
    found: DistributionResult, divided: AllocationResult | None, rule: str, path: str | PathLike[str]
) -> None:
    """`rule` is the one that prices the positions."""
    risk, hierarchy = found.risk, found.study.hierarchy
    with saved_workbook(path, risk.study) as workbook:
        today = allocation.without_blank_columns(tables.risk_table(risk))
        write_section(add_table_sheet(workbook, today), "Warnings", (divided or risk).warnings)
        add_chart_sheet(workbook, _histogram(found), "Distribution")
        if found.portfolios[hierarchy.top].worst:
            add_table_sheet(workbook, allocation.worst_table(found, hierarchy.names))
        if divided:
            _add_allocation(workbook, divided, rule)
        add_table_sheet(workbook, tables.assumptions_table(risk), *([allocation.terms_table()] if divided else []))


def _add_allocation(workbook: Workbook, result: AllocationResult, rule: str) -> None:
    rows = list(allocation.every_part(result))
    for measure in ("var", "es"):
        add_table_sheet(workbook, allocation.contributions_table(result, rows, measure))
    add_table_sheet(workbook, allocation.rules_table(result, rows))
    add_table_sheet(workbook, allocation.undercut_table(result))
    if any(part.profit is not None for _, part in rows):
        add_table_sheet(workbook, allocation.raroc_table(result, [row for row in rows if row[1].profit is not None]))
    add_table_sheet(workbook, allocation.pricing_table(result, rows, rule))
    below = sorted(result.children(result.study.hierarchy.top), key=lambda part: -abs(part.capital["euler"] or 0))
    bars = allocation.rules_table(result, [(0, part) for part in below[:MOST_BARS]]).only("name", *result.undercuts)
    add_chart_sheet(workbook, Chart(bars, "bar", in_currency(result.study, "Capital")), "Rules chart")


def _histogram(found: DistributionResult) -> Chart:
    """As an outline, with VaR and ES as upright lines."""
    top = found.study.hierarchy.top
    bars, risk = found.portfolios[top], found.risk.portfolios[top]
    edges, shares = bars.edges.tolist(), bars.shares.tolist()
    rows = [(edges[bar + side], share, None, None) for bar, share in enumerate(shares) for side in (0, 1)]
    lines = [(risk.var, None, y, None) for y in (0.0, max(shares))] + [
        (risk.es, None, None, y) for y in (0.0, max(shares))
    ]
    series = (Column(label, label, Kind.RATE, decimals=2) for label in ("Probability", "VaR", "ES"))
    columns = (Column("loss", in_currency(found.study, "Loss")), *series)
    note = wording.losses_in_words(found.risk)
    return Chart(
        Table(f"Losses of {top}", columns, (*rows, *lines), tables.amount_scale(found.risk), note=note),
        "scatter",
        "Probability",
    )


def write_whole_report(risk: RiskResult, path: str | PathLike[str]) -> None:
    """Works out the distributions and the allocation first."""
    write_risk_report(loss_distributions(risk.study), allocate_capital(risk.study), "euler", path)
