"""What pip fetches for the build. All of it is cached, so a second build needs no network."""

import hashlib
import re
import sys
import sysconfig
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ..messages import SetupError
from .commands import run

TOOLS = Path(__file__).with_name("tools.txt")


class Pin(NamedTuple):
    name: str
    version: str

    def __str__(self) -> str:
        return f"{self.name}=={self.version}"


def canonical(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()


def provide_tools(pins: Path, cache: Path) -> Path:
    """Install the build's tools apart from the Python that runs it, and make them importable."""
    wanted = _lines(TOOLS) + [line for line in _lines(pins) if line.startswith("setuptools==")]
    key = hashlib.sha256(repr((wanted, sys.version_info[:2], sysconfig.get_platform())).encode()).hexdigest()
    folder = cache / f"tools-{key[:12]}"
    if not folder.exists():
        cache.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=cache) as partial:  # an interruption must not leave half
            _pip("install", "--target", Path(partial, "tools"), *wanted)
            Path(partial, "tools").rename(folder)
    sys.path.insert(0, str(folder))
    return folder


def windows_pins(pins: Path, python: str) -> list[Pin]:
    """pip would judge the markers for the computer that builds."""
    from packaging.requirements import Requirement

    windows = {
        "os_name": "nt",
        "sys_platform": "win32",
        "platform_system": "Windows",
        "platform_machine": "AMD64",
        "python_version": python,
        "python_full_version": f"{python}.0",
    }
    return [
        Pin(canonical(line.name), str(line.specifier).removeprefix("=="))
        for line in map(Requirement, _lines(pins))
        if not line.marker or line.marker.evaluate(windows)
    ]


def wheels(pins: Sequence[Pin], python: str, cache: Path) -> list[Path]:
    folder = cache / f"wheels-{python}"
    folder.mkdir(parents=True, exist_ok=True)
    if missing := [str(pin) for pin in pins if pin not in _present(folder)]:
        with tempfile.TemporaryDirectory(dir=cache) as partial:
            _pip("download", "--platform", "win_amd64", "--python-version", python, "--dest", partial, *missing)
            for wheel in Path(partial).iterdir():
                wheel.replace(folder / wheel.name)
    present = _present(folder)
    if missing := [str(pin) for pin in pins if pin not in present]:
        raise SetupError(f"pip brought no wheel named exactly {', '.join(missing)}.")
    return [present[pin] for pin in pins]


def _present(folder: Path) -> dict[Pin, Path]:
    return {Pin(canonical(path.name.split("-")[0]), path.name.split("-")[1]): path for path in folder.glob("*.whl")}


def _lines(path: Path) -> list[str]:
    lines = path.read_text(encoding="utf-8").splitlines()
    return [kept for line in lines if (kept := line.partition("#")[0].strip())]


def _pip(verb: str, *arguments: str | Path) -> None:
    run("fetch the packages", [sys.executable, "-m", "pip", verb, "--no-deps", "--only-binary=:all:", *arguments])
