"""The plots of the Reallocation page."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from limitdesk.analyses.frontier.curves import FrontierResult
from limitdesk.analyses.reallocation.signals import SignalsResult
from limitdesk.analyses.reallocation.steps import PathResult
from limitdesk.formats import about
from limitdesk.reports.common.phrases import measure_name
from limitdesk.reports.common.table import Table
from limitdesk.reports.frontier import curve
from limitdesk.reports.reallocation.signals import price_unit
from limitdesk.reports.reallocation.steps import changes_by_step_table, largest_moves, prices_by_step_table

from .. import theme
from .plot import DASHED, DOTTED, Plot, in_currency, series_look

MOST_BARS = 30


def draw_signals(plot: Plot, found: SignalsResult, table: Table) -> None:
    """With many books, the two ends of the ranking."""
    rows = table.only("portfolio", "signal").rows
    rows = rows if len(rows) <= MOST_BARS else rows[: MOST_BARS // 2] + rows[-MOST_BARS // 2 :]
    unit = price_unit(found.limits)[1]
    plot.reset(unit[0].upper() + unit[1:] + f"; the {MOST_BARS} strongest" * (len(table.rows) > MOST_BARS))
    plot.bars([str(name) for name, _ in rows], np.array([value for _, value in rows], dtype=float))


def draw_plane(plot: Plot, found: FrontierResult, paths: Sequence[PathResult], *, whole: bool) -> Any:
    """The first path is the chosen one, and lies on top. Returns the marker for the current step."""
    study, capital = found.limits.study, found.limits.problem.capital
    today, proposal = curve([found.today, found.proposal])
    plot.reset(in_currency(study, f"Total {measure_name(study)}"), in_currency(study, "Yearly profit after hurdle"))
    plot.line(curve(found.points), theme.BLUE, "Efficient frontier", width=2.5)
    if found.without_strategy:
        plot.line(curve(found.without_strategy), theme.BLUE, "… without constraints", style=DOTTED)
    ways = [np.array([(step.risk, step.gain) for step in path.steps]) for path in paths]
    near = np.vstack([today, proposal, *ways])
    everything = np.vstack([near, curve(found.points), (0, 0)])
    if found.tangent and found.limits.problem.ratio:
        tangent = curve([found.tangent])[0]
        reach = 2 * everything[:, 0].max() / tangent[0]
        plot.line(np.outer([0, reach], tangent), theme.MUTED, "At the best RAROC", style=DASHED)
        plot.marker(tangent[0], tangent[1], theme.TEXT, "Best RAROC", "d", size=20)
    height = 2 * np.abs(everything[:, 1]).max()
    plot.line(np.array([(capital, -height), (capital, height)]), theme.RED, "Capital", style=DOTTED)
    for place, (path, way) in enumerate(zip(paths, ways, strict=True)):
        if place:
            colour = (theme.GREY, theme.BROWN, theme.SKY)[(place - 1) % 3]
            plot.line(way, colour, path.plan.name, 1.5, DASHED)
        else:
            plot.line(way, theme.PURPLE, path.plan.name, 3, dots=len(way) <= 60).setZValue(5)
            for number in range(1, len(way) - 1) if len(way) <= 25 else ():
                plot.labels.beside(way[number], str(number), theme.PURPLE)
    plot.marker(today[0], today[1], theme.ORANGE, "Today", "s")
    plot.marker(proposal[0], proposal[1], theme.GREEN, "Proposal")
    shown = everything if whole else near
    low, high = shown.min(axis=0), shown.max(axis=0)
    room = 0.04 * (high - low) if whole else np.maximum(0.3 * (high - low), 0.01 * np.abs(high))
    plot.item.setRange(
        xRange=(low[0] - room[0], high[0] + room[0]), yRange=(low[1] - room[1], high[1] + room[1]), padding=0
    )
    return plot.ring()


def draw_by_step(limits: Plot, prices: Plot, path: PathResult, chosen: str) -> list[Any]:
    """A few books are lines, the chosen one among them, and the rest a band. Returns the lines that mark the step."""
    result, books = path.limits, path.limits.problem.books
    named = list(dict.fromkeys([*largest_moves(path), *(place for place, book in enumerate(books) if book == chosen)]))
    rest = sorted(set(range(len(books))) - set(named))
    first, last = path.steps[0].positions, path.steps[-1].positions
    for plot, table, title in (
        (limits, changes_by_step_table(path), in_currency(result.study, "Limit against today")),
        (prices, prices_by_step_table(path), f"Dual price ({price_unit(result, short=True)[1]})"),
    ):
        values = np.array(table.rows, dtype=float)
        steps, figures = values[:, 0], values[:, 1:]
        plot.reset("Step" if plot is prices else "", title)
        if rest:
            edges = [np.column_stack([steps, edge(figures[:, rest], axis=1)]) for edge in (np.max, np.min)]
            plot.shade(np.vstack([edges[0], edges[1][::-1]]), theme.GREY)
        for place, book in enumerate(named):
            (colour, style), course = series_look(place), np.column_stack([steps, figures[:, book]])
            width = 4 if books[book] == chosen else 2
            plot.line(course, colour, books[book], width, style).setZValue(width)
            if plot is limits:
                ends = " → ".join(about(each[book]) for each in (first, last))
                plot.labels.in_margin(figures[-1, book], books[book], colour, ends)
        plot.count_across(len(steps) - 1)
        plot.item.setXRange(0, max(1, len(steps) - 1), padding=0.02)
        plot.item.getAxis("left").setWidth(5 * plot.widget.fontMetrics().height())  # so that the steps line up
    if rest:
        others = f"{len(rest)} other books" if len(rest) > 1 else books[rest[0]]
        limits.labels.in_margin(float(np.median((last - first)[rest])), f"Shaded: {others}", theme.OUTDATED)
    reach = (
        1.5 * np.abs(figures[:, named]).max(initial=0) or np.inf
    )  # an outlier in the band must not flatten the lines
    lowest, highest = np.clip([figures.min(), figures.max()], -reach, reach)
    if lowest < highest:
        prices.item.setYRange(min(lowest, 0), max(highest, 0))
    keys = {"Above 0: more limit pays": max(highest, 0), "Below 0: less limit pays": min(lowest, 0)}
    for words, height in (keys | {"0: balanced, or at a bound": 0}).items():
        prices.labels.in_margin(height / 2, words, theme.PAPER)
    margin = max(limits.labels.margin, prices.labels.margin)
    for plot in (limits, prices):
        plot.labels.widen(margin)
    return [limits.cursor(), prices.cursor()]
