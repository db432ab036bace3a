"""`limitdesk plans`. Imports stay inside the functions, so that `--help` loads no library."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from .faults import Fault, InputError, NoSolutionError

if TYPE_CHECKING:
    from .commands import Output
    from .study import Study

EDITS = ("save_today", "save_proposal", "rename", "delete", "put_in_force")


def add_options(command: ArgumentParser) -> None:
    command.add_argument("--against", metavar="PLAN", help="take differences from this plan, or Proposal, not Today")
    edit = command.add_mutually_exclusive_group()
    edit.add_argument("--save-today", metavar="PLAN", help="keep today's limits under this name")
    edit.add_argument("--save-proposal", metavar="PLAN", help="keep the proposal under this name")
    edit.add_argument("--rename", nargs=2, metavar=("OLD", "NEW"), help="rename a plan")
    edit.add_argument("--delete", metavar="PLAN", help="delete a plan")
    edit.add_argument("--put-in-force", metavar="PLAN", help="make this plan today's limits")
    # cli.py guards the file named `use`: it is never the study itself
    command.add_argument("--write", dest="use", type=Path, metavar="FILE", help="write the changed study here")


def run(study: "Study", arguments: Namespace) -> "Output":
    from .analyses.limits import design_limits
    from .analyses.plans import compare_plans
    from .analyses.risk import assess_risk
    from .commands import Output
    from .files.writer import write_study
    from .reports import plans
    from .reports.text import paragraph, table_text

    study = _edited(study, arguments)
    try:
        result = design_limits(study)
        found, warnings = compare_plans(result), result.warnings
    except NoSolutionError as error:  # plans can be judged all the same
        found = compare_plans(assess_risk(study))
        warnings = (*found.risk.warnings, Fault("there is no proposal to compare with"), *error.faults)
    by_name = {plan.name: plan for plan in found.plans}
    base = by_name[_known(arguments.against, list(by_name))] if arguments.against else found.today
    if arguments.use:
        write_study(study, arguments.use)

    def write(path: Path) -> None:
        from .reports.plans_workbook import write_plans  # openpyxl is slow to load

        write_plans(found, base, path)

    blocks = [paragraph(plans.headline(found))]
    for table in (plans.summary_table(found, base), plans.limits_table(found), plans.differences_table(found, base)):
        blocks.append(f"{paragraph(table.note)}\n{table_text(table)}")
    blocks.append("\n".join(paragraph(f"{plan}: {words}") for plan, words in plans.findings_table(found).rows))
    return Output(blocks, plans.plans_payload(found, base), write, (*warnings, *found.warnings))


def _edited(study: "Study", arguments: Namespace) -> "Study":
    from .analyses.limits import design_limits
    from .analyses.plans import proposed_limits, put_in_force
    from .analyses.risk import assess_risk
    from .study import plan_edits

    edit = next((name for name in EDITS if getattr(arguments, name) is not None), None)
    if edit is None:
        return study
    if not arguments.use:
        raise InputError(
            [Fault("needs --write FILE; the study itself is never changed", f"--{edit.replace('_', '-')}")]
        )
    if arguments.xlsx and arguments.xlsx.resolve() == arguments.use.resolve():
        raise InputError([Fault("must be another file than --xlsx", "--write")])
    name, names = getattr(arguments, edit), list(study.plans.columns)
    if edit == "rename":
        return plan_edits.rename_plan(study, _known(name[0], names), name[1].strip())
    if edit == "delete":
        return plan_edits.delete_plan(study, _known(name, names))
    if edit == "put_in_force":
        return put_in_force(assess_risk(study), _known(name, names))
    if name.strip() in names:
        raise InputError([Fault("that name is already taken; delete the plan first", "plans", column=name)])
    limits = plan_edits.limits_in_force(study) if edit == "save_today" else proposed_limits(design_limits(study))
    return plan_edits.save_plan(study, name.strip(), limits)


def _known(name: str, names: list[str]) -> str:
    from .files.names import did_you_mean

    if name not in names:
        raise InputError([Fault(f"there is no such plan{did_you_mean(name, names)}", "plans", column=name)])
    return name
