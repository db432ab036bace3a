"""`limitdesk review`. Imports stay inside `run`, so that `--help` loads no library."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .commands import Output
    from .study import Study


def add_options(command: ArgumentParser) -> None:
    command.add_argument("--plot", metavar="PORTFOLIO", help="whose days the workbook charts (default: the first)")
    command.add_argument("--events", action="store_true", help="print every breach and exception too")


def run(study: "Study", arguments: Namespace) -> "Output":
    from .analyses.review import review_usage
    from .commands import Output
    from .faults import Fault, InputError
    from .files.names import did_you_mean
    from .reports import review
    from .reports.text import paragraph, table_text

    found = review_usage(study)
    plotted = arguments.plot or next(iter(found.portfolios))
    if plotted not in found.portfolios:
        raise InputError(
            [Fault(f"there is no usage of '{plotted}'{did_you_mean(plotted, found.portfolios)}", "--plot")]
        )

    def write(path: Path) -> None:
        from .reports.review_workbook import write_review  # openpyxl is slow to load

        write_review(found, plotted, path)

    shown = [review.use_table(found), review.backtest_table(found)]
    shown += [review.events_table(found)] if arguments.events else []
    blocks = [paragraph(review.headline(found))]
    for table in shown:
        blocks += [f"{table.title}\n{paragraph(table.note)}", table_text(table) if table.rows else ""]
    return Output(blocks, review.review_payload(found), write, (*study.import_warnings, *found.warnings))
