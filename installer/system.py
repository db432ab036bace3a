"""What pip cannot bring: finds the missing system libraries, and installs or names them."""

import ctypes
import os
import platform
import shutil
import subprocess
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from .messages import SetupError, say

# What Qt's libraries and platform plugins link to, with the Debian package of each.
QT = {
    "libdbus-1.so.3": "libdbus-1-3",
    "libEGL.so.1": "libegl1",
    "libfontconfig.so.1": "libfontconfig1",
    "libfreetype.so.6": "libfreetype6",
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libX11.so.6": "libx11-6",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libzstd.so.1": "libzstd1",
}
X11 = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render.so.0": "libxcb-render0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-shm.so.0": "libxcb-shm0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-util.so.1": "libxcb-util1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}
WAYLAND = {"libwayland-client.so.0": "libwayland-client0", "libwayland-cursor.so.0": "libwayland-cursor0"}
FONT_FOLDERS = ("/usr/share/fonts", "/usr/local/share/fonts", "~/.local/share/fonts", "~/.fonts")


class Need(NamedTuple):
    name: str
    package: str  # apt's name on Linux, winget's on Windows
    is_met: Callable[[], bool]
    essential: bool = True


def has_display() -> bool:
    if os.environ.get("QT_QPA_PLATFORM", "").startswith(("offscreen", "minimal")):
        return False
    return platform.system() != "Linux" or bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def needs_of_engine() -> list[Need]:
    if platform.system() == "Windows":  # cvxpy links to the Visual C++ run time but does not carry it
        return _libraries({"msvcp140.dll": "Microsoft.VCRedist.2015+.x64"})
    return []


def needs_of_window() -> list[Need]:
    wayland = os.environ.get("WAYLAND_DISPLAY") and not os.environ.get("QT_QPA_PLATFORM", "").startswith("xcb")
    return _with_qt(*_libraries(WAYLAND if wayland else X11))


def needs_of_tests() -> list[Need]:
    return _with_qt(Need("LibreOffice Calc", "libreoffice-calc", _has_calc, essential=False))


def provide(needs: Sequence[Need]) -> None:
    """Install what is missing if that takes no password. Name the rest, and stop if any of it is essential."""
    missing = [need for need in needs if not need.is_met()]
    if missing and (apt := _apt_get()):
        packages = [need.package for need in missing]
        say(f"Installing system packages: {' '.join(packages)}")
        subprocess.call([*apt, "update"])  # one dead source fails this, yet the install may succeed
        subprocess.call([*apt, "install", "--yes", "--no-install-recommends", *packages])
        missing = [need for need in missing if not need.is_met()]
    if any(need.essential for need in missing):
        raise SetupError(_advice(missing))
    if missing:
        say(f"warning: {_advice(missing)}")


def _with_qt(*more_on_linux: Need) -> list[Need]:
    if platform.system() != "Linux":
        return needs_of_engine()
    return [*_libraries(QT), Need("a font", "fonts-dejavu-core", _has_font, essential=False), *more_on_linux]


def _libraries(packages: dict[str, str]) -> list[Need]:
    return [Need(library, package, partial(_loads, library)) for library, package in packages.items()]


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _has_font() -> bool:
    return any(any(Path(folder).expanduser().rglob("*.[ot]t[fc]")) for folder in FONT_FOLDERS)


def _has_calc() -> bool:
    soffice = shutil.which("soffice")  # there with Writer alone too
    return soffice is not None and Path(soffice).resolve().with_name("scalc").exists()


def _apt_get() -> list[str] | None:
    """The command that runs apt-get with no question asked, if there is one."""
    if platform.system() != "Linux" or not shutil.which("apt-get"):
        return None
    command = ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq", "-o", "DPkg::Lock::Timeout=120"]
    if getattr(os, "geteuid", lambda: None)() == 0:
        return command
    if shutil.which("sudo") and subprocess.call(["sudo", "-n", "true"], stderr=subprocess.DEVNULL) == 0:
        return ["sudo", "-n", *command]
    return None


def _advice(missing: Sequence[Need]) -> str:
    names = ", ".join(need.name for need in missing)
    packages = " ".join(need.package for need in missing)
    if platform.system() == "Windows":
        return f"This computer lacks {names}. Run:\n    winget install {packages}"
    return (
        f"This computer lacks {names}. On Debian or Ubuntu, run:\n"
        f"    sudo apt-get update && sudo apt-get install {packages}"
    )
