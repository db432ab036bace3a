"""Work for the worker, named so that its slow imports happen there and not in the window."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import limitdesk
from limitdesk.progress import Progress

if TYPE_CHECKING:
    from limitdesk.results import LimitResult, RiskResult
    from limitdesk.study import Study


def read(path: Path, options: dict[str, str], *, progress: Progress) -> "Study":
    return limitdesk.read_study(path, **options)


def write(writer: str, *arguments: Any, progress: Progress) -> None:
    """`writer` is 'module.function' within the engine."""
    module, function = writer.rsplit(".", 1)
    getattr(import_module(f"limitdesk.{module}"), function)(*arguments)


def measure(study: "Study", *, progress: Progress) -> "RiskResult":
    return limitdesk.assess_risk(study, progress=progress)


def solve(study: "Study", *, progress: Progress) -> "LimitResult":
    return limitdesk.design_limits(study, progress=progress)
