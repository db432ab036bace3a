"""The cost of assurance, and the track record."""

from collections.abc import Callable
from datetime import date

import numpy as np

from limitdesk.analyses.assurance import AssuranceLevel, AssuranceResult
from limitdesk.reports.assurance import TRIED, level_name
from limitdesk.reports.common.phrases import measure_name

from .. import theme
from .plot import DASHED, Plot, in_currency

COLOURS = {"design": theme.BLUE, "today": theme.ORANGE, "additive": theme.GREEN}


class CostPlot(Plot):
    """This plot sets profit against the chance of holding. A click chooses the nearest level."""

    def __init__(self, chosen: Callable[[AssuranceLevel], object]) -> None:
        super().__init__()
        self._levels: tuple[AssuranceLevel, ...] = ()
        self._chosen = chosen
        self.on_clicked(self._choose)

    def draw(self, found: AssuranceResult) -> None:
        self._levels = found.levels
        self.reset("Estimated chance that the capital holds (%)", in_currency(found.study, "Profit after hurdle"))
        if found.today is None:
            return
        self.line(np.array([(100 * each.chance, each.gain) for each in found.levels]), theme.BLUE)
        for each in found.levels:
            if each.assurance == found.study.settings.assurance:
                self.marker(100 * each.chance, each.gain, theme.GREEN, "The proposal", "d", 19)
            else:
                self.marker(100 * each.chance, each.gain, theme.BLUE, level_name(each), size=9, listed=False)
        self.marker(100 * found.today.chance, found.today.gain, theme.ORANGE, TRIED["today"], "s")

    def _choose(self, x: float, y: float) -> None:
        across, up = self.item.vb.viewPixelSize()
        if self._levels:
            self._chosen(
                min(self._levels, key=lambda each: np.hypot((100 * each.chance - x) / across, (each.gain - y) / up))
            )


class RecordPlot(Plot):
    """This plot shows what each design, today's limits and additive ones allowed in the year after."""

    def draw(self, found: AssuranceResult) -> None:
        self.reset("Designed on", f"{measure_name(found.study)} in the year after (% of capital)")
        self.dates_across()
        days = [date.fromisoformat(trial.date).toordinal() for trial in found.trials]
        for key, name in TRIED.items():
            if tried := [each for trial in found.trials if (each := getattr(trial, key))]:
                self.line(np.c_[days, [100 * each.of_capital for each in tried]], COLOURS[key], name, 2, dots=True)
        if days:
            self.line(np.array([(days[0] - 15, 100), (days[-1] + 15, 100)]), theme.RED, "Capital", style=DASHED)
