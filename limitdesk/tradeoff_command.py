"""`limitdesk tradeoff`. Imports stay inside `run`, so that `--help` loads no library."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .commands import Output
    from .study import Study

OPTIONS = {
    "tolerance": "the tolerated share of days with total risk above the capital (default: 1%%)",
    "turn": "the chance that a book is the reverse of today's (default: 50%%)",
    "at_limit": "the chance that a trader uses the whole limit (default: 20%%)",
    "least_use": "the least share of the limit that any other trader uses (default: 0%%)",
    "mix": "the standard deviation of each position around today's (default: 50%%)",
    "days": "how many days to simulate (default: 5,000; fewer with many scenarios)",
}


def add_options(command: ArgumentParser) -> None:
    for name, words in OPTIONS.items():
        command.add_argument(_flag(name), metavar="X", help=words)
    command.add_argument("--use", type=Path, metavar="FILE", help="write the study with the chosen design")


def run(study: "Study", arguments: Namespace) -> "Output":
    from .analyses.designs import with_design
    from .analyses.limits import design_limits
    from .analyses.tradeoff import trade_off
    from .commands import Output
    from .faults import Fault, NoSolutionError
    from .files.writer import write_study
    from .reports.text import paragraph, table_text
    from .reports.tradeoff import designs_table, limits_table, remedies_table, trade_off_payload
    from .reports.tradeoff_wording import headline
    from .reports.tradeoff_workbook import write_trade_off
    from .risk.traders import Traders

    values = _values(arguments)
    tolerance, result = values.pop("tolerance"), design_limits(study)
    found = trade_off(result, Traders(**values))
    shown = [designs_table(found, tolerance)]
    if chosen := found.choice(tolerance):
        shown += [limits_table(found, chosen), remedies_table(found, chosen)]
    if arguments.use:
        if chosen is None:
            raise NoSolutionError([Fault(headline(found, tolerance), "--tolerance")])
        write_study(with_design(found.risk, chosen.design), arguments.use)
    return Output(
        [paragraph(headline(found, tolerance)), *(f"{paragraph(each.note)}\n{table_text(each)}" for each in shown)],
        trade_off_payload(found, tolerance),
        lambda path: write_trade_off(found, tolerance, path),
        [*result.warnings, *found.warnings],
    )


def _values(arguments: Namespace) -> dict[str, Any]:
    from .analyses.tradeoff import TOLERATED
    from .faults import Fault, refuse
    from .files.values import parse_value
    from .risk.traders import TRADER_FIELDS

    values, faults = {}, []
    for name, field in {"tolerance": TOLERATED, **TRADER_FIELDS}.items():
        try:
            value = parse_value(field, getattr(arguments, name) or "")
        except ValueError as error:
            faults.append(Fault(str(error), _flag(name)))
            continue
        values[name] = field.default if value is None else value
        if objection := field.objection(values[name]):
            faults.append(Fault(objection, _flag(name)))
    refuse(faults)
    return values


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"
