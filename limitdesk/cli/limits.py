"""`limitdesk limits`"""

from limitdesk.analyses.limits.design import design_limits
from limitdesk.exports import write_limit_sheet
from limitdesk.reports import capital
from limitdesk.reports.common.text import paragraph, table_text
from limitdesk.reports.limits.payload import limits_payload
from limitdesk.reports.limits.promise import guarantee
from limitdesk.reports.limits.tables import constraints_table, demands_table, limit_table
from limitdesk.reports.limits.wording import headline, remarks

from .call import Call
from .command import Output


def run(call: Call) -> Output:
    result = design_limits(call.study)
    shown = ("portfolio", "risk", "today_limit", "use", "limit", "change", "rapm", "dual_price", "held_by")
    demands = demands_table(result)
    unmet = [
        paragraph(f"{when}: {demand.finding}")
        for when, checked in (("Today", result.demands_today), ("Proposal", result.demands))
        for demand in checked
        if not demand.met
    ]
    blocks = [
        paragraph(headline(result)),
        table_text(limit_table(result).only(*shown)),
        table_text(constraints_table(result)) if call.study.constraints else "",
        table_text(capital.targets_table(result)) if result.problem.regulatory else "",
        table_text(capital.regulation_table(result)) if call.study.settings.regulation != "none" else "",
        table_text(demands.only("demand", "today", "proposal")),
        "\n".join(dict.fromkeys(unmet)),
        "\n".join(map(paragraph, guarantee(result))),
        "\n".join(map(paragraph, remarks(result))),
    ]
    return Output(blocks, result.warnings, limits_payload(result), lambda path: write_limit_sheet(result, path))
