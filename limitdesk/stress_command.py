"""`limitdesk stress`. Imports stay inside `run`, so that `--help` loads no library."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from .faults import Fault, InputError

if TYPE_CHECKING:
    from .commands import Output
    from .study import Study


def add_options(command: ArgumentParser) -> None:
    which = command.add_mutually_exclusive_group()
    which.add_argument("--proposal", action="store_true", help="stress the proposal in place of today's limits")
    which.add_argument("--plan", metavar="NAME", help="stress a column of the study's plans table")
    command.add_argument("--window", type=int, metavar="N", help="dates in each rolling window (default: 60)")


def run(study: "Study", arguments: Namespace) -> "Output":
    from .analyses.limits import design_limits
    from .analyses.risk import assess_risk
    from .analyses.stress import WINDOW, named_limits, stress_limits
    from .commands import Output
    from .reports import stress
    from .reports.stress_workbook import write_stress
    from .reports.text import paragraph, table_text

    window = WINDOW if arguments.window is None else arguments.window
    if window < 3:
        raise InputError([Fault("must be at least 3", "--window")])
    if arguments.proposal:
        result = design_limits(study)
        found = stress_limits(result.risk, result.book_limits, "The proposal", window, result)
    else:
        risk = assess_risk(study)
        found = stress_limits(risk, named_limits(risk, arguments.plan), arguments.plan or "Today's limits", window)
    shown = (stress.reach_table(found), stress.pairs_table(found), stress.cases_table(found))
    blocks = [f"{paragraph(table.note)}\n{table_text(table)}" for table in shown if table.rows]
    blocks = [paragraph(stress.stress_headline(found)), *blocks, paragraph(stress.history_table(found).note)]
    return Output(blocks, stress.stress_payload(found), lambda file: write_stress(found, file), found.warnings)
