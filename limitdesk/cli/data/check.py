"""`limitdesk check`"""

from argparse import ArgumentParser
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from limitdesk.analyses.data_check import DataCheck, apply_remedies, check_data
from limitdesk.cli.call import Call, check_target
from limitdesk.cli.command import Output
from limitdesk.faults import Fault, InputError
from limitdesk.files.writer import write_study
from limitdesk.reports.common.text import paragraph, table_text
from limitdesk.reports.data_check import check_payload, headline, remedy_names, series_table
from limitdesk.reports.excel.data_check import write_data_check


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("--apply", action="append", default=[], metavar="REMEDY", help="such as 1 or 2b; needs --write")
    parser.add_argument("--write", type=Path, metavar="FILE", help="write the study with those remedies applied")


def run(call: Call) -> Output:
    """With remedies, the output is about the study that was written."""
    arguments, blocks = call.arguments, []
    if bool(arguments.apply) != bool(arguments.write):
        raise InputError([Fault("--apply and --write go together: name the remedies, and the file for the study")])
    check_target(arguments.write, arguments.study)
    check = check_data(call.study)
    if arguments.apply:
        chosen = _chosen(check, arguments.apply)
        mended = apply_remedies(check, chosen)
        write_study(mended, arguments.write)
        applied = (f"Applied: {check.findings[place].remedies[offer].label}." for place, offer in chosen.items())
        blocks, check = ["\n".join([*applied, f"This is the check of {arguments.write}."])], check_data(mended)
    blocks.append(paragraph(headline(check)))
    for number, each in enumerate(check.findings, 1):
        offers = zip(remedy_names(number, each), each.remedies, strict=True)
        said = paragraph(f"{number}. {'(set aside) ' * (number > len(check.open))}{each}")
        blocks.append("\n".join([said, *(f"   --apply {name}: {offer.label}" for name, offer in offers)]))
    blocks += [table_text(series_table(check))] * bool(check.series)
    return Output(blocks, call.study.import_warnings, check_payload(check), partial(write_data_check, check))


def _chosen(check: DataCheck, names: Sequence[str]) -> dict[int, int]:
    offered = {
        name: (place, offer)
        for place, finding in enumerate(check.findings)
        for offer, name in enumerate(remedy_names(place + 1, finding))
    }
    chosen: dict[int, int] = {}
    for name in names:
        if name not in offered:
            raise InputError([Fault(f"there is no remedy '{name}'; 'limitdesk check STUDY' lists them", "--apply")])
        place, offer = offered[name]
        if chosen.setdefault(place, offer) != offer:
            raise InputError([Fault(f"choose one remedy for finding {place + 1}", "--apply")])
    return chosen
