"""Fills site-packages: the wheels, LimitDesk's among them, and the modules that only Windows needs."""

import shutil
import sys
import tomllib
import zipfile
from pathlib import Path

from .commands import run

SHIPPED = Path(__file__).with_name("shipped")


def build_wheel(checkout: Path, tools: Path, work: Path) -> Path:
    """From a copy, because setuptools would add whatever an earlier build left in the checkout."""
    source, wheels = work / "source", work / "wheel"
    settings = tomllib.loads((checkout / "pyproject.toml").read_text(encoding="utf-8"))
    for folder in settings["tool"]["setuptools"]["package-dir"].values():
        shutil.copytree(checkout / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for path in checkout.iterdir():
        if path.is_file():
            shutil.copy(path, source)
    script = "import sys, setuptools.build_meta as backend; backend.build_wheel(sys.argv[1])"
    run("build LimitDesk's wheel", [sys.executable, "-S", "-c", script, wheels], cwd=source, PYTHONPATH=str(tools))
    return next(wheels.glob("*.whl"))


def unpack(wheel: Path, packages: Path) -> None:
    """Scripts and headers are dropped, since they lie outside site-packages."""
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(packages)
    for data in packages.glob("*.data"):
        for library in (data / "purelib", data / "platlib"):
            if library.exists():
                shutil.copytree(library, packages, dirs_exist_ok=True)
        shutil.rmtree(data)


def add_shipped_modules(packages: Path) -> None:
    shutil.copytree(SHIPPED, packages / "limitdesk_windows", ignore=shutil.ignore_patterns("__pycache__"))
