"""`limitdesk tradeoff`"""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from limitdesk.analyses.limits.design import design_limits
from limitdesk.analyses.tradeoff.simulate import TOLERATED, tolerance_of, trade_off
from limitdesk.faults import Fault, NoSolutionError, refuse
from limitdesk.files.text.values import parse_value
from limitdesk.files.writer import write_study
from limitdesk.reports.common.text import paragraph, table_text
from limitdesk.reports.excel.tradeoff import write_trade_off
from limitdesk.reports.tradeoff import designs_table, headline, limits_table, remedies_table, trade_off_payload
from limitdesk.risk.traders.trading import TRADER_FIELDS, Traders
from limitdesk.study import Study

from .call import Call, check_target, flag
from .command import Output

OPTIONS = {
    "tolerance": "the tolerated share of days with total risk above the capital (default: the study's, or 1%%)",
    "turn": "the share of days on which a book is the reverse of today's (default: the study's, or 50%%)",
    "at_limit": "the share of days on which a trader uses the whole limit (default: the study's, or 20%%)",
    "least_use": "the lowest share of the limit that a trader uses on other days (default: the study's, or 0%%)",
    "mix": "the standard deviation of each position around today's (default: the study's, or 50%%)",
    "days": "how many days to simulate (default: the study's, or 5,000; fewer with many scenarios)",
}


def add_options(parser: ArgumentParser) -> None:
    for name, words in OPTIONS.items():
        parser.add_argument(flag(name), metavar="X", help=words)
    parser.add_argument(
        "--use", type=Path, metavar="FILE", help="write the study with the chosen design, the tolerance and the traders"
    )


def run(call: Call) -> Output:
    check_target(call.arguments.use, call.arguments.study)
    study, arguments = call.study, call.arguments
    values = _values(arguments, study)
    tolerance, result = values.pop("tolerance"), design_limits(study)
    found = trade_off(result, Traders(**values))
    shown = [designs_table(found, tolerance)]
    if chosen := found.choice(tolerance):
        shown += [limits_table(found, chosen), remedies_table(found, chosen)]
    if arguments.use:
        if chosen is None:
            raise NoSolutionError([Fault(headline(found, tolerance), "--tolerance")])
        write_study(found.with_choice(study, tolerance), arguments.use)
    return Output(
        [paragraph(headline(found, tolerance)), *(f"{paragraph(each.note)}\n{table_text(each)}" for each in shown)],
        [*result.warnings, *found.warnings],
        trade_off_payload(found, tolerance),
        lambda path: write_trade_off(found, tolerance, path),
    )


def _values(arguments: Namespace, study: Study) -> dict[str, Any]:
    values: dict[str, Any]
    values, faults = {"tolerance": tolerance_of(study), **vars(Traders.of(study.settings))}, []
    for name, field in {"tolerance": TOLERATED, **TRADER_FIELDS}.items():
        try:
            value = parse_value(field, getattr(arguments, name) or "")
        except ValueError as error:
            faults.append(Fault(str(error), flag(name)))
            continue
        if value is not None:
            values[name] = value
            faults += [Fault(objection, flag(name))] if (objection := field.objection(value)) else []
    refuse(faults)
    return values
