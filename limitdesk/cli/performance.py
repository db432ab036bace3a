"""`limitdesk performance`"""

from limitdesk.analyses.limits.design import design_limits
from limitdesk.analyses.performance.assess import assess_performance
from limitdesk.reports.common.text import paragraph, table_text
from limitdesk.reports.excel.performance import write_performance
from limitdesk.reports.performance import (
    optimum_table,
    performance_payload,
    problem_in_words,
    realised_table,
    today_table,
)

from .call import Call
from .command import Output


def run(call: Call) -> Output:
    found = assess_performance(design_limits(call.study))
    blocks = [paragraph(problem_in_words(found))]
    for table in (today_table(found), optimum_table(found), realised_table(found)):
        blocks += [f"{table.title}\n{paragraph(table.note)}", table_text(table) if table.rows else ""]
    return Output(blocks, found.warnings, performance_payload(found), lambda file: write_performance(found, file))
