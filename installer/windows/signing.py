"""Hands files to the publisher's signing command. NSIS runs this module for the uninstaller."""

import os
import shlex
import shutil
import sys
from pathlib import Path

from ..messages import SetupError
from . import pe
from .commands import run


def sign(command: str, path: Path) -> None:
    quoted = f'"{path}"' if sys.platform == "win32" else shlex.quote(str(path))
    run(f"sign {path.name}", f"{command} {quoted}")
    if not pe.Image(path).is_signed:
        raise SetupError(f"The signing command left {path.name} unsigned; it must sign the file in place.")


def sign_unsigned(command: str, folder: Path) -> None:
    """Libraries too, since a policy that asks for a publisher may ask it of every DLL."""
    for path in pe.binaries(folder):
        if not pe.Image(path).is_signed:
            sign(command, path)


if __name__ == "__main__":
    uninstaller, copy = map(Path, sys.argv[1:])
    shutil.copyfile(uninstaller, copy)  # NSIS's own name does not end in .exe, which some signers need
    sign(os.environ["LIMITDESK_SIGN"], copy)
    shutil.copyfile(copy, uninstaller)
