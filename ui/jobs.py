"""Work for the worker that does not report progress itself. Slow imports happen there, not in the window."""

from importlib import import_module
from pathlib import Path
from typing import Any

import limitdesk
from limitdesk.progress import Progress
from limitdesk.study import Study


def read(path: Path, options: dict[str, str], *, progress: Progress) -> Study:
    return limitdesk.read_study(path, **options)


def write(writer: str, *arguments: Any, progress: Progress) -> None:
    """`writer` is 'module.function' within the engine."""
    module, function = writer.rsplit(".", 1)
    getattr(import_module(f"limitdesk.{module}"), function)(*arguments)
