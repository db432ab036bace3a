"""The frozen inputs of a calculation, and pure edits of them."""

from .cases import CorrelationCase
from .grid import Grid
from .holdings import Asset, Loan
from .portfolio import Portfolio, ProfitPoint
from .settings import Settings
from .strategy import Constraint, PathPlan
from .study import Study

__all__ = [
    "Asset",
    "Constraint",
    "CorrelationCase",
    "Grid",
    "Loan",
    "PathPlan",
    "Portfolio",
    "ProfitPoint",
    "Settings",
    "Study",
]
