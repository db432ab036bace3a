"""`limitdesk allocate`"""

from argparse import ArgumentParser

from limitdesk.analyses.allocation.allocate import allocate_capital
from limitdesk.analyses.allocation.rules import RULES
from limitdesk.analyses.risk import loss_distributions
from limitdesk.faults import Fault, InputError, NoSolutionError
from limitdesk.reports import allocation
from limitdesk.reports.common.text import paragraph, table_text
from limitdesk.reports.excel.risk import write_risk_report

from .call import Call
from .command import Output


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("--method", choices=list(RULES), default="euler", help="the rule behind capital and margin")
    parser.add_argument("--positions", action="store_true", help="print every position too")
    parser.add_argument("--orders", type=int, metavar="N", help="orders to sample where Shapley values are not exact")


def run(call: Call) -> Output:
    if call.arguments.orders is not None and not 4 <= call.arguments.orders <= 1_000_000:
        raise InputError([Fault("must be from 4 to 1,000,000", "--orders")])
    result, rule = allocate_capital(call.study, orders=call.arguments.orders), call.arguments.method
    if result.undercuts[rule] is None:
        raise NoSolutionError(
            [Fault(f"the {rule} rule has no answer: the books' shares by it add up to 0", "portfolios")]
        )
    rows = list(allocation.every_part(result, positions=call.arguments.positions))
    shown = (
        allocation.rules_table(result, rows),
        allocation.undercut_table(result, most_names=4),
        allocation.pricing_table(result, rows, rule),
    )
    blocks = [f"{paragraph(table.note)}\n{table_text(table)}" for table in shown]
    payload = allocation.allocation_payload(result, rule)
    return Output(
        blocks,
        result.warnings,
        payload,
        lambda path: write_risk_report(loss_distributions(call.study), result, rule, path),
    )
