"""The frozen inputs of a calculation, and pure edits of them."""

from .grid import Grid
from .portfolio import Portfolio, ProfitPoint
from .settings import Settings
from .study import Study

__all__ = ["Grid", "Portfolio", "ProfitPoint", "Settings", "Study"]
