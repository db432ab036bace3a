"""`limitdesk limits`"""

from argparse import ArgumentParser

from limitdesk.analyses.limits.design import design_limits
from limitdesk.analyses.limits.explanation import explain_proposal, is_small
from limitdesk.analyses.limits.recommended import recommended
from limitdesk.exports import write_explained_sheet
from limitdesk.faults import Fault, refuse
from limitdesk.reports import capital
from limitdesk.reports.common.text import paragraph, table_text
from limitdesk.reports.limits.changes import doubts, gain_rests_on, material_changes
from limitdesk.reports.limits.payload import limits_payload
from limitdesk.reports.limits.promise import guarantee
from limitdesk.reports.limits.reasons import short_reason, why
from limitdesk.reports.limits.tables import constraints_table, demands_table, limit_table
from limitdesk.reports.limits.wording import headline, offer, remarks

from .call import Call
from .command import Output

MOST_REASONS = 20


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("--why", action="append", default=[], metavar="PORTFOLIO", help="explain its limit in full")


def run(call: Call) -> Output:
    asked = call.arguments.why
    refuse(Fault("is not a portfolio", "--why", name) for name in asked if name not in call.study.hierarchy.portfolios)
    result = design_limits(call.study)
    explanation = explain_proposal(result, None if is_small(result) else asked)
    shown = (
        "portfolio",
        "risk",
        "today_limit",
        "use",
        "limit",
        "change",
        "days_above",
        "rapm",
        "dual_price",
        "held_by",
    )
    demands, changes = demands_table(result), material_changes(result)
    unmet = [
        paragraph(f"{when}: {demand.finding}")
        for when, checked in (("Today", result.demands_today), ("Proposal", result.demands))
        for demand in checked
        if not demand.met
    ]
    blocks = [
        paragraph(headline(result)),
        table_text(limit_table(result).only(*shown)),
        *(
            "\n".join([f"{name}:", *map(paragraph, why(result, name, explanation, explanation.ranges))])
            for name in asked
        ),
        ""
        if asked
        else "\n".join(paragraph(f"{book}: {short_reason(result, book)}") for book in changes[:MOST_REASONS]),
        "\n".join(map(paragraph, gain_rests_on(explanation))),
        paragraph(doubts(result, explanation.ranges)) if explanation.ranges else "",
        table_text(constraints_table(result)) if call.study.constraints else "",
        table_text(capital.targets_table(result)) if result.problem.regulatory else "",
        table_text(capital.regulation_table(result)) if call.study.settings.regulation != "none" else "",
        table_text(demands.only("demand", "today", "proposal")),
        "\n".join(dict.fromkeys(unmet)),
        "\n".join(map(paragraph, guarantee(result))),
        "\n".join(map(paragraph, remarks(result))),
        paragraph(offer(recommended(call.study))),
    ]
    return Output(
        blocks, result.warnings, limits_payload(explanation), lambda path: write_explained_sheet(explanation, path)
    )
