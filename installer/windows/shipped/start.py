"""What both launchers run."""

import ctypes
import os
import sys
import traceback
from collections.abc import MutableMapping

APP_ID = "LimitDesk.LimitDesk"
# Another Python or Qt program may have set these for its own libraries. Those for scaling the screen still apply.
FOREIGN_VARIABLES = (
    "PYQTGRAPH_QT_LIB",
    "QT_PLUGIN_PATH",
    "QT_QPA_PLATFORM_PLUGIN_PATH",
    "QT_QPA_PLATFORMTHEME",
    "QT_STYLE_OVERRIDE",
)
ERROR_ICON = 0x10


def main() -> int:
    forget_foreign(os.environ)
    if sys.platform == "win32":
        ctypes.windll.shell32.SetCurrentProcessExplicitAppUserModelID(APP_ID)
    try:
        from limitdesk.cli import main as limitdesk

        return limitdesk()
    except Exception:
        if sys.platform == "win32" and sys.executable.lower().endswith("pythonw.exe"):  # no console would show it
            message = f"LimitDesk has stopped. Ctrl+C copies this text.\n\n{traceback.format_exc(limit=-4)}"
            ctypes.windll.user32.MessageBoxW(None, message, "LimitDesk", ERROR_ICON)
        raise


def forget_foreign(variables: MutableMapping[str, str]) -> None:
    for name in FOREIGN_VARIABLES:
        variables.pop(name, None)


if __name__ == "__main__":
    sys.exit(main())
