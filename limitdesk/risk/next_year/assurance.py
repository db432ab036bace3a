"""The limit that a parent needs for an assurance, and the assurance that a limit has."""

from dataclasses import dataclass

from limitdesk.arrays import Floats
from limitdesk.study.hierarchy import Hierarchy

from .forecast import Forecast
from .outlook import Outlook


@dataclass(frozen=True, eq=False)
class Assurance:
    """An assurance is the chance with which each parent's limit must hold, and the outlook that judges it."""

    level: float
    outlook: Outlook
    hierarchy: Hierarchy
    may_idle: bool  # then a part cannot outgrow the whole, and is at least as sure to keep any limit

    @property
    def parents(self) -> list[str]:
        return [name for name in self.hierarchy.names if not self.hierarchy.is_book(name)]

    def needed(self, limits: Floats, name: str) -> float:
        return min(forecast.quantile(self.level) for forecast in self._forecasts(limits, name))

    def chance(self, limits: Floats, name: str, limit: float) -> float:
        return max(forecast.chance_within(limit) for forecast in self._forecasts(limits, name))

    def _forecasts(self, limits: Floats, name: str) -> list[Forecast]:
        bounding = [name, *self.hierarchy.ancestors(name)] if self.may_idle else [name]
        return [self.outlook.forecast(limits, self.hierarchy.members[each]) for each in bounding]
