"""`limitdesk isorisk`"""

from argparse import ArgumentParser

from limitdesk.analyses.isorisk.curves import iso_risk
from limitdesk.analyses.limits.design import design_limits
from limitdesk.reports.common.text import paragraph, table_text
from limitdesk.reports.excel.isorisk import write_iso_risk
from limitdesk.reports.isorisk import iso_risk_payload, iso_risk_table

from .call import Call
from .command import Output


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("first", help="the portfolio on the horizontal axis")
    parser.add_argument("second", help="the portfolio on the vertical axis")


def run(call: Call) -> Output:
    result = iso_risk(design_limits(call.study), call.arguments.first, call.arguments.second)
    table = iso_risk_table(result)
    blocks = [paragraph(table.note), table_text(table)]
    payload = iso_risk_payload(result)
    return Output(blocks, result.limits.warnings, payload, lambda path: write_iso_risk(result, path))
