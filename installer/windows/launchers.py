"""The `limitdesk` command. It is a program, since a .cmd file mangles % and & and other programs cannot start it."""

import io
import zipfile
from pathlib import Path

SHEBANG = b"#!<launcher_dir>\\..\\runtime\\python.exe -I\r\n"  # -I: no PYTHON* variable has any effect
SCRIPT = "from limitdesk_windows.start import main\n\nraise SystemExit(main())\n"


def write_command(tools: Path, target: Path) -> None:
    """distlib's launcher, the one pip uses, runs the zip behind it with the Python of the line between them."""
    script = io.BytesIO()
    with zipfile.ZipFile(script, "w") as archive:
        archive.writestr(zipfile.ZipInfo("__main__.py"), SCRIPT)
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_bytes((tools / "distlib" / "t64.exe").read_bytes() + SHEBANG + script.getvalue())
