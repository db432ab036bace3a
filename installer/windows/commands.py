"""Running the programs that the build relies on."""

import os
import subprocess
from collections.abc import Sequence
from pathlib import Path

from ..messages import SetupError


def run(purpose: str, command: str | Sequence[str | Path], *, cwd: Path | None = None, **variables: str) -> None:
    """Quiet unless it fails. A string goes to the shell."""
    done = subprocess.run(
        command,
        shell=isinstance(command, str),
        cwd=cwd,
        env=os.environ | variables,
        input=b"",
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    )
    if done.returncode != 0:
        output = done.stdout.decode("utf-8", "replace").strip()[-3000:]
        raise SetupError(f"Could not {purpose} (exit status {done.returncode}).\n{output}")
