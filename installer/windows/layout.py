"""Where things lie in an installed or portable copy."""

from pathlib import Path

WINDOW = Path("LimitDesk.exe")
COMMAND = Path("bin/limitdesk.exe")  # alone in its folder, so that no Python gets on the user's PATH
NOTICES = Path("Third-party notices.txt")
RUNTIME = Path("runtime")
PACKAGES = RUNTIME / "Lib" / "site-packages"
MANIFEST = RUNTIME / "installed.txt"  # what the next upgrade or the uninstaller may delete
MANIFEST_ENCODING = "utf-16-le"


def files(folder: Path) -> list[Path]:
    return sorted(path.relative_to(folder) for path in folder.rglob("*") if path.is_file())


def manifest(folder: Path) -> str:
    """Files, then folders from the inside out; a folder ends in a backslash."""
    names = files(folder)
    folders = sorted({parent for name in names for parent in name.parents if parent.parts}, reverse=True)
    lines = ["\\".join(name.parts) for name in names] + ["\\".join((*name.parts, "")) for name in folders]
    return "".join(f"{line}\r\n" for line in lines)


def portable_zip(setup: Path) -> Path:
    return setup.with_name(f"{setup.stem}-portable.zip")
