"""`limitdesk import` and `limitdesk refresh`"""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from limitdesk.cli.call import Call, check_target
from limitdesk.cli.command import Output
from limitdesk.faults import Fault, InputError, listed
from limitdesk.files.importing import mapped_import, mapping_file, refresh
from limitdesk.files.importing.mapped_import import Preview
from limitdesk.files.importing.mapping import TOP_ROWS, ColumnMapping, headings, roles_with
from limitdesk.files.importing.refresh import IMPORTABLE
from limitdesk.files.schema import table_named

from .writing import add_target, written

_LAYOUT_OPTIONS = ("table", "header_row", "column")


def add_refresh_options(parser: ArgumentParser) -> None:
    parser.add_argument("data", type=Path, help="a workbook, a CSV file or a folder of CSV files")
    add_target(parser)
    parser.add_argument(
        "--mapping", type=Path, action="append", default=[], metavar="JSON", help="a file of column mappings"
    )


def add_import_options(parser: ArgumentParser) -> None:
    add_refresh_options(parser)
    parser.add_argument("--sheet", metavar="NAME", help="where the file has several")
    parser.add_argument("--table", metavar="NAME", help="the study's table to replace, such as pnl")
    parser.add_argument("--header-row", type=int, metavar="N", help="default: the first row with the most words")
    parser.add_argument(
        "--column", action="append", default=[], metavar="HEADING=ROLE", help="what a column is; no role leaves it out"
    )
    parser.add_argument("--only", action="append", default=[], metavar="HEADING=VALUE", help="keep these rows")
    parser.add_argument("--save-mapping", type=Path, metavar="JSON", help="add the mapping to this file")


def run_refresh(call: Call) -> Output:
    mappings, data = _mappings(call), call.arguments.data
    delivery = mapped_import.read_fresh(call.study, data, mappings, **call.reading_options)
    done = f"Loaded {listed(delivery.tables, 20)} from {data.name}. Limits and settings are kept."
    return written(refresh.refreshed(call.study, delivery), call.arguments.file, done)


def run_import(call: Call) -> Output:
    check_target(call.arguments.save_mapping, None, [".json"])
    mappings, arguments, options = _mappings(call), call.arguments, call.reading_options
    study, data = call.study, arguments.data
    if mappings and any(getattr(arguments, name) not in (None, []) for name in _LAYOUT_OPTIONS):
        raise InputError([Fault("replaces --table, --header-row and --column; give one or the others", "--mapping")])
    preview = _sheet(mapped_import.previews(study, data, mappings, options["encoding"]), arguments)
    mapping, header = (preview.mapping, preview.header) if preview.mapping else _described(preview, arguments)
    mapping = replace(mapping, sheet=preview.name, **{name: value for name, value in options.items() if value})
    delivery = mapped_import.read_mapped(study, data, mapping, header)
    if arguments.save_mapping:
        mapping_file.add_mapping(mapping, arguments.save_mapping)
    done = f"Imported {mapping.table} from {preview.top.source}: {_roles(mapping)}."
    return written(refresh.imported(study, delivery), arguments.file, done)


def _mappings(call: Call) -> list[ColumnMapping]:
    """Those that were named, once the files are known to be in order."""
    arguments = call.arguments
    for source in (arguments.study, arguments.data):
        check_target(arguments.file, source)
    if not arguments.data.exists():
        raise InputError([Fault(f"there is no file or folder {arguments.data}")])
    return [mapping for path in arguments.mapping for mapping in mapping_file.read_mappings(path)]


def _sheet(previews: list[Preview], arguments: Namespace) -> Preview:
    names = listed([repr(preview.name) for preview in previews])
    chosen = [preview for preview in previews if arguments.sheet in (None, preview.name)]
    if not chosen:
        raise InputError([Fault(f"{arguments.data.name} has no sheet '{arguments.sheet}', only {names}", "--sheet")])
    if arguments.mapping and not (chosen := [preview for preview in chosen if preview.mapping]):
        raise InputError([Fault(f"nothing in {arguments.data.name} has the headings of a mapping", "--mapping")])
    if len(chosen) > 1:
        raise InputError([Fault(f"is needed, since {arguments.data.name} has {names}", "--sheet")])
    return chosen[0]


def _described(preview: Preview, arguments: Namespace) -> tuple[ColumnMapping, int]:
    if (table := table_named(arguments.table or preview.name)) not in IMPORTABLE or table is None:
        raise InputError([Fault(f"must be one of {listed(IMPORTABLE, 20)}", "--table")])
    header = preview.header if arguments.header_row is None else arguments.header_row - 1
    if not 0 <= header < (most := min(TOP_ROWS, preview.rows)):
        raise InputError([Fault(f"must be from 1 to {most}", "--header-row")])
    if wrong := [text for text in arguments.column if "=" not in text]:
        raise InputError([Fault("write HEADING=ROLE", "--column", wrong[0])])
    chosen = {heading.strip(): role for heading, _, role in (text.rpartition("=") for text in arguments.column)}
    only: dict[str, list[str]] = {}
    for heading, _, value in (text.partition("=") for text in arguments.only):
        only.setdefault(heading.strip(), []).append(value.strip())
    roles = roles_with(table, headings(preview.top, header), chosen)
    return ColumnMapping(table, preview.name, roles, only=only), header


def _roles(mapping: ColumnMapping) -> str:
    by_role: dict[str, list[str]] = {}
    for heading, role in mapping.roles.items():
        by_role.setdefault(role, []).append(f"'{heading}'")
    return "; ".join(f"{listed(names, 4)} {f'as {role}' if role else 'left out'}" for role, names in by_role.items())
