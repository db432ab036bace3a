"""What a user does on the desktop: `open FILE`, `find TITLE`, `close TITLE`, or `status COMMAND_LINE`."""

import ctypes
import os
import subprocess
import sys
import time
from ctypes import wintypes

assert sys.platform == "win32"

PATIENCE_SECONDS = 180
WM_CLOSE, SYNCHRONIZE = 0x10, 0x100000
user32, kernel32 = ctypes.windll.user32, ctypes.windll.kernel32


def windows() -> dict[int, str]:
    titles, window, text = {}, 0, ctypes.create_unicode_buffer(500)
    while window := user32.FindWindowExW(None, window, None, None):
        if user32.IsWindowVisible(window) and user32.GetWindowTextW(window, text, len(text)):
            titles[window] = text.value
    return titles


def find(title: str) -> int:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while time.monotonic() < deadline:
        for window, text in windows().items():
            if text.startswith(title):
                return window
        time.sleep(0.2)
    sys.exit(f"No window is called {title!a}; there are {list(windows().values())!a}.")


def close(title: str) -> None:
    window, owner = find(title), wintypes.DWORD()
    user32.GetWindowThreadProcessId(window, ctypes.byref(owner))
    process = kernel32.OpenProcess(SYNCHRONIZE, False, owner)
    user32.PostMessageW(window, WM_CLOSE, 0, 0)
    if kernel32.WaitForSingleObject(process, 1000 * PATIENCE_SECONDS) != 0:
        sys.exit(f"LimitDesk did not end; its windows are {list(windows().values())!a}.")


if __name__ == "__main__":
    verb, subject = sys.argv[1:]
    if verb == "status":
        print(subprocess.call(subject, creationflags=subprocess.DETACHED_PROCESS))  # no streams, as from Explorer
    elif verb == "open":
        os.startfile(subject)
    elif verb == "find":
        find(subject)
    else:
        close(subject)
