"""`limitdesk factors`"""

from argparse import ArgumentParser
from functools import partial
from pathlib import Path

from limitdesk.analyses.peers.estimate import effects_of_use, estimate_peer_correlations, use_peer_correlations
from limitdesk.faults import Fault, InputError
from limitdesk.files.writer import write_study
from limitdesk.reports import peers
from limitdesk.reports.common.text import paragraph, table_text
from limitdesk.reports.excel.peers import write_peer_report

from .call import Call, check_target
from .command import Output


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("--use", type=Path, metavar="FILE", help="write the study with these correlations")


def run(call: Call) -> Output:
    check_target(call.arguments.use, call.arguments.study)
    study, arguments = call.study, call.arguments
    if arguments.use and arguments.xlsx and arguments.use.resolve() == arguments.xlsx.resolve():
        raise InputError([Fault("--use and --xlsx need two different files")])
    result = estimate_peer_correlations(study)
    tables = (
        peers.correlation_table(result),
        peers.error_table(result),
        peers.component_table(result).only("component", "share", "cumulative"),
        peers.explained_table(result),
    )
    blocks = [paragraph(peers.headline(result)), *(f"{table.title}\n{table_text(table)}" for table in tables)]
    warnings = [*study.import_warnings, *result.warnings]
    if arguments.use:
        done, *caveats = effects_of_use(study, result)
        write_study(use_peer_correlations(study, result), arguments.use)
        blocks.append(paragraph(f"{done} The study is written to {arguments.use}."))
        warnings += [Fault(caveat, "book_correlations") for caveat in caveats]
    return Output(blocks, warnings, peers.peers_payload(result), partial(write_peer_report, result))
