"""`limitdesk repair`"""

from limitdesk.analyses.repair import repair_correlations
from limitdesk.cli.call import Call
from limitdesk.cli.command import Output
from limitdesk.files.writer import write_study
from limitdesk.reports.common.text import table_text
from limitdesk.reports.repair import repair_payload, repair_table


def run(call: Call) -> Output:
    repaired, repairs = repair_correlations(call.study)
    blocks = [f"{table.title}\n{table_text(table)}" for table in map(repair_table, repairs)]
    payload = repair_payload(call.study, repairs)
    return Output(
        blocks or ["The correlations are valid as they are."],
        call.study.import_warnings,
        payload,
        lambda path: write_study(repaired, path),
    )
