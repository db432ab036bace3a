"""The trade-off workbook."""

from dataclasses import replace
from os import PathLike

from ..analyses.tradeoff import TradeOff
from . import tables
from .charts import Chart, add_chart_sheet
from .table import Column, Table
from .table_sheet import add_table_sheet
from .tradeoff import BREACH, EXCESS, PROFIT, USE, designs_table, limits_table, remedies_table
from .tradeoff_wording import headline
from .workbooks import in_currency, saved_workbook, write_section


def write_trade_off(found: TradeOff, tolerance: float, path: str | PathLike[str]) -> None:
    with saved_workbook(path, found.study) as workbook:
        table = designs_table(found, tolerance)
        page = add_table_sheet(workbook, replace(table, note=f"{headline(found, tolerance)} {table.note}"))
        write_section(page, "Warnings", found.warnings)
        if chosen := found.choice(tolerance):
            add_table_sheet(workbook, limits_table(found, chosen))
            add_table_sheet(workbook, remedies_table(found, chosen))
        profit = replace(PROFIT, label=in_currency(found.study, "Profit"))
        for up in (BREACH, EXCESS):
            for name, across in (("use", USE), ("profit", profit)):
                if (chart := _chart(found, tolerance, up, name, across)).table.rows:
                    add_chart_sheet(workbook, chart, f"{up.label} by {name}")
        add_table_sheet(workbook, tables.assumptions_table(found.risk))


def _chart(found: TradeOff, tolerance: float, up: Column, name: str, across: Column) -> Chart:
    chosen = found.choice(tolerance)
    rows = tuple(
        (getattr(point.outcome, name).value, each.value, each.low, each.high, each.value if point is chosen else None)
        for point in found.points
        if (each := getattr(point.outcome, up.key))
    )
    labels = ("Estimate", "95% interval, from", "95% interval, to", "Chosen")
    columns = (across, *(replace(up, key=label, label=label) for label in labels))
    title, note = f"{up.label} against {name}", f"{up.help} One point for each design correlation."
    return Chart(Table(title, columns, rows, tables.amount_scale(found.risk), note=note), "scatter", up.label)
