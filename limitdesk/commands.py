"""What each calculating command does with a study: its text, its JSON and its workbook."""

from argparse import Namespace
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from .analyses.isorisk import iso_risk
from .analyses.limits import design_limits
from .analyses.repair import repair_correlations
from .analyses.risk import assess_risk
from .faults import Fault
from .files.writer import write_study
from .reports import payloads, tables, wording
from .reports.text import paragraph, table_text
from .study import Study


@dataclass(frozen=True)
class Output:
    blocks: Sequence[str]
    payload: payloads.Payload
    write_workbook: Callable[[Path], None]
    warnings: Sequence[Fault] = ()


def risk(study: Study, _arguments: Namespace) -> Output:
    from .reports.workbooks import write_risk_report  # openpyxl is slow to load

    result = assess_risk(study)
    table = tables.risk_table(result)
    blocks = [paragraph(table.note), table_text(table)]
    return Output(blocks, payloads.risk_payload(result), lambda path: write_risk_report(result, path), result.warnings)


def limits(study: Study, _arguments: Namespace) -> Output:
    from .reports.limit_sheet import write_limit_sheet

    result = design_limits(study)
    shown = ("portfolio", "risk", "today_limit", "use", "limit", "change", "rapm", "dual_price", "held_by")
    demands = tables.demands_table(result)
    unmet = [
        paragraph(f"{when}: {demand.finding}")
        for when, checked in (("Today", result.demands_today), ("Proposal", result.demands))
        for demand in checked
        if not demand.met
    ]
    blocks = [
        paragraph(wording.headline(result)),
        table_text(tables.limit_table(result).only(*shown)),
        table_text(demands.only("demand", "today", "proposal")),
        "\n".join(dict.fromkeys(unmet)),
        paragraph(wording.guarantee(result)),
        "\n".join(map(paragraph, wording.remarks(result))),
    ]
    return Output(
        blocks, payloads.limits_payload(result), lambda path: write_limit_sheet(result, path), result.warnings
    )


def isorisk(study: Study, arguments: Namespace) -> Output:
    from .reports.workbooks import write_iso_risk

    result = iso_risk(design_limits(study), arguments.first, arguments.second)
    table = tables.iso_risk_table(result)
    blocks = [paragraph(table.note), table_text(table)]
    payload = payloads.iso_risk_payload(result)
    return Output(blocks, payload, lambda path: write_iso_risk(result, path), result.limits.warnings)


def repair(study: Study, _arguments: Namespace) -> Output:
    repaired, repairs = repair_correlations(study)
    blocks = [f"{table.title}\n{table_text(table)}" for table in map(tables.repair_table, repairs)]
    payload = {"changes": {each.table: [asdict(change) for change in each.changes] for each in repairs}}
    return Output(
        blocks or ["The correlations are valid as they are."],
        payload,
        lambda path: write_study(repaired, path),
        study.import_warnings,
    )
