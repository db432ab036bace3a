"""What each calculating command does with a study: its text, its JSON and its workbook."""

from argparse import Namespace
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from . import peer_command
from .analyses.allocation import allocate_capital
from .analyses.distribution import loss_distributions
from .analyses.frontier import efficient_frontier
from .analyses.isorisk import iso_risk
from .analyses.limits import design_limits
from .analyses.performance import assess_performance
from .analyses.reallocation import outlook, plan_paths
from .analyses.repair import repair_correlations
from .analyses.risk import assess_risk
from .faults import Fault, InputError, NoSolutionError
from .files.values import parse_value
from .files.writer import write_study
from .reports import allocation, capital, payloads, reallocation, tables, wording
from .reports.performance import optimum_table, performance_payload, realised_table, today_table
from .reports.performance_wording import problem_in_words
from .reports.text import paragraph, table_text
from .study import PathPlan, Study
from .study.edits import set_record
from .study.strategy import RECORD_FIELDS, USUAL_PATHS


@dataclass(frozen=True)
class Output:
    blocks: Sequence[str]
    payload: payloads.Payload
    write_workbook: Callable[[Path], None]
    warnings: Sequence[Fault] = ()


def risk(study: Study, _arguments: Namespace) -> Output:
    from .reports.risk_workbook import write_risk_report  # openpyxl is slow to load

    result = assess_risk(study)
    table = tables.risk_table(result)
    blocks = [paragraph(table.note), table_text(table)]
    payload = payloads.risk_payload(result)
    if study.settings.model != "normal":
        top, found = study.hierarchy.top, loss_distributions(study)
        worst = allocation.worst_table(found, [top])
        blocks.append(table_text(replace(worst, rows=worst.rows[:5])))
        payload["worst"] = [asdict(scenario) for scenario in found.portfolios[top].worst]
    return Output(
        blocks, payload, lambda path: write_risk_report(loss_distributions(study), None, "euler", path), result.warnings
    )


def allocate(study: Study, arguments: Namespace) -> Output:
    from .reports.risk_workbook import write_risk_report

    if arguments.orders is not None and not 4 <= arguments.orders <= 1_000_000:
        raise InputError([Fault("must be from 4 to 1,000,000", "--orders")])
    result, rule = allocate_capital(study, orders=arguments.orders), arguments.method
    if result.undercuts[rule] is None:
        raise NoSolutionError([Fault(f"the {rule} rule has no answer: the books' keys add up to 0", "portfolios")])
    rows = list(allocation.every_part(result, positions=arguments.positions))
    shown = (
        allocation.rules_table(result, rows),
        allocation.undercut_table(result, most_names=4),
        allocation.pricing_table(result, rows, rule),
    )
    blocks = [f"{paragraph(table.note)}\n{table_text(table)}" for table in shown]
    payload = allocation.allocation_payload(result, rule)
    return Output(
        blocks, payload, lambda path: write_risk_report(loss_distributions(study), result, rule, path), result.warnings
    )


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
        table_text(tables.constraints_table(result)) if study.constraints else "",
        table_text(capital.targets_table(result)) if result.problem.regulatory else "",
        table_text(capital.regulation_table(result)) if study.settings.regulation != "none" else "",
        table_text(demands.only("demand", "today", "proposal")),
        "\n".join(dict.fromkeys(unmet)),
        paragraph(wording.guarantee(result)),
        "\n".join(map(paragraph, wording.remarks(result))),
    ]
    return Output(
        blocks,
        payloads.limits_payload(result) | {"targets": capital.targets(result)},
        lambda path: write_limit_sheet(result, path),
        result.warnings,
    )


def isorisk(study: Study, arguments: Namespace) -> Output:
    from .reports.workbooks import write_iso_risk

    result = iso_risk(design_limits(study), arguments.first, arguments.second)
    table = tables.iso_risk_table(result)
    blocks = [paragraph(table.note), table_text(table)]
    payload = payloads.iso_risk_payload(result)
    return Output(blocks, payload, lambda path: write_iso_risk(result, path), result.limits.warnings)


def signals(study: Study, _arguments: Namespace) -> Output:
    from .reports.path_workbook import write_reallocation

    found = outlook(design_limits(study))
    table = reallocation.signals_table(found)
    blocks = [
        reallocation.signals_headline(found),
        table_text(table.only("portfolio", "grow", "shrink", "advice")),
        paragraph(table.note),
    ]
    payload = payloads.outlook_payload(found)
    return Output(blocks, payload, lambda file: write_reallocation(found, None, (), file), found.limits.warnings)


def path(study: Study, arguments: Namespace) -> Output:
    from .reports.path_workbook import write_reallocation

    plans = _plans(study, arguments)
    result = design_limits(study)
    paths = plan_paths(result, plans)
    if arguments.all:
        blocks = [
            table_text(reallocation.comparison_table(paths)),
            *map(paragraph, map(reallocation.path_headline, paths)),
        ]
        payload = {"paths": {each.plan.name: payloads.path_payload(each) for each in paths}}
    else:
        blocks = [paragraph(reallocation.path_headline(paths[0])), table_text(reallocation.transfers_table(paths[0]))]
        payload = payloads.path_payload(paths[0])
    notes = [Fault(note) for note in dict.fromkeys(note for each in paths for note in each.notes) if arguments.json]
    return Output(
        blocks,
        payload,
        lambda file: write_reallocation(outlook(result), efficient_frontier(result), paths, file),
        [*result.warnings, *notes],
    )


def _plans(study: Study, arguments: Namespace) -> Sequence[PathPlan]:
    """The study's paths that were asked for, or else a new one, each with the flags laid over it."""
    plans = (study.paths or USUAL_PATHS) if arguments.all else [PathPlan("Path")]
    if arguments.plan and not (plans := [plan for plan in study.paths if plan.name == arguments.plan]):
        raise InputError([Fault("there is no such path", "paths", arguments.plan)])
    study = replace(study, paths=tuple(plans))
    for name, field in RECORD_FIELDS["paths"].items():
        for plan in plans if (text := getattr(arguments, name)) is not None else ():
            try:
                study = set_record(study, "paths", plan.name, name, parse_value(field, text))
            except ValueError as error:
                raise InputError([Fault(str(error), f"--{name.replace('_', '-')}")]) from None
    return study.paths


def factors(study: Study, arguments: Namespace) -> Output:
    return Output(*peer_command.factors(study, arguments))


def frontier(study: Study, _arguments: Namespace) -> Output:
    from .reports.frontier_workbook import write_frontier

    found = efficient_frontier(design_limits(study))
    curves = (("Under every constraint", found.points), ("Without regulation", found.unregulated))
    shown = [
        capital.frontier_table(found, points, title).only("risk", "gain", "raroc", "binds")
        for title, points in curves
        if points
    ]
    blocks = [paragraph(capital.frontier_headline(found)), *(f"{table.title}\n{table_text(table)}" for table in shown)]
    return Output(
        blocks, capital.frontier_payload(found), lambda file: write_frontier(found, file), found.limits.warnings
    )


def performance(study: Study, _arguments: Namespace) -> Output:
    from .reports.performance_workbook import write_performance

    found = assess_performance(design_limits(study))
    blocks = [paragraph(problem_in_words(found))]
    for table in (today_table(found), optimum_table(found), realised_table(found)):
        blocks += [f"{table.title}\n{paragraph(table.note)}", table_text(table) if table.rows else ""]
    return Output(blocks, performance_payload(found), lambda file: write_performance(found, file), found.warnings)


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
