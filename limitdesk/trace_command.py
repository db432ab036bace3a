"""`limitdesk trace`. Imports stay inside the functions, so that `--help` loads no library."""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

from .faults import Fault, InputError

if TYPE_CHECKING:
    from .study import Study


def add_options(command: ArgumentParser) -> None:
    command.add_argument("workbook", type=Path, help="a workbook that LimitDesk exported")
    command.add_argument("studies", type=Path, nargs="*", metavar="study", help="studies, or folders that hold some")


def run(arguments: Namespace, read: Callable[[Path], "Study"], warn: Callable[[Sequence[Fault]], None]) -> str:
    """Raises InputError if studies are named and none of them is the source."""
    from .files.fingerprint import fingerprint
    from .files.origin import read_origin
    from .files.sources import cannot_read

    workbook = arguments.workbook
    try:
        origin = read_origin(workbook)
    except OSError as error:
        raise InputError([cannot_read(workbook, error)]) from error
    found = {}
    for path in (path for given in arguments.studies for path in _studies(given, workbook)):
        try:
            found[str(path)] = fingerprint(read(path))
        except InputError as error:
            if path in arguments.studies:  # a folder also holds reports and other workbooks
                warn([Fault(f"{path} cannot be compared: {error.faults[0]}")])
    matches = [path for path, value in found.items() if value == origin.fingerprint]
    if arguments.studies and not matches:
        others = [Fault(f"{path} is {value}") for path, value in found.items()]
        raise InputError([Fault(f"{workbook.name} was {origin}, which is none of these"), *others])
    if arguments.json:
        return json.dumps(asdict(origin) | {"studies": matches}, indent=2)
    return "\n".join([f"{workbook.name} was {origin}.", *(f"That is {path}" for path in matches)])


def _studies(path: Path, workbook: Path) -> Iterator[Path]:
    from .files import archive, workbook_file
    from .files.schema import table_named

    files = sorted(path.iterdir()) if path.is_dir() else []
    if not files or any(table_named(file.stem) == "portfolios" for file in files):
        yield path
    for file in files:
        if file.suffix.lower() in (archive.SUFFIX, *workbook_file.SUFFIXES) and file.resolve() != workbook.resolve():
            yield file
