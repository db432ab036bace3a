"""The one shape of a command."""

from argparse import ArgumentParser
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from limitdesk.faults import Fault
from limitdesk.reports.common.payload import Payload

from .call import Call


@dataclass(frozen=True)
class Output:
    """An output is what a command has to say, in each of its forms."""

    blocks: Sequence[str] = ()  # paragraphs and tables for the terminal
    warnings: Sequence[Fault] = ()
    payload: Payload = field(default_factory=dict)  # for --json
    write_workbook: Callable[[Path], None] | None = None  # for --xlsx
    indent: int | None = 2  # of the JSON; None prints it on one line


@dataclass(frozen=True)
class Command:
    """A command is a function from a call to an output, with what `--help` says of it."""

    name: str
    summary: str
    run: Callable[[Call], Output]
    add_options: Callable[[ArgumentParser], None] = lambda _parser: None
    workbook: str = ""  # what --xlsx writes; without it there is no such flag
    has_json: bool = True
    takes_study: bool = True  # as its first argument
    reads_studies: bool = True  # so it takes --set and the reader's options
