"""The `limitdesk` command."""

import argparse
import difflib
import io
import json
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

from .example import EXAMPLES, example_study
from .faults import Fault, InputError, NoSolutionError, StudyError, refuse
from .version import VERSION

if TYPE_CHECKING:
    from .study import Study

BAD_INPUT, NO_SOLUTION = 2, 3
CALCULATIONS = {  # what it does, and what --xlsx writes
    "risk": ("VaR, ES and components for every portfolio", "the risk report"),
    "allocate": ("the top portfolio's risk divided among books and positions", "the risk report with every rule"),
    "limits": ("optimal limits that keep the guarantee", "the limit sheet"),
    "isorisk": ("iso-risk curves for two portfolios", "the curves and their chart"),
    "signals": ("whom to give more limit and whom to take it from", "the signals and their chart"),
    "frontier": ("efficient frontiers, with and without regulation", "the frontiers, their charts and the targets"),
    "path": ("steps from today's limits to the proposal", "the transfers, steps and charts"),
    "performance": ("the RAROC that the decision problem implies", "the measures and their charts"),
    "stress": ("the risk that a set of limits allows under other uses and correlations", "the stress report"),
    "tradeoff": ("breach probability against use of capital, from simulated traders", "the trade-off with charts"),
    "review": ("how the limits were used, and the VaR backtest", "the review with charts"),
    "plans": ("the study's named plans side by side", "the plans and their differences"),
    "factors": ("correlations between business lines from a panel of peers", "the estimate and its charts"),
    "repair": ("the nearest valid matrix to impossible correlations", "the study with that matrix"),
}
OWN_MODULES = ("stress", "tradeoff", "review", "plans")  # each has add_options and run in NAME_command.py
TRACERS = {
    "fingerprint": "print the fingerprint that a study's exports carry",
    "trace": "find the study that a workbook was exported from",
}
IMPORTERS = ("import", "refresh")
WRITERS = {
    "import": "write a study with one table replaced from a file in any layout",
    "refresh": "write a study with the data of a later file, keeping limits and settings",
    "export": "write a study as a workbook or a .limitdesk file",
    "example": "write an example study as a workbook or a .limitdesk file",
    "template": "write an empty, explained workbook",
}


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or (len(words) == 1 and _is_file_name(words[0])):
        from .ui.app import run  # type: ignore[import-not-found,unused-ignore]  # ui/ is installed here

        return int(run(Path(words[0]) if words else None))
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows pipe has a code page that lacks most names
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    arguments = _parser().parse_args(words)
    try:
        name = arguments.command
        (_calculate if name in CALCULATIONS else _trace if name in TRACERS else _write)(arguments)
    except StudyError as error:
        for fault in error.faults:
            print(f"{'no solution' if isinstance(error, NoSolutionError) else 'error'}: {fault}", file=sys.stderr)
        if any(getattr(fault, "repair", None) for fault in error.faults):
            print(
                "'limitdesk repair STUDY' lists every change; with --xlsx it writes the repaired study", file=sys.stderr
            )
        return NO_SOLUTION if isinstance(error, NoSolutionError) else BAD_INPUT
    except BrokenPipeError:
        sys.stdout = io.StringIO()  # the reader has left; flushing at exit would fail again
    except OSError as error:
        cause = f"{error.filename}: {error.strerror}" if error.filename else error.strerror or error
        print(f"error: {cause}", file=sys.stderr)
        return BAD_INPUT
    return 0


def _is_file_name(word: str) -> bool:
    return (
        word not in CALCULATIONS | WRITERS | TRACERS
        and not word.startswith("-")
        and bool(Path(word).suffix or Path(word).exists())
    )


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="limitdesk",
        description="Design risk limits. Alone, or with a study, it opens the window.",
        epilog="Exit status: 0 done, 2 bad input, 3 no solution.",
    )
    parser.add_argument("--version", action="version", version=f"LimitDesk {VERSION}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    added = {}
    for name, summary in ({name: words[0] for name, words in CALCULATIONS.items()} | WRITERS | TRACERS).items():
        added[name] = command = commands.add_parser(name, help=summary, description=summary)
        if name not in ("example", "template", "trace"):
            command.add_argument("study", type=Path, help="a .limitdesk file, a workbook or a folder of CSV files")
        if name in IMPORTERS:
            command.add_argument("data", type=Path, help="a workbook, a CSV file or a folder of CSV files")
        if name not in ("example", "template"):
            command.add_argument(
                "--set", action="append", default=[], metavar="SETTING=VALUE", help="override a setting"
            )
            command.add_argument("--decimal-mark", choices=["point", "comma"], help="where the files leave it open")
            command.add_argument("--date-order", choices=["dmy", "mdy"], help="where the files leave it open")
            command.add_argument("--encoding", type=_encoding, metavar="CODEPAGE", help="of CSV files, such as 1250")
        if name in CALCULATIONS:
            command.add_argument("--json", action="store_true", help="print one JSON object instead of tables")
            command.add_argument("--xlsx", type=Path, metavar="FILE", help=f"write {CALCULATIONS[name][1]}")
        elif name in TRACERS:
            command.add_argument("--json", action="store_true", help="print one JSON object")
        else:
            command.add_argument("file", type=Path, help="where to write")
    added["isorisk"].add_argument("first", help="the portfolio on the horizontal axis")
    added["isorisk"].add_argument("second", help="the portfolio on the vertical axis")
    added["example"].add_argument("--name", choices=EXAMPLES, default="trading", help="which one (default: trading)")
    added["factors"].add_argument("--use", type=Path, metavar="FILE", help="write the study with these correlations")
    _add_allocation_options(added["allocate"])
    _add_path_options(added["path"])
    _module("import").add_options(added["import"], added["refresh"])
    _module("trace").add_options(added["trace"])
    for name in OWN_MODULES:
        _module(name).add_options(added[name])
    return parser


def _encoding(name: str) -> str:
    from .files.decoding import encoding_named

    try:
        return encoding_named(name)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _module(command: str) -> ModuleType:
    return import_module(f".{command}_command", __package__)


def _add_allocation_options(command: argparse.ArgumentParser) -> None:
    from .risk.rules import RULES

    command.add_argument("--method", choices=list(RULES), default="euler", help="the rule behind capital and margin")
    command.add_argument("--positions", action="store_true", help="print every position too")
    command.add_argument("--orders", type=int, metavar="N", help="orders to sample where Shapley values are not exact")


def _add_path_options(command: argparse.ArgumentParser) -> None:
    from .study.strategy import RECORD_FIELDS

    stored, length = command.add_mutually_exclusive_group(), command.add_mutually_exclusive_group()
    stored.add_argument("--plan", metavar="NAME", help="a row of the study's paths table")
    stored.add_argument("--all", action="store_true", help="compare all the study's paths")
    for name, field in RECORD_FIELDS["paths"].items():
        group = length if name in ("step", "periods") else command
        group.add_argument(f"--{name.replace('_', '-')}", metavar="|".join(field.choices) or "X", help=field.help)


def _calculate(arguments: argparse.Namespace) -> None:
    from . import commands

    _check_target(arguments.xlsx, arguments.study, ".xlsx")
    _check_target(getattr(arguments, "use", None), arguments.study, ".xlsx", ".limitdesk")
    study = _read(arguments)
    try:
        name = arguments.command
        output: commands.Output = (_module(name).run if name in OWN_MODULES else getattr(commands, name))(
            study, arguments
        )
    except StudyError:
        _warn(study.import_warnings)  # a misspelt column is often the cause
        raise
    _warn(output.warnings)
    if arguments.xlsx:
        output.write_workbook(arguments.xlsx)
    print(
        json.dumps(output.payload, indent=2, allow_nan=False)
        if arguments.json
        else "\n\n".join(filter(None, output.blocks))
    )


def _write(arguments: argparse.Namespace) -> None:
    from .files.writer import write_study, write_template

    suffixes = [".xlsx"] if arguments.command == "template" else [".xlsx", ".limitdesk"]
    _check_target(arguments.file, getattr(arguments, "study", None), *suffixes)
    if arguments.command == "export":
        study = _read(arguments)
        _warn(study.import_warnings)
        write_study(study, arguments.file)
    elif arguments.command in IMPORTERS:
        _check_target(arguments.file, arguments.data, *suffixes)
        _check_target(getattr(arguments, "save_mapping", None), None, ".json")
        study, done = _module("import").run(_read(arguments), arguments, _reading_options(arguments))
        _warn(study.import_warnings)
        write_study(study, arguments.file)
        print(done)
    elif arguments.file.exists():
        raise InputError([Fault(f"{arguments.file} already exists and may hold work; choose another name")])
    elif arguments.command == "example":
        write_study(example_study(arguments.name), arguments.file)
    else:
        write_template(arguments.file)


def _trace(arguments: argparse.Namespace) -> None:
    from .files.fingerprint import fingerprint

    if arguments.command == "trace":
        print(_module("trace").run(arguments, lambda path: _read(arguments, path), _warn))
    else:
        study = _read(arguments)
        _warn(study.import_warnings)
        print(json.dumps({"fingerprint": fingerprint(study)}) if arguments.json else fingerprint(study))


def _check_target(target: Path | None, source: Path | None, *suffixes: str) -> None:
    if target and target.suffix.lower() not in suffixes:
        raise InputError([Fault(f"{target} must end in {' or '.join(suffixes)}")])
    if target and source and target.exists() and source.exists() and target.samefile(source):
        raise InputError([Fault(f"{target} is an input of this command and is never overwritten; choose another name")])


def _reading_options(arguments: argparse.Namespace) -> dict[str, str | None]:
    mark = {"point": ".", "comma": ",", None: None}[arguments.decimal_mark]
    return {"decimal_mark": mark, "date_order": arguments.date_order, "encoding": arguments.encoding}


def _read(arguments: argparse.Namespace, path: Path | None = None) -> "Study":
    from .files.reader import read_study
    from .files.values import parse_value
    from .study.edits import set_setting
    from .study.settings import SETTINGS

    study = read_study(path or arguments.study, **_reading_options(arguments))
    faults = []
    for assignment in arguments.set:
        name, equals, text = (part.strip() for part in assignment.partition("="))
        if not equals or name not in SETTINGS:
            near = "".join(f"; did you mean {match}?" for match in difflib.get_close_matches(name, SETTINGS, 1))
            faults.append(Fault(f"no such setting{near}" if equals else "write SETTING=VALUE", "--set", name))
            continue
        try:
            study = set_setting(study, name, parse_value(SETTINGS[name], text))
        except ValueError as error:
            faults.append(Fault(str(error), "settings", name, "value"))
        except InputError as error:
            faults += error.faults
    refuse(faults)
    return study


def _warn(warnings: Sequence[Fault]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)
