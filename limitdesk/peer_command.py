"""What `limitdesk factors` prints and writes."""

from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

from .analyses.peers import effects_of_use, estimate_peer_correlations, use_peer_correlations
from .faults import Fault, InputError
from .files.writer import write_study
from .reports import peers
from .reports.payloads import Payload
from .reports.text import paragraph, table_text
from .study import Study


def factors(study: Study, arguments: Namespace) -> tuple[list[str], Payload, Callable[[Path], None], list[Fault]]:
    """The fields of `commands.Output`. `arguments.use` is where to write the study with the correlations, if at all."""
    from .reports.peer_workbook import write_peer_report  # openpyxl is slow to load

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
    return blocks, peers.peers_payload(result), lambda path: write_peer_report(result, path), warnings
