"""Chooses between the window, a limit sheet and the tests, and prepares only what that needs."""

import os
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from . import system
from .environment import Environment
from .messages import SetupError, say

USAGE = """\
usage: python installer/start.py                   open the window
       python installer/start.py STUDY             open a study in it
       python installer/start.py test [ARGUMENTS]  run the tests; the arguments go to pytest

With no display, the study or the example is solved and its limit sheet is written to build/."""
BAD_INPUT, INTERRUPTED = 2, 130
# A process per core, each with whole files, since a file's tests share a window. A later `-n 0` overrides it.
IN_PARALLEL = ("-n", "auto", "--maxprocesses", "4", "--dist", "loadfile")


def main(checkout: Path, words: Sequence[str]) -> int:
    environment = Environment(checkout)
    try:
        match words:
            case ["test", *arguments]:
                return _test(environment, arguments)
            case []:
                return _start(environment, None)
            case ["-h" | "--help"]:
                print(USAGE)
                return 0
            case [study] if Path(study).exists():
                return _start(environment, Path(study).resolve())
            case [study] if not study.startswith("-"):
                say(f"error: {study} does not exist")
            case _:
                say(USAGE)
        return BAD_INPUT
    except (SetupError, OSError) as error:
        say(f"error: {error}")
        return 1
    except KeyboardInterrupt:
        return INTERRUPTED


def _test(environment: Environment, arguments: Sequence[str]) -> int:
    system.provide(system.needs_of_tests())
    environment.prepare("run", "test")
    return subprocess.call(
        [environment.python, "-m", "pytest", *IN_PARALLEL, *arguments],
        cwd=environment.checkout,
        env={"OMP_NUM_THREADS": "1", **os.environ, "QT_QPA_PLATFORM": "offscreen"},
    )


def _start(environment: Environment, study: Path | None) -> int:
    window = system.has_display()
    system.provide(system.needs_of_window() if window else system.needs_of_engine())
    environment.prepare("run")
    if window:
        return _limitdesk(environment, *([study] if study else []))
    say(f"There is no display, so {study or 'the example'} is solved here.")
    if study:
        return _write_sheet(environment, study)
    with tempfile.TemporaryDirectory() as folder:  # `example` refuses to replace an earlier copy
        example = Path(folder, "example.xlsx")
        return _limitdesk(environment, "example", example) or _write_sheet(environment, example)


def _write_sheet(environment: Environment, study: Path) -> int:
    sheet = environment.checkout / "build" / f"{study.stem}-limits.xlsx"
    sheet.parent.mkdir(exist_ok=True)
    status = _limitdesk(environment, "limits", study, "--xlsx", sheet)
    if status == 0:
        say(f"\nThe limit sheet is {sheet}")
    return status


def _limitdesk(environment: Environment, *arguments: str | Path) -> int:
    # -P: a file in the user's folder must not stand in for a library.
    return subprocess.call([environment.python, "-P", "-m", "limitdesk", *arguments])
