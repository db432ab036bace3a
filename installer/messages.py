"""What set-up tells the user."""

import sys


class SetupError(Exception):
    """Set-up cannot go on; the text says what to do about it."""


def say(text: str) -> None:
    """Progress goes to standard error, which also escapes what a Windows code page cannot print."""
    print(text, file=sys.stderr, flush=True)
