"""The frozen inputs of a calculation, and pure edits of them."""

from .grid import Grid
from .portfolio import Portfolio, ProfitPoint
from .settings import Settings
from .strategy import Constraint, PathPlan
from .study import Study

__all__ = ["Constraint", "Grid", "PathPlan", "Portfolio", "ProfitPoint", "Settings", "Study"]
