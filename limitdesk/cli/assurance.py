"""`limitdesk assurance`"""

from limitdesk.analyses.assurance import assess_assurance
from limitdesk.analyses.limits.design import design_limits
from limitdesk.reports.assurance import assurance_payload, cost_table, record_table, trials_table
from limitdesk.reports.common.text import paragraph, table_text
from limitdesk.reports.excel.assurance import write_assurance

from .call import Call
from .command import Output


def run(call: Call) -> Output:
    found = assess_assurance(design_limits(call.study))
    shown = [cost_table(found), record_table(found), *[trials_table(found)] * bool(found.trials)]
    return Output(
        [f"{paragraph(table.note)}\n{table_text(table)}" if table.rows else paragraph(table.note) for table in shown],
        [*found.limits.warnings, *found.warnings],
        assurance_payload(found),
        lambda path: write_assurance(found, path),
    )
