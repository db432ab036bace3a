"""Reading some tables of a file, through column mappings, for a study that is already open."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from limitdesk.faults import Fault, InputError, listed
from limitdesk.files.ambiguity import AmbiguousInputError
from limitdesk.files.reader import read_beside
from limitdesk.files.schema import GUIDE_SHEET, TABLES, table_named
from limitdesk.files.sheets.decoding import Decoder
from limitdesk.files.sheets.sheet import Sheet
from limitdesk.files.sources import Candidate, Source, cannot_read, sheets_in
from limitdesk.files.streams.large_sheet import row_count, whole
from limitdesk.study import Study
from limitdesk.study.portfolio import COLUMNS

from .engine.condensing import condensed
from .mapping import TOP_ROWS, ColumnMapping, likely_header
from .refresh import DATA_TABLES, Delivery

_PREVIEW_ROWS = TOP_ROWS + 40


@dataclass(frozen=True)
class Preview:
    """A preview shows the top of one sheet of a foreign file, with the mapping that fits it, if any does."""

    name: str
    top: Sheet  # its first rows
    rows: int
    header: int
    mapping: ColumnMapping | None  # a remembered one that fits
    counted: bool = True  # or else the file has more than `rows`, and nobody knows how many


def previews(
    study: Study, path: Path, remembered: Sequence[ColumnMapping], encoding: str | None = None
) -> list[Preview]:
    found = []
    for name, _, read in _candidates(study, path, encoding, remembered):
        if (sheet := read("")).rows:
            mapping, header = next(iter(fitting(name, sheet, remembered)), (None, None))
            top = replace(sheet, rows=sheet.rows[:_PREVIEW_ROWS], lengths=sheet.lengths[:_PREVIEW_ROWS])
            top.merged = [span for span in sheet.merged if span[0][0] < _PREVIEW_ROWS]
            header, rows = likely_header(top) if header is None else header, row_count(sheet)
            found.append(Preview(name, top, rows or len(sheet.rows), header, mapping, rows is not None))
    if not found:
        raise InputError([Fault(f"{path.name} is empty")])
    return found


def read_mapped(study: Study, path: Path, mapping: ColumnMapping, header: int) -> Delivery:
    read = next((read for name, _, read in _candidates(study, path, mapping.encoding) if name == mapping.sheet), None)
    sheet = read(mapping.table) if read else None
    if sheet is None or header >= len(sheet.rows):
        raise InputError([Fault(f"{path.name} has changed since its preview; choose it again")])
    source = Source([_mapped(sheet, mapping, header)])
    delivery = _delivery(study, source, mapping.decimal_mark, mapping.date_order)
    return replace(delivery, columns=tuple(role for role in mapping.roles.values() if role in COLUMNS))


def read_fresh(
    study: Study,
    path: Path,
    remembered: Sequence[ColumnMapping],
    decimal_mark: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
) -> Delivery:
    """The data in every sheet that fits a remembered mapping or is named after a table."""
    source = Source()
    for name, label, read in _candidates(study, path, encoding, remembered):
        table = table_named(name)
        if name == GUIDE_SHEET or table not in (None, "portfolios", *DATA_TABLES):
            continue
        possible = [mapping for mapping in remembered if table in (None, mapping.table)]
        sheet = read(table or "") if table or possible else None
        fits = fitting(name, sheet, possible) if sheet else []
        if len(tables := list(dict.fromkeys(mapping.table for mapping, _ in fits))) > 1:
            source.errors.append(
                Fault(f"{label} fits the mappings of {listed(tables)}; import it and choose the table")
            )
        elif sheet and fits:
            mapping, header = fits[0]
            source.sheets.append(_mapped(sheet, mapping, header))
            decimal_mark, date_order = decimal_mark or mapping.decimal_mark, date_order or mapping.date_order
        elif sheet and table:
            source.sheets.append(whole(sheet))
        else:
            source.warnings.append(Fault(f"{label} is not a known table, fits no mapping and is left out"))
    for table in dict.fromkeys(sheet.table for sheet in source.sheets):
        if len(labels := [sheet.source for sheet in source.sheets if sheet.table == table]) > 1:
            source.errors.append(Fault(f"could come from {listed(labels)}; import the one that you mean", table))
    if not source.sheets and not source.errors:
        message = f"nothing in {path.name} is named after a table of data or fits a remembered mapping; import it first"
        source.errors.append(Fault(message))
    source.sheets.sort(key=lambda sheet: TABLES.index(sheet.table))
    return _delivery(study, source, decimal_mark, date_order)


def _mapped(sheet: Sheet, mapping: ColumnMapping, header: int) -> Sheet:
    mapping.check()
    sheet, mapping = condensed(sheet, mapping, header)
    return mapping.applied(sheet, header)


def _delivery(study: Study, source: Source, mark: str | None, order: str | None) -> Delivery:
    read = read_beside(study, source, mark, order)
    tables = tuple(sheet.table for sheet in source.sheets if getattr(read, sheet.table))
    if not tables:
        raise InputError(
            [Fault(f"{sheet.source} has no figures below its header", sheet.table) for sheet in source.sheets]
        )
    return Delivery(read, tables)


def fitting(name: str, sheet: Sheet, mappings: Sequence[ColumnMapping]) -> list[tuple[ColumnMapping, int]]:
    """With their header rows. One made for a sheet of this name outranks the others."""
    fits = [(mapping, header) for mapping in mappings if (header := mapping.header_in(sheet)) is not None]
    return [fit for fit in fits if fit[0].sheet == name] or fits


def _candidates(
    study: Study, path: Path, encoding: str | None, remembered: Sequence[ColumnMapping] = ()
) -> Iterator[Candidate]:
    """An open code page is settled by the study's names, or else by a mapping that fits the file."""

    def read(name: str, attempt: Callable[[str], Sheet], table: str) -> Sheet:
        try:
            return attempt(table)
        except AmbiguousInputError:
            for mapping in (mapping for mapping in remembered if mapping.encoding):
                others = sheets_in(path, Decoder(mapping.encoding), tops=True)
                again = next(read for other, _, read in others if other == name)
                with suppress(InputError):
                    if mapping.header_in(sheet := again(table)) is not None:
                        return sheet
            raise
        except OSError as error:
            raise InputError([cannot_read(path, error)]) from error

    try:
        decoder = Decoder(encoding, lambda: (*study.hierarchy.names, *study.instrument_names))
        found = list(sheets_in(path, decoder, tops=True))
    except OSError as error:
        raise InputError([cannot_read(path, error)]) from error
    return ((name, label, partial(read, name, attempt)) for name, label, attempt in found)
