"""Efficient frontiers as tables, sentences and JSON."""

from collections.abc import Sequence

import numpy as np

from limitdesk.analyses.frontier.curves import FrontierResult
from limitdesk.analyses.frontier.tracer import FrontierPoint
from limitdesk.arrays import Floats
from limitdesk.formats import Kind, amount
from limitdesk.study.labels import settings_in_words

from .common.columns import amount_scale
from .common.payload import Payload, header
from .common.phrases import measure_name, money
from .common.ratios import DEFINITION
from .common.table import Column, Table


def curve(points: Sequence[FrontierPoint]) -> Floats:
    """Rows of (risk, gain)."""
    return np.array([(point.risk, point.gain) for point in points]).reshape(-1, 2)


def frontier_headline(found: FrontierResult) -> str:
    result, study = found.limits, found.limits.study
    measure, said = measure_name(study), []
    if found.both_bind:
        start, end = found.both_bind
        until = f"up to {amount(end)}, beyond which more economic capital earns nothing" if end else "upwards"
        said.append(f"Both kinds of capital bind from a total {measure} of {amount(start)} {until}.")
    elif found.unregulated:
        said.append("Regulatory capital binds nowhere on this frontier.")
    if found.regulatory_cost:
        said.append(
            f"At today's capital, scarce regulatory capital costs {money(study, found.regulatory_cost)} a year."
        )
    if found.tangent:
        best = found.tangent.raroc
        said.append(
            f"RAROC would be highest, {best:.1%}, with a total {measure} limit of {amount(found.tangent.risk)}."
        )
    elif result.problem.scale_is_fixed:
        said.append("No limits earn more than their costs, so there is no best RAROC.")
    else:
        said.append("Nothing keeps the limits from shrinking, so RAROC is best at the lowest risk.")
    if names := {*found.held_at_start.values(), *found.held_at_end.values()}:
        restraints = settings_in_words(study.settings, names)
        ends = ["from falling further at its lowest risk"] * bool(found.held_at_start)
        ends += ["from rising further at its highest risk"] * bool(found.held_at_end)
        said.append(f"On this curve, books are kept {', and '.join(ends)}, by {restraints}.")
    return " ".join(said)


def frontier_table(found: FrontierResult, points: Sequence[FrontierPoint], title: str) -> Table:
    """With each book's exposure, or its limit where the study has no exposures."""
    result, problem = found.limits, found.limits.problem
    columns = (
        Column("risk", f"Total {measure_name(result.study)}"),
        Column("gain", "Profit after hurdle"),
        Column("raroc", "RAROC", Kind.RATE, f"{DEFINITION} this total as the limit.", decimals=2),
        Column("binds", "Scarce capital", Kind.TEXT, "The kind of capital of which more would earn more."),
        *(Column(f"book {book}", book) for book in problem.books),
    )
    kinds = {(True, True): "Both", (True, False): "Economic", (False, True): "Regulatory", (False, False): None}
    rows = tuple(
        (
            p.risk,
            p.gain,
            p.raroc,
            kinds[p.capital_binds, p.regulation_binds],
            *found.sizes(p).tolist(),
        )
        for p in points
    )
    note = f"Each book's column holds its {'exposure' if problem.exposure.any() else 'limit'}."
    return Table(title, columns, rows, amount_scale(result.risk), note=note)


def point_table(found: FrontierResult, point: FrontierPoint) -> Table:
    result, problem = found.limits, found.limits.problem
    columns = [Column("book", "Book", Kind.TEXT), Column("limit", "Limit"), Column("exposure", "Exposure")]
    rows = tuple(zip(problem.books, point.limits.tolist(), found.sizes(point).tolist(), strict=True))
    raroc = point.raroc
    note = f"Total {measure_name(result.study)} {amount(point.risk)}, profit after hurdle {amount(point.gain)}"
    table = Table(
        "Limits at this point",
        tuple(columns),
        rows,
        amount_scale(result.risk),
        note=note + ("." if raroc is None else f", RAROC {raroc:.1%}."),
    )
    return table if problem.exposure.any() else table.only("book", "limit")


def frontier_payload(found: FrontierResult) -> Payload:
    return {
        **header(found.limits.study),
        **{
            name: [found.record(point) for point in getattr(found, name)]
            for name in ("points", "unregulated", "without_strategy")
        },
        **{
            name: getattr(found, name) and found.record(getattr(found, name))
            for name in ("today", "proposal", "tangent")
        },
        "both_bind": found.both_bind,
        "regulatory_cost": found.regulatory_cost,
    }
