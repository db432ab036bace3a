"""A study from a .limitdesk file, a workbook or a folder of CSV files."""

from collections import Counter
from collections.abc import Collection, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from limitdesk.faults import Fault, InputError, refuse
from limitdesk.study import Study
from limitdesk.study.peer_mix import rows_by_bank
from limitdesk.study.study import GRIDS, Axis

from . import archive
from .ambiguity import AmbiguousInputError
from .schema import NAME_HEADINGS, ROW_TABLES, by_key
from .sheets.decoding import Decoder, encoding_named
from .sheets.sheet import Sheet, capped
from .size_limits import checked, file_bytes
from .sources import Source, cannot_read, open_source
from .tables.grid_reader import GridReader, MixReader
from .tables.layout import filled_rows
from .tables.levels import LEVEL_HEADINGS, LevelsReader, levels_reader
from .tables.long_form import LongReader, long_reader
from .tables.merged import flatten_header, warn_of_merged
from .tables.notation import Notation, Votes
from .tables.record_reader import RecordReader
from .tables.settings_reader import SettingsReader
from .text.dates import ORDERS
from .text.names import Names
from .text.numbers import MARKS

__all__ = ["AmbiguousInputError", "read_study"]

_TableReader = SettingsReader | RecordReader | GridReader | LongReader | LevelsReader


def read_study(
    path: str | PathLike[str],
    *,
    decimal_mark: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
) -> Study:
    """Raises InputError with every fault found. The study itself may still be half-finished.

    `decimal_mark` ("." or ",") and `date_order` ("dmy" or "mdy") settle what a table's own cells leave open, and
    `encoding` (such as "cp1250") is that of CSV files that are not Unicode.
    """
    mark = {word: mark for mark, word in MARKS.items()}.get(decimal_mark or "", decimal_mark)
    if mark not in (None, *MARKS) or date_order not in (None, *ORDERS):
        raise ValueError("decimal_mark is '.' or ',', and date_order is 'dmy' or 'mdy'")
    path, decoder = Path(path), Decoder(encoding_named(encoding) if encoding else None)
    try:
        if not path.exists():
            raise InputError([Fault(f"there is no file or folder {path}")])
        if path.suffix.lower() == archive.SUFFIX and path.is_file():
            return checked(archive.from_bytes(file_bytes(path), path.name))
        source = open_source(path, decoder)
    except OSError as error:
        raise InputError([cannot_read(path, error)]) from error
    return _study(source, mark, date_order, _new_names())


def read_beside(study: Study, source: Source, mark: str | None, order: str | None) -> Study:
    """The source's tables alone, with names spelled as in the study that they will join."""
    tables = {sheet.table for sheet in source.sheets}
    names = _names_beside(study, tables)
    for name, table in GRIDS.items():
        if name not in tables and Axis.INSTRUMENT in (table.rows, table.columns):
            grid = study.grid(name)
            names[Axis.INSTRUMENT].add(grid.rows if table.rows is Axis.INSTRUMENT else grid.columns)
    return _study(source, mark, order, names)


def _names_beside(study: Study, replaced: Collection[str]) -> dict[Axis, Names]:
    names = _new_names()
    names[Axis.BOOK].add(study.hierarchy.names)
    names[Axis.BANK].add(rows_by_bank(study.peer_mix) if "peer_returns" in replaced else study.peer_returns.columns)
    names[Axis.LOAN].add(loan.name for loan in study.loans if "loans" not in replaced)
    names[Axis.RATING].add(study.migration.columns if "migration" not in replaced else ())
    return names


def _new_names() -> dict[Axis, Names]:
    names = {axis: Names() for axis in (Axis.BOOK, Axis.INSTRUMENT, Axis.BANK, Axis.RATING, Axis.LOAN, Axis.PLAN)}
    return names | {Axis.LINE: names[Axis.BOOK], Axis.OUTCOME: names[Axis.RATING]}  # spelled alike


def _study(source: Source, mark: str | None, order: str | None, names: Mapping[Axis, Names]) -> Study:
    readers = [reader for sheet in source.sheets if (reader := _reader(sheet))]
    votes = [reader.votes() for reader in readers]
    workbook = Votes(sum((v.marks for v in votes), Counter()), sum((v.orders for v in votes), Counter()))
    tables: dict[str, Any] = {}
    questions: list[tuple[str, Fault]] = []
    for reader, own in zip(readers, votes, strict=True):
        notation = Notation(reader.sheet, own, own if reader.sheet.separator else workbook, mark, order)
        tables[reader.sheet.table] = reader.read(notation, names)
        warn_of_merged(reader.sheet)
        questions += notation.questions.items()
    errors = [*source.errors, *(fault for sheet in source.sheets for fault in capped(sheet.errors))]
    errors += [fault for sheet in source.sheets for fault in capped(sheet.grave) if errors]
    if source.question:
        raise AmbiguousInputError(errors, source.question.option, source.question.answers)
    if questions:
        raise AmbiguousInputError([*(fault for _, fault in questions), *errors], questions[0][0])
    refuse(errors)
    warnings = [*source.warnings, *(fault for sheet in source.sheets for fault in capped(sheet.warnings))]
    return checked(Study(**tables, import_warnings=tuple(warnings)))


def _reader(sheet: Sheet) -> _TableReader | None:
    """None for a sheet that is empty or has no usable header."""
    if not filled_rows(sheet):
        faults = sheet.errors if sheet.table == "portfolios" else sheet.warnings
        faults.append(Fault(f"{sheet.source} is empty", sheet.table))
        return None
    columns = by_key(ROW_TABLES[sheet.table].columns) if sheet.table in ROW_TABLES else {}
    flatten_header(sheet, {*NAME_HEADINGS, *columns, *(LEVEL_HEADINGS if sheet.table == "portfolios" else ())})
    try:
        if sheet.table == "settings":
            return SettingsReader(sheet)
        if sheet.table == "peer_mix":
            return MixReader(sheet)
        if reader := long_reader(sheet) or levels_reader(sheet):
            return reader
        return GridReader(sheet) if sheet.table in GRIDS else RecordReader(sheet)
    except InputError as error:
        sheet.errors += error.faults
        return None
