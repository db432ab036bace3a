"""CPython's embeddable package, cut off from any other Python on the computer."""

import re
import zipfile
from pathlib import Path, PurePosixPath

from ..messages import SetupError
from . import layout, pe

VISUAL_CPP = ("msvcp140*.dll", "vcruntime140*.dll")


def unpack(archive: Path, folder: Path) -> str:
    """Returns the version, such as 3.12."""
    wrong = f"{archive} is not a 64-bit embeddable package of Python, such as python-3.12.9-embed-amd64.zip."
    try:
        with zipfile.ZipFile(archive) as source:
            names = [PurePosixPath(name) for name in source.namelist() if not name.endswith("/")]
            search_paths = [name for name in names if re.fullmatch(r"python3\d+\._pth", name.name)]
            if len(search_paths) != 1:
                raise SetupError(wrong)
            (search_path,) = search_paths
            folder.mkdir(parents=True)
            for name in names:
                if name.parent == search_path.parent:  # a repacked zip may have a folder on top
                    (folder / name.name).write_bytes(source.read(str(name)))
    except zipfile.BadZipFile:
        raise SetupError(wrong) from None
    if not all(path.exists() and pe.Image(path).is_x64 for path in (folder / "python.exe", folder / "pythonw.exe")):
        raise SetupError(wrong)
    # No `import site`: that would add the user's own site-packages under %APPDATA%.
    packages = "\\".join(layout.PACKAGES.relative_to(layout.RUNTIME).parts)
    (folder / search_path.name).write_text(f"{search_path.stem}.zip\n.\n{packages}\n", encoding="ascii", newline="\r\n")
    return "3." + search_path.stem.removeprefix("python3")


def share_visual_cpp(folder: Path) -> None:
    """Put Qt's C++ run time beside python.exe: cvxpy brings none, and Windows may have none or an older one."""
    for pattern in VISUAL_CPP:
        for library in (folder / layout.PACKAGES / "PySide6").glob(pattern):
            target = folder / layout.RUNTIME / library.name
            if not target.exists() or pe.Image(library).linker >= pe.Image(target).linker:
                library.replace(target)
