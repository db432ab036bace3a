"""`limitdesk frontier`"""

from limitdesk.analyses.frontier.curves import efficient_frontier
from limitdesk.analyses.limits.design import design_limits
from limitdesk.reports.common.text import paragraph, table_text
from limitdesk.reports.excel.frontier import write_frontier
from limitdesk.reports.frontier import frontier_headline, frontier_payload, frontier_table

from .call import Call
from .command import Output


def run(call: Call) -> Output:
    found = efficient_frontier(design_limits(call.study))
    curves = (("Under every constraint", found.points), ("Without regulation", found.unregulated))
    shown = [
        frontier_table(found, points, title).only("risk", "gain", "raroc", "binds")
        for title, points in curves
        if points
    ]
    blocks = [paragraph(frontier_headline(found)), *(f"{table.title}\n{table_text(table)}" for table in shown)]
    return Output(blocks, found.limits.warnings, frontier_payload(found), lambda file: write_frontier(found, file))
