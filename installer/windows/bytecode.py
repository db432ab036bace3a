"""Byte-compiles the packages, which takes a Python of the runtime's own version."""

import shutil
import subprocess
import sys
from pathlib import Path

from . import layout
from .commands import run

# Times do not survive a zip, so bytecode that is checked against them would be compiled again.
COMPILE = ("-I", "-m", "compileall", "-q", "-f", "--invalidation-mode", "unchecked-hash")
WINE = {"WINEARCH": "win64", "WINEDEBUG": "-all", "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe="}


def interpreter(runtime: Path, python: str) -> list[str]:
    """Empty if this computer can run none."""
    if sys.platform == "win32":
        return [str(runtime / "python.exe")]
    for candidate in (sys.executable, shutil.which(f"python{python}")):
        if candidate and _version(candidate).startswith(f"Python {python}."):
            return [candidate]
    return ["wine", str(runtime / "python.exe")] if shutil.which("wine") and shutil.which("wineserver") else []


def compile_all(python: list[str], folder: Path, work: Path) -> None:
    wine = WINE | {"WINEPREFIX": str(work / "wine"), "DISPLAY": ""} if python[0] == "wine" else {}
    try:  # a relative path, so that no folder of this computer is recorded
        run("byte-compile", [*python, *COMPILE, layout.PACKAGES], cwd=folder, **wine)
    finally:
        if wine:
            run("wait for Wine", ["wineserver", "--wait"], cwd=work, **wine)


def _version(program: str) -> str:
    return subprocess.run([program, "--version"], capture_output=True, encoding="utf-8").stdout
