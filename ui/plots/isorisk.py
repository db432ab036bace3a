"""The iso-risk plot, with each curve's value written on it."""

import numpy as np

from limitdesk.analyses.isorisk.curves import IsoRiskResult
from limitdesk.reports.isorisk import axis_names, named_curves, point_names

from .. import theme
from .plot import DASHED, DOTTED, SOLID, PenStyle, Plot, in_currency


def draw_iso_risk(plot: Plot, result: IsoRiskResult, *, plain: bool) -> None:
    """A `plain` plot leaves out the further levels of risk and profit."""
    looks = {  # the line's colour, width and style, and the colour of its words
        "capital": (theme.BLUE, 3.5, SOLID, theme.TEXT),
        "today": (theme.ORANGE, 2.0, SOLID, theme.AMBER),
        "risk": (theme.SKY, 1.2, SOLID, theme.MUTED),
        "profit": (theme.GREEN, 2.0, DASHED, theme.GREEN),
        "other profit": (theme.GREEN, 1.2, DOTTED, theme.GREEN),
        "bound": (theme.RED, 1.5, PenStyle.DashDotLine, theme.RED),
        "range": (theme.OUTDATED, 1.0, SOLID, theme.MUTED),
    }
    plot.reset(*(in_currency(result.limits.study, name) for name in axis_names(result)))
    plot.item.showGrid(x=False, y=False)
    (across, up), (today, proposal) = result.plane.axes, point_names(result)
    for spot, name, colour, symbol, ink in (
        (result.today, today, theme.ORANGE, "s", theme.AMBER),
        (result.optimum, proposal, theme.GREEN, "o", theme.TEXT),
    ):
        plot.marker(*spot, colour, name, symbol, 14)
        plot.labels.beside(np.array(spot), name, ink, bold=True)
    for curve in named_curves(result):
        if not (plain and curve.role in ("risk", "other profit")):
            colour, width, style, ink = looks[curve.role]
            plot.line(curve.points, colour, curve.name, width, style).setZValue(width)
            if curve.role == "range":
                plot.shade(curve.points, theme.GREY)
            has_foot = curve.role == "range" and across.most - across.least > across.end / 10
            plot.labels.along(curve.points[:2] if has_foot else curve.points, curve.name, ink)
    plot.item.setRange(xRange=(0, across.end), yRange=(0, up.end), padding=0)
