"""Where the largest change leaves no solution: how large it would have to be."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace

from limitdesk.faults import Fault
from limitdesk.formats import percent
from limitdesk.limits.problem.statement import state_problem
from limitdesk.limits.solver.rounding import on_grid
from limitdesk.risk.assessment import RiskResult
from limitdesk.study.editing.edits import set_setting


def wider_change(risk: RiskResult) -> Iterator[Fault]:
    """A change at which cutting every book by that much keeps every bound, if the study's own does not."""
    own, step = risk.study.settings.max_change, risk.study.settings.rounding

    def would_do(change: float) -> bool:
        problem = state_problem(replace(risk, study=set_setting(risk.study, "max_change", change)))
        least = (on_grid(problem, step) if step else problem).lower
        return not problem.measured_at(least).broken(least, step=step)

    if own is None or would_do(own):
        return
    changes = [twentieths / 20 for twentieths in range(1, 20) if twentieths / 20 > own]
    if (place := bisect_left(changes, True, key=would_do)) < len(changes):
        message = (
            f"a cut of {percent(own)} in every book is not enough; a max_change of {percent(changes[place])} would do"
        )
        yield Fault(message, "settings", "max_change", "value")
