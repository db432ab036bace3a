"""Saving that never leaves half a file."""

import errno
import os
import secrets
import shutil
import time
from contextlib import suppress
from pathlib import Path

_TEMPORARY = ".limitdesk-{}.tmp"
_PAUSES = (0.05, 0.2)  # seconds
_ABANDONED_SECONDS = 24 * 3600


def write_atomically(path: Path, data: bytes) -> None:
    """Replace the file whole or leave it as it was. An OSError carries a message for the user."""
    target = Path(os.path.realpath(path))  # a link keeps pointing at the file
    temporary = target.parent / _TEMPORARY.format(secrets.token_hex(4))
    created = False
    try:
        if target.is_dir():
            raise IsADirectoryError(errno.EISDIR, "it is a folder")
        if target.exists() and not os.access(target, os.W_OK):
            locked = "file" if os.access(target.parent, os.W_OK) else "folder"
            raise PermissionError(errno.EPERM, f"the {locked} is read-only")
        with temporary.open("xb") as file:
            created = True
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):  # a new file, or a network drive without modes
            shutil.copymode(target, temporary)
        _replace(temporary, target)
    except OSError as error:
        raise type(error)(f"cannot write {path}: {_cause(error, created)}") from error
    finally:
        if created:
            with suppress(OSError):
                temporary.unlink(missing_ok=True)


def remove_leftovers(folder: Path) -> None:
    """Delete the temporary files of saves that were killed. A recent one may belong to a save in progress."""
    with suppress(OSError):
        for path in folder.glob(_TEMPORARY.format("*")):
            if time.time() - path.stat().st_mtime > _ABANDONED_SECONDS:
                path.unlink()


def _replace(temporary: Path, target: Path) -> None:
    """On Windows a virus scanner or the indexer may hold either file for a moment."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            temporary.replace(target)
            return
        time.sleep(pause)
    temporary.replace(target)


def _cause(error: OSError, created: bool) -> str:
    if isinstance(error, FileNotFoundError | NotADirectoryError):
        return "the folder does not exist"
    if isinstance(error, PermissionError) and created:
        return "it is open in Excel or another program; close it there, or choose another name"
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "the disk is full"
    if error.errno == errno.EFBIG:
        return "the file would be larger than the drive or your account allows"
    if error.errno in (errno.EACCES, errno.EROFS):
        return "the folder is read-only"
    return error.strerror or str(error)
