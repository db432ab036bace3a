"""The private environment: `.venv` in the checkout, kept in step with the pins."""

import hashlib
import json
import platform
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from .lock import locked
from .messages import SetupError, say

# Fails when the Python behind the environment has been removed, or replaced by another minor version.
PROBE = "import pip, sys; sys.exit(sys.version_info < (3, 11))"
# The pins are complete, and skfolio's own requirements would overwrite cvxpy with cvxpy-base.
PIP_INSTALL = ("-m", "pip", "install", "--no-deps", "--disable-pip-version-check")

Record = dict[str, str]  # "checkout" -> its path; each installed step's name -> its digest


class Step(NamedTuple):
    """One call of pip, repeated whenever `source` changes."""

    name: str
    source: Path
    arguments: tuple[str | Path, ...]

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.source.read_bytes()).hexdigest()


class Environment:
    def __init__(self, checkout: Path) -> None:
        self.checkout = checkout
        self.folder = checkout / ".venv"
        self.python = self.folder / ("Scripts/python.exe" if platform.system() == "Windows" else "bin/python")
        self._record = self.folder / "installed.json"
        self._lock = self.folder / "install.lock"

    def prepare(self, *groups: str) -> None:
        """Install the named files of pins/ and the project, as far as they are not there already."""
        steps = self._steps(groups)
        record = self._read()
        if record and all(record.get(step.name) == step.digest for step in steps):
            return
        self.folder.mkdir(exist_ok=True)
        with locked(self._lock):
            record = self._read() or self._create()
            for step in steps:
                if record.get(step.name) != step.digest:
                    self._install(step, record)

    def _steps(self, groups: tuple[str, ...]) -> list[Step]:
        pins = {group: self.checkout / "installer" / "pins" / f"{group}.txt" for group in groups}
        editable = ("--quiet", "--no-build-isolation", "--editable", self.checkout)  # with the pinned setuptools
        return [
            *(Step(f"the {group} pins", path, ("--only-binary=:all:", "-r", path)) for group, path in pins.items()),
            Step("LimitDesk", self.checkout / "pyproject.toml", editable),
        ]

    def _read(self) -> Record | None:
        """What is installed, or None if the environment must be made anew."""
        try:
            record: Record = json.loads(self._record.read_text(encoding="utf-8"))
        except FileNotFoundError:
            record = {"checkout": str(self.checkout)}  # one that the user made is filled, not deleted
        except ValueError:
            return None
        return record if record.get("checkout") == str(self.checkout) and self._runs() else None

    def _write(self, record: Record) -> None:
        self._record.write_text(json.dumps(record, indent=2), encoding="utf-8")

    def _runs(self) -> bool:
        try:
            return subprocess.call([self.python, "-I", "-c", PROBE], stderr=subprocess.DEVNULL) == 0
        except OSError:
            return False

    def _create(self) -> Record:
        if not (find_spec("venv") and find_spec("ensurepip")):
            package = f"python3.{sys.version_info.minor}-venv"
            raise SetupError(f"This Python lacks its venv module. On Debian or Ubuntu: sudo apt-get install {package}")
        if Path(sys.prefix).resolve() == self.folder.resolve():
            raise SetupError(f"{self.folder} must be made anew, but its Python is running. Deactivate it and retry.")
        say(f"Making a private environment in {self.folder}")
        self._write({})
        for path in set(self.folder.iterdir()) - {self._record, self._lock}:
            if path.is_dir() and not path.is_symlink():
                shutil.rmtree(path)
            else:
                path.unlink()
        if subprocess.call([sys.executable, "-m", "venv", self.folder]) != 0:
            raise SetupError(f"Python could not make {self.folder}; its message is above.")
        return {"checkout": str(self.checkout)}

    def _install(self, step: Step, record: Record) -> None:
        say(f"Installing {step.name}")
        digest = step.digest
        record.pop(step.name, None)
        self._write({})  # an interruption can leave half a package that pip takes for a whole one
        status = subprocess.call([self.python, *PIP_INSTALL, *step.arguments])
        if status == 0:
            record[step.name] = digest
        if status in (0, 1):  # 1 is an orderly failure, such as no network: what worked before still does
            self._write(record)
        if status != 0:
            raise SetupError(f"pip could not install {step.name}; its message is above. The next start tries again.")
