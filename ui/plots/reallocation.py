"""The plots of the Reallocation page."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from limitdesk.analyses.frontier.curves import FrontierResult
from limitdesk.analyses.reallocation.signals import SignalsResult
from limitdesk.analyses.reallocation.steps import PathResult
from limitdesk.reports.common.phrases import measure_name
from limitdesk.reports.common.table import Table
from limitdesk.reports.frontier import curve
from limitdesk.reports.reallocation.signals import price_unit

from .. import theme
from .plot import DASHED, DOTTED, SOLID, Plot, in_currency, series_look

MOST_BARS = 30


def path_colour(place: int) -> str:
    colours = theme.PURPLE, theme.BROWN, theme.SKY, theme.GREY, theme.ORANGE
    return colours[place % len(colours)]


def draw_signals(plot: Plot, found: SignalsResult, table: Table) -> None:
    """With many books, the two ends of the ranking."""
    rows = table.only("portfolio", "signal").rows
    rows = rows if len(rows) <= MOST_BARS else rows[: MOST_BARS // 2] + rows[-MOST_BARS // 2 :]
    unit = price_unit(found.limits)[1]
    plot.reset(unit[0].upper() + unit[1:] + f"; the {MOST_BARS} strongest" * (len(table.rows) > MOST_BARS))
    plot.bars([str(name) for name, _ in rows], np.array([value for _, value in rows], dtype=float))


def draw_plane(plot: Plot, found: FrontierResult, paths: Sequence[PathResult], *, whole: bool) -> Any:
    """Returns the marker for the current step."""
    study, capital = found.limits.study, found.limits.problem.capital
    today, proposal = curve([found.today, found.proposal])
    plot.reset(in_currency(study, f"Total {measure_name(study)}"), in_currency(study, "Yearly profit after hurdle"))
    plot.line(curve(found.points), theme.BLUE, "Efficient frontier", width=2.5)
    if found.without_strategy:
        plot.line(curve(found.without_strategy), theme.BLUE, "… without constraints", style=DOTTED)
    ways = [np.array([(step.risk, step.gain) for step in path.steps]) for path in paths]
    near = np.vstack([today, proposal, *ways])
    everything = np.vstack([near, curve(found.points), (0, 0)])
    if found.tangent:
        tangent = curve([found.tangent])[0]
        reach = 2 * everything[:, 0].max() / tangent[0]
        plot.line(np.outer([0, reach], tangent), theme.MUTED, "At the best RAROC", style=DASHED)
        plot.marker(tangent[0], tangent[1], theme.TEXT, "Best RAROC", "d", size=20)
    height = 2 * np.abs(everything[:, 1]).max()
    plot.line(np.array([(capital, -height), (capital, height)]), theme.RED, "Capital", style=DOTTED)
    for place, (path, way) in enumerate(zip(paths, ways, strict=True)):
        plot.line(way, path_colour(place), path.plan.name, 2, DASHED if place % 2 else SOLID, dots=len(way) <= 60)
    plot.marker(today[0], today[1], theme.ORANGE, "Today", "s")
    plot.marker(proposal[0], proposal[1], theme.GREEN, "Proposal")
    shown = everything if whole else near
    low, high = shown.min(axis=0), shown.max(axis=0)
    room = 0.04 * (high - low) if whole else np.maximum(0.3 * (high - low), 0.01 * np.abs(high))
    plot.item.setRange(
        xRange=(low[0] - room[0], high[0] + room[0]), yRange=(low[1] - room[1], high[1] + room[1]), padding=0
    )
    return plot.ring()


def draw_by_step(plot: Plot, table: Table, y_label: str, books: Sequence[int]) -> Any:
    """`books` are named in the legend and the rest are grey. Returns the line that marks the current step."""
    values = np.array(table.rows, dtype=float)
    plot.reset("Step", y_label)
    for book in sorted(set(range(values.shape[1] - 1)) - set(books)):
        plot.line(values[:, [0, book + 1]], theme.LINE, table.columns[book + 1].label, 1, listed=False)
    for place, book in enumerate(books):
        colour, style = series_look(place)
        plot.line(values[:, [0, book + 1]], colour, table.columns[book + 1].label, 2, style)
    plot.count_across(len(values) - 1)
    return plot.cursor()


def largest_movers(path: PathResult) -> list[int]:
    limits = np.array([[step.limits[book] for book in path.limits.problem.books] for step in path.steps])
    return sorted(np.argsort(-np.ptp(limits, axis=0), kind="stable")[: len(theme.SERIES)].tolist())
