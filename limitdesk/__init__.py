"""Design risk limits for a portfolio hierarchy.

The names in `__all__` are the public API, which later releases keep. Submodules are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .faults import Fault, InputError, NoSolutionError, StudyError
from .version import VERSION as __version__

if TYPE_CHECKING:
    from .analyses.allocation import allocate_capital
    from .analyses.frontier import efficient_frontier
    from .analyses.limits import apply_proposal, design_limits
    from .analyses.peers import estimate_peer_correlations, use_peer_correlations
    from .analyses.performance import assess_performance
    from .analyses.reallocation import apply_step, plan_path
    from .analyses.risk import assess_risk
    from .example import example_study
    from .files.reader import read_study
    from .files.writer import write_study
    from .reports.limit_sheet import write_limit_sheet
    from .study import Asset, Constraint, CorrelationCase, Grid, Loan, PathPlan, Portfolio, ProfitPoint, Settings, Study

__all__ = [
    "Asset",
    "Constraint",
    "CorrelationCase",
    "Fault",
    "Grid",
    "InputError",
    "Loan",
    "NoSolutionError",
    "PathPlan",
    "Portfolio",
    "ProfitPoint",
    "Settings",
    "Study",
    "StudyError",
    "__version__",
    "allocate_capital",
    "apply_proposal",
    "apply_step",
    "assess_performance",
    "assess_risk",
    "design_limits",
    "efficient_frontier",
    "estimate_peer_correlations",
    "example_study",
    "plan_path",
    "read_study",
    "use_peer_correlations",
    "write_limit_sheet",
    "write_study",
]

# Loaded on first use, so that the window and `--help` do not wait for libraries that they never need.
_HOMES = {
    "analyses.allocation": ("allocate_capital",),
    "analyses.frontier": ("efficient_frontier",),
    "analyses.limits": ("apply_proposal", "design_limits"),
    "analyses.risk": ("assess_risk",),
    "analyses.peers": ("estimate_peer_correlations", "use_peer_correlations"),
    "analyses.performance": ("assess_performance",),
    "analyses.reallocation": ("apply_step", "plan_path"),
    "example": ("example_study",),
    "files.reader": ("read_study",),
    "files.writer": ("write_study",),
    "reports.limit_sheet": ("write_limit_sheet",),
    "study": (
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
    ),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
