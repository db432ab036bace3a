"""Plans side by side, as tables, sentences and JSON."""

from limitdesk.analyses.plans import Assessment, Plan, PlansResult
from limitdesk.faults import listed
from limitdesk.files.xlsx.text_size import caption
from limitdesk.formats import Kind, Value
from limitdesk.study.labels import settings_in_words

from .common.columns import PORTFOLIO, VERDICTS, amount_scale, hierarchy_table
from .common.payload import Payload, header
from .common.phrases import money, risk_in_words
from .common.ratios import DEFINITION, STAND_IN
from .common.table import Column, Table

PLAN = Column("plan", "Plan", Kind.TEXT)
MOST_LABEL = 30


def headline(found: PlansResult) -> str:
    if not found.saved:
        return "No plan is saved yet. A plan keeps a set of limits under a name, to edit, compare and put in force."
    assessed = [(plan, plan.assessment) for plan in found.plans if plan.assessment]
    safe = [(plan, each) for plan, each in assessed if each.guarantee is not False]
    sound = [(plan, each) for plan, each in safe if not each.broken]
    if not sound:
        return "None of these keeps both the guarantee and the study's bounds."
    by_ratio = found.study.settings.objective == "raroc"

    def merit(pair: tuple[Plan, Assessment]) -> float:
        return (pair[1].raroc or 0) if by_ratio else pair[1].gain

    best = max(sound, key=merit)
    figure = (
        f"has the best RAROC, {merit(best):.2%}"
        if by_ratio
        else f"earns most, {money(found.study, merit(best))} a year after the hurdle"
    )
    count = f"{len(sound)} of {len(assessed)}"
    said = f"Of those that break neither the guarantee nor a bound ({count}), {best[0].name} {figure}."
    bolder = max((pair for pair in safe if pair[0].too_far), key=merit, default=best)
    if merit(bolder) > merit(best):
        restraints = settings_in_words(found.study.settings, bolder[0].too_far.values())
        said += f" {bolder[0].name} does better, but does not keep {restraints}."
    return said


def summary_table(found: PlansResult, base: Plan) -> Table:
    columns = (
        PLAN,
        Column("profit", "Profit", help="Expected yearly profit at these limits."),
        Column("gain", "After hurdle", help="Profit less the charges for capital, funding and moving."),
        Column("more", "Difference", help=f"Profit after the hurdle, less that of {base.name}.", signed=True),
        Column("raroc", "RAROC", Kind.RATE, f"{DEFINITION} the plan's total limit. {STAND_IN}"),
        Column("full_use", "At full use", help="Total risk if every book uses its whole limit."),
        Column("any_use", "At worst use", help="No use of the books' limits gives more total risk than this."),
        Column("use", "Of capital", Kind.RATE, "The total risk that the guarantee covers, as a share of capital."),
        Column("verdict", "Guarantee", Kind.TEXT, "Whether capital and the plan's limits above the books hold."),
        Column(
            "broken",
            "Bounds broken",
            Kind.NUMBER,
            "Capital, caps, floors, pins, constraints and restraints on change.",
            decimals=0,
        ),
    )
    rows, capital = [], found.study.settings.risk_budget
    for plan in found.plans:
        values: dict[str, Value] = {"plan": plan.name, "verdict": "Not checked"}
        if each := plan.assessment:
            values |= vars(each) | {
                "more": each.gain - base.assessment.gain if base.assessment and plan is not base else None,
                "use": each.risk / capital if capital else None,
                "verdict": VERDICTS[each.guarantee],
                "broken": len(each.broken),
            }
        rows.append(tuple(values.get(column.key) for column in columns))
    note = f"Risk is {risk_in_words(found.risk)}; the capital is {money(found.study, capital)}."
    return Table("Comparison", columns, tuple(rows), amount_scale(found.risk), note=note)


def limits_table(found: PlansResult) -> Table:
    plans = {str(place): plan for place, plan in enumerate(found.plans)}
    columns = PORTFOLIO, *(Column(key, caption(plan.name, MOST_LABEL)) for key, plan in plans.items())
    note = "Each portfolio's limit under each plan. Blank: no limit."
    return hierarchy_table("Limits", found.risk, columns, lambda n: {k: p.limits[n] for k, p in plans.items()}, note)


def differences_table(found: PlansResult, base: Plan) -> Table:
    others = {str(place): plan for place, plan in enumerate(found.plans) if plan is not base}
    columns = [PORTFOLIO, Column("base", caption(base.name, MOST_LABEL))]
    for key, plan in others.items():
        name = caption(plan.name, MOST_LABEL)
        columns += [Column(key, f"{name} ±", signed=True), Column(f"{key}%", "%", Kind.RATE, signed=True, decimals=0)]

    def figures(name: str) -> dict[str, Value]:
        start = base.limits[name]
        values: dict[str, Value] = {"base": start}
        for key, plan in others.items():
            change = plan.change_from(base, name)
            values |= {key: change, f"{key}%": change / start if change is not None and start else None}
        return values

    note = f"Each plan's limit less that of {base.name}, as an amount and a share. Blank: one of the two has none."
    return hierarchy_table("Differences", found.risk, columns, figures, note)


def findings_table(found: PlansResult) -> Table:
    rows: list[tuple[Value, ...]] = []
    for plan in found.plans:
        said = [f"Not checked, because of its row {fault.row}: {fault.message}." for fault in plan.faults]
        if each := plan.assessment:
            said += [*each.breaks, *[f"It does not keep {listed(each.broken)}."] * bool(each.broken)]
        if plan.too_far:
            said.append(f"It moves {listed(list(plan.too_far), 4)} further from today's limits than the study allows.")
        rows += [(plan.name, words) for words in said or ["It keeps the guarantee and every bound."]]
    return Table("Findings", (PLAN, Column("finding", "Finding", Kind.TEXT)), tuple(rows))


def plans_payload(found: PlansResult, base: Plan) -> Payload:
    def figures(plan: Plan) -> Payload:
        return plan.record | {"differences": {name: plan.change_from(base, name) for name in plan.limits}}

    return {
        **header(found.study),
        "against": base.name,
        "today": figures(found.today),
        "proposal": figures(found.proposal) if found.proposal else None,
        "plans": {name: figures(plan) for name, plan in found.saved.items()},
    }
