"""`add FOLDER` or `remove FOLDER`: the installer's change to the user's PATH."""

import sys


def edited(path: str, folder: str, *, add: bool) -> str:
    """Every other entry stays exactly as it was written."""
    entries = path.split(";") if path else []
    others = [entry for entry in entries if _plain(entry) != _plain(folder)]
    if not add:
        return ";".join(others)
    return path if others != entries else ";".join([*entries, folder])


def _plain(entry: str) -> str:
    return entry.strip('"').rstrip("\\").lower()


if sys.platform == "win32" and __name__ == "__main__":
    import winreg

    verb, folder = sys.argv[1:]
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, "Environment") as key:
        try:
            old, kind = winreg.QueryValueEx(key, "Path")
        except FileNotFoundError:
            old, kind = "", winreg.REG_EXPAND_SZ
        if new := edited(old, folder, add=verb == "add"):
            winreg.SetValueEx(key, "Path", 0, kind, new)
        elif old:
            winreg.DeleteValue(key, "Path")
