"""`limitdesk stress`"""

from argparse import ArgumentParser

from limitdesk.analyses.limits.design import design_limits
from limitdesk.analyses.stress import LEAST_WINDOW, WINDOW, stress_limits
from limitdesk.faults import Fault, InputError
from limitdesk.reports import stress
from limitdesk.reports.common.text import paragraph, table_text
from limitdesk.reports.excel.stress import write_stress

from .call import Call
from .command import Output


def add_options(parser: ArgumentParser) -> None:
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--proposal", action="store_true", help="stress the proposal in place of today's limits")
    which.add_argument("--plan", metavar="NAME", help="stress a column of the study's plans table")
    parser.add_argument(
        "--window", type=int, default=WINDOW, metavar="N", help=f"dates in each rolling window (default: {WINDOW})"
    )


def run(call: Call) -> Output:
    study, arguments = call.study, call.arguments
    if arguments.window < LEAST_WINDOW:
        raise InputError([Fault(f"must be at least {LEAST_WINDOW}", "--window")])
    basis = design_limits(study) if arguments.proposal else study
    found = stress_limits(basis, plan=arguments.plan, window=arguments.window)
    shown = (stress.reach_table(found), stress.pairs_table(found), stress.cases_table(found))
    blocks = [f"{paragraph(table.note)}\n{table_text(table)}" for table in shown if table.rows]
    blocks = [paragraph(stress.stress_headline(found)), *blocks, paragraph(stress.history_table(found).note)]
    return Output(blocks, found.warnings, stress.stress_payload(found), lambda file: write_stress(found, file))
