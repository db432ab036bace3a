"""Runs NSIS on the two scripts beside this file."""

import os
import re
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

from ..messages import SetupError
from . import layout
from .commands import run
from .shipped.start import APP_ID

HERE = Path(__file__).parent


def find() -> str:
    usual = Path(os.environ.get("PROGRAMFILES(X86)", ""), "NSIS")  # its installer leaves the PATH alone
    if program := shutil.which("makensis") or shutil.which("makensis", path=usual):
        return program
    advice = "winget install NSIS.NSIS" if sys.platform == "win32" else "sudo apt-get install nsis"
    raise SetupError(f"The build needs NSIS 3.08 or later. Run:\n    {advice}")


def four_numbers(version: str) -> str:
    """The only form of a version that a program's properties take."""
    release = re.split(r"[^\d.]", version)[0].strip(".")
    return ".".join([*release.split("."), "0", "0", "0"][:4])


@dataclass(frozen=True)
class Compiler:
    program: str
    work: Path
    version: str

    @property
    def icon(self) -> Path:
        return self.work / "limitdesk.ico"

    def window_launcher(self, target: Path) -> None:
        self._compile("launcher.nsi", {"OUT": target})

    def setup(self, folder: Path, *, quick: bool, sign: str) -> Path:
        target, manifest = self.work / "installer.exe", self.work / layout.MANIFEST.name
        manifest.write_bytes(layout.manifest(folder).encode(layout.MANIFEST_ENCODING))
        size = sum((folder / name).stat().st_size for name in layout.files(folder))
        defines = {"OUT": target, "FILES": folder / "*", "MANIFEST": manifest, "SIZE_KB": size // 1024}
        defines["APP_ID"] = APP_ID
        if quick:
            defines["QUICK"] = 1
        if sign:
            defines |= {"PYTHON": sys.executable, "SIGNED_UNINSTALLER": self.work / "Uninstall.exe"}
        self._compile("setup.nsi", defines, LIMITDESK_SIGN=sign, PYTHONPATH=str(HERE.parents[1]))
        return target

    def _compile(self, script: str, defines: dict[str, object], **variables: str) -> None:
        common = {"VERSION": self.version, "FOUR_NUMBERS": four_numbers(self.version), "ICON": self.icon, "HERE": HERE}
        options = [f"-D{name}={value}" for name, value in (common | defines).items()]
        command = [self.program, "-V2", "-WX", "-NOCD", *options, str(HERE / script)]
        run(f"compile {script}", command, cwd=None, **variables)
