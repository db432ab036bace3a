"""A path is walked with the proposal's margins. Each stop has another mix, and so must be held to its own."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from limitdesk.progress import Progress

from .detour import Detours
from .moves import distance, straight_line
from .walk import Stop


def with_own_margins(
    stops: Sequence[Stop], step: float | None, rounding: float | None, progress: Progress
) -> list[Stop]:
    """Stops that fall short of the assurance are pulled in, and further ones keep them at most a `step` apart."""
    if stops[0].problem.assurance is None:
        return list(stops)
    kept: list[Stop] = []
    for stop in stops:
        detours = Detours(stop.problem, step or np.inf, rounding, progress)
        if not kept or not (stop.feasible or kept[-1].feasible):  # today, or the way back inside the constraints
            kept.append(replace(stop, feasible=detours.holds(stop.limits)))
        elif stop.feasible and (limits := detours.mended(stop.limits)) is not None:
            last, between = kept[-1], []
            if step and stop.move != "revalue" and distance(last.limits, limits) > step * (1 + 1e-6):
                way = detours.along_line(last.limits, limits) if last.feasible else None
                between = (way or straight_line(last.limits, limits, step))[:-1]
            move = "restore" if not last.feasible else "line" if stop.move == "restore" else stop.move
            kept += [replace(stop, limits=each, move=move, feasible=detours.holds(each)) for each in between]
            kept.append(replace(stop, limits=limits, move=move))
    end = stops[-1].limits  # the proposal keeps the figures that it was proposed with
    return [
        each if each.limits is end else replace(each, problem=each.problem.measured_at(each.limits)) for each in kept
    ]
