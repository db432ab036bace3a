"""The worst use under any risk model. Proofs are kept, since they are dear."""

from dataclasses import replace
from weakref import WeakKeyDictionary

from limitdesk.arrays import Floats, Indices
from limitdesk.risk.normal import NormalRisk
from limitdesk.risk.scenario import ScenarioRisk

from .normal import WorstUse, bad_uses, worst_use
from .scenario import bad_scenario_uses, worst_scenario_use

PROOFS_KEPT = 4000  # for each risk model


_proofs: WeakKeyDictionary[object, dict[tuple[bytes, bytes, bool], WorstUse]] = WeakKeyDictionary()


def worst_under(
    model: NormalRisk | ScenarioRisk, limits: Floats, members: Indices, *, thorough: bool = True
) -> WorstUse:
    """Proofs are dear, and the solver, the recheck and the figures all ask for the same ones."""
    proofs, key = _proofs.setdefault(model, {}), (members.tobytes(), limits[members].tobytes(), thorough)
    if key not in proofs:
        if len(proofs) >= PROOFS_KEPT:
            del proofs[next(iter(proofs))]
        proofs[key] = _worst(model, limits, members, thorough)
    return proofs[key]


def _worst(model: NormalRisk | ScenarioRisk, limits: Floats, members: Indices, thorough: bool) -> WorstUse:
    if not isinstance(model, NormalRisk):
        return worst_scenario_use(model, limits, members, thorough=thorough)
    by_case = [worst_use(case, limits, members) for case in model.cases]
    return replace(max(by_case, key=lambda each: each.found), bound=max(each.bound for each in by_case))


def bad_uses_under(model: NormalRisk | ScenarioRisk, limits: Floats, members: Indices) -> list[Floats]:
    """The uses with much risk that a quick search finds, worst first."""
    if not isinstance(model, NormalRisk):
        return bad_scenario_uses(model, limits, members)
    if len(model.cases) == 1:
        return bad_uses(model, limits, members)
    uses = {use.tobytes(): use for case in model.cases for use in bad_uses(case, limits, members)}
    return sorted(uses.values(), key=lambda use: -model.at(use).risk(limits, members))
