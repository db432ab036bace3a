"""`limitdesk import` and `limitdesk refresh`. Imports stay inside the functions, so that `--help` loads no library."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .faults import Fault, InputError, listed

if TYPE_CHECKING:
    from .files.foreign import Preview
    from .files.mapping import ColumnMapping
    from .study import Study

_LAYOUT_OPTIONS = ("table", "header_row", "column")


def add_options(importing: ArgumentParser, refreshing: ArgumentParser) -> None:
    for command in (importing, refreshing):
        command.add_argument(
            "--mapping", type=Path, action="append", default=[], metavar="JSON", help="a file of column mappings"
        )
    importing.add_argument("--sheet", metavar="NAME", help="where the file has several")
    importing.add_argument("--table", metavar="NAME", help="the study's table to replace, such as pnl")
    importing.add_argument("--header-row", type=int, metavar="N", help="default: the first row with the most words")
    importing.add_argument(
        "--column", action="append", default=[], metavar="HEADING=ROLE", help="what a column is; no role leaves it out"
    )
    importing.add_argument("--save-mapping", type=Path, metavar="JSON", help="add the mapping to this file")


def run(study: "Study", arguments: Namespace, options: dict[str, Any]) -> tuple["Study", str]:
    """The new study, and what was done in words. `options` are the reader's."""
    from .files import foreign, mapping_file, refresh

    data = arguments.data
    if not data.exists():
        raise InputError([Fault(f"there is no file or folder {data}")])
    mappings = [mapping for path in arguments.mapping for mapping in mapping_file.read_mappings(path)]
    if arguments.command == "refresh":
        delivery = foreign.read_fresh(study, data, mappings, **options)
        done = f"Loaded {listed(delivery.tables, 20)} from {data.name}. Limits and settings are kept."
        return refresh.refreshed(study, delivery), done
    if mappings and any(getattr(arguments, name) not in (None, []) for name in _LAYOUT_OPTIONS):
        raise InputError([Fault("replaces --table, --header-row and --column; give one or the others", "--mapping")])
    preview = _sheet(foreign.previews(study, data, mappings, options["encoding"]), arguments)
    mapping, header = (preview.mapping, preview.header) if preview.mapping else _described(preview, arguments)
    mapping = replace(mapping, sheet=preview.name, **{name: value for name, value in options.items() if value})
    delivery = foreign.read_mapped(study, data, mapping, header)
    if arguments.save_mapping:
        mapping_file.add_mapping(mapping, arguments.save_mapping)
    return refresh.imported(study, delivery), f"Imported {mapping.table} from {preview.top.source}: {_roles(mapping)}."


def _sheet(previews: "list[Preview]", arguments: Namespace) -> "Preview":
    names = listed([repr(preview.name) for preview in previews])
    chosen = [preview for preview in previews if arguments.sheet in (None, preview.name)]
    if not chosen:
        raise InputError([Fault(f"{arguments.data.name} has no sheet '{arguments.sheet}', only {names}", "--sheet")])
    if arguments.mapping and not (chosen := [preview for preview in chosen if preview.mapping]):
        raise InputError([Fault(f"nothing in {arguments.data.name} has the headings of a mapping", "--mapping")])
    if len(chosen) > 1:
        raise InputError([Fault(f"is needed, since {arguments.data.name} has {names}", "--sheet")])
    return chosen[0]


def _described(preview: "Preview", arguments: Namespace) -> tuple["ColumnMapping", int]:
    from .files.mapping import TOP_ROWS, ColumnMapping, headings, roles_with
    from .files.refresh import IMPORTABLE
    from .files.schema import table_named

    if (table := table_named(arguments.table or preview.name)) not in IMPORTABLE or table is None:
        raise InputError([Fault(f"must be one of {listed(IMPORTABLE, 20)}", "--table")])
    header = preview.header if arguments.header_row is None else arguments.header_row - 1
    if not 0 <= header < (most := min(TOP_ROWS, preview.rows)):
        raise InputError([Fault(f"must be from 1 to {most}", "--header-row")])
    if wrong := [text for text in arguments.column if "=" not in text]:
        raise InputError([Fault("write HEADING=ROLE", "--column", wrong[0])])
    chosen = {heading.strip(): role for heading, _, role in (text.rpartition("=") for text in arguments.column)}
    return ColumnMapping(table, preview.name, roles_with(table, headings(preview.top, header), chosen)), header


def _roles(mapping: "ColumnMapping") -> str:
    by_role: dict[str, list[str]] = {}
    for heading, role in mapping.roles.items():
        by_role.setdefault(role, []).append(f"'{heading}'")
    return "; ".join(f"{listed(names, 4)} {f'as {role}' if role else 'left out'}" for role, names in by_role.items())
