"""The worker process's side of the pipe. It imports no Qt."""

import importlib
import io
import pickle
import signal
import traceback
from collections.abc import Sequence
from typing import Any

from limitdesk.faults import StudyError

STOP = b""


class Superseded(Exception):
    """The window no longer wants this job."""


class Unexpected(RuntimeError):
    """A defect rather than a fault of the study. Its text is a traceback, or says how the process ended."""


class Sharing(pickle.Pickler):
    """Sends the job's arguments back as references, so that a result holds the window's own study and no copy."""

    def __init__(self, file: io.BytesIO, arguments: Sequence[object]) -> None:
        super().__init__(file, pickle.HIGHEST_PROTOCOL)
        self._places = {id(each): place for place, each in enumerate(arguments) if hasattr(each, "__dict__")}

    def persistent_id(self, obj: object) -> int | None:
        return self._places.get(id(obj))


class Shared(pickle.Unpickler):
    def __init__(self, data: bytes, arguments: Sequence[object]) -> None:
        super().__init__(io.BytesIO(data))
        self._arguments = arguments

    def persistent_load(self, place: int) -> object:
        return self._arguments[place]


def serve(jobs: Any, replies: Any) -> None:
    """Run jobs until the window closes its end. Each is answered by progress, then one of the other replies."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C in a terminal is the window's business

    def reply(kind: str, value: object, arguments: Sequence[object] = ()) -> None:
        buffer = io.BytesIO()
        Sharing(buffer, arguments).dump((kind, value))
        replies.send_bytes(buffer.getvalue())

    def progress(stage: str) -> None:
        if jobs.poll():
            raise Superseded
        reply("progress", stage)

    try:
        importlib.import_module("limitdesk.limits.conic")  # warm, before the first edit needs it
        reply("ready", None)
        while True:
            if (job := jobs.recv_bytes()) == STOP:
                continue
            try:
                function, arguments = pickle.loads(job)
                reply("done", function(*arguments, progress=progress), arguments)
            except Superseded:
                reply("stopped", None)
            except (StudyError, OSError) as error:
                reply("failed", error)
            except Exception:
                reply("failed", Unexpected(traceback.format_exc()))
    except (EOFError, OSError):
        return
