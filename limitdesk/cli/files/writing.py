"""`limitdesk export`, `limitdesk example` and `limitdesk template`"""

from argparse import ArgumentParser
from collections.abc import Sequence
from pathlib import Path

from limitdesk.cli.call import Call, check_target
from limitdesk.cli.command import Output
from limitdesk.examples.catalogue import EXAMPLES, example_study
from limitdesk.faults import Fault, InputError
from limitdesk.files.writer import write_study, write_template
from limitdesk.study import Study


def add_target(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="where to write")


def add_example_options(parser: ArgumentParser) -> None:
    add_target(parser)
    parser.add_argument("--name", choices=EXAMPLES, default="trading", help="which one (default: trading)")


def run_export(call: Call) -> Output:
    check_target(call.arguments.file, call.arguments.study)
    return written(call.study, call.arguments.file)


def run_example(call: Call) -> Output:
    _check_new(call.arguments.file, [".xlsx", ".limitdesk"])
    return written(example_study(call.arguments.name), call.arguments.file)


def run_template(call: Call) -> Output:
    _check_new(call.arguments.file, [".xlsx"])
    write_template(call.arguments.file)
    return Output()


def written(study: Study, path: Path, *said: str) -> Output:
    write_study(study, path)
    return Output(said, study.import_warnings)


def _check_new(path: Path, suffixes: Sequence[str]) -> None:
    check_target(path, None, suffixes)
    if path.exists():
        raise InputError([Fault(f"{path} already exists and may hold work; choose another name")])
