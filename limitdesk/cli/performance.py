"""`limitdesk performance`"""

from limitdesk.analyses.limits.design import design_limits
from limitdesk.analyses.performance.assess import assess_performance
from limitdesk.reports.common.text import paragraph, table_text
from limitdesk.reports.excel.performance import write_performance
from limitdesk.reports.performance import VIEWS, performance_payload

from .call import Call
from .command import Output


def run(call: Call) -> Output:
    found = assess_performance(design_limits(call.study))
    blocks = []
    for question, view in VIEWS.items():
        table = view(found)
        blocks += [f"{question}\n{paragraph(table.note)}", table_text(table) if table.rows else ""]
    return Output(blocks, found.warnings, performance_payload(found), lambda file: write_performance(found, file))
