"""A study, or the empty template, as a workbook that the reader takes back unchanged."""

import math
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from openpyxl import Workbook

from ..faults import Fault, refuse
from ..formats import Kind, Value
from ..study import Grid, Settings, Study
from ..study.fields import Field
from ..study.peer_mix import bank_and_start
from ..study.settings import SETTINGS
from ..study.study import GRIDS, INSTRUMENT_FIGURES, Axis
from .guide import write_guide
from .notation import NUMERIC
from .schema import GUIDE_SHEET, ROW_TABLES, SCENARIO, SETTINGS_HEADINGS
from .stamp import stamp
from .worksheet import MOST_COLUMNS, MOST_ROWS, Worksheet, width_for
from .xlsx_package import Block, workbook_bytes

_FORMATS = {Kind.TEXT: "@", Kind.DATE: "yyyy-mm-dd", Kind.RATE: "0.00%"}
_SPARE_ROWS = 1000  # below the last record, with drop-downs ready


def study_workbook(study: Study) -> bytes:
    """Tables without any rows or names are left out."""
    refuse(
        Fault("is too large for an Excel sheet; save the study as a .limitdesk file", name)
        for name in GRIDS
        if len(study.grid(name).rows) >= MOST_ROWS or len(study.grid(name).columns) >= MOST_COLUMNS
    )
    workbook = _empty_workbook()
    _write_settings(workbook, study.settings)
    for name in ROW_TABLES:
        if getattr(study, name) or name == "portfolios":
            _write_records(workbook, name, getattr(study, name))
    blocks = {name: _write_grid(workbook, name, study.grid(name)) for name in GRIDS if study.grid(name) != Grid()}
    sheet = Worksheet(workbook, GUIDE_SHEET)
    sheet.append([sheet.cell(stamp(workbook, study))])
    return workbook_bytes(workbook, blocks)


def template_workbook() -> bytes:
    workbook = _empty_workbook()
    write_guide(workbook)
    _write_settings(workbook, Settings())
    for name in ROW_TABLES:
        _write_records(workbook, name, ())
    for name, table in GRIDS.items():
        _write_grid(workbook, name, Grid(columns=INSTRUMENT_FIGURES if table.columns is Axis.FIGURE else ()))
    return workbook_bytes(workbook)


def _empty_workbook() -> Workbook:
    workbook = Workbook()
    workbook.remove(workbook.worksheets[0])
    return workbook


def _write_settings(workbook: Workbook, settings: Settings) -> None:
    sheet = Worksheet(workbook, "settings")
    for heading, width in zip(SETTINGS_HEADINGS, (width_for(SETTINGS), 28, 100), strict=True):
        sheet.add_column(heading, width)
    sheet.write_header()
    for name, field in SETTINGS.items():
        value = getattr(settings, name)
        shown = sheet.text(value, _format(field.kind, [value]))
        sheet.append_wrapped([sheet.text(name), shown, sheet.text(field.help)])
        if field.kind is Kind.CHOICE:
            sheet.assist(f"B{sheet.rows}", field)


def _write_records(workbook: Workbook, name: str, records: Sequence[Any]) -> None:
    sheet = Worksheet(workbook, name)
    formats = {}
    for heading, field in ROW_TABLES[name].columns.items():
        values = [getattr(record, field.name) for record in records]
        formats[field.name] = _format(field.kind, values)
        numeric = field.kind in NUMERIC
        width = _number_width(_finite(values)) if numeric else width_for(values)
        letter = sheet.add_column(heading, width, formats[field.name], right=numeric)
        sheet.assist(f"{letter}2:{letter}{len(records) + _SPARE_ROWS}", field)
    sheet.write_header()
    for record in records:
        sheet.append([sheet.cell(getattr(record, attribute), shown) for attribute, shown in formats.items()])


def _write_grid(workbook: Workbook, name: str, grid: Grid) -> Block:
    sheet, table = Worksheet(workbook, name), GRIDS[name]
    days = _dates(grid.rows) if table.rows is Axis.DATE else None
    corner = SCENARIO[0] if table.rows is Axis.DATE and days is None else table.rows.value
    sheet.add_column(corner, width_for(grid.rows), _FORMATS[Kind.TEXT if days is None else Kind.DATE], right=bool(days))
    sheet.assist("A1", Field(table.label, Kind.TEXT, table.help))
    labels: Sequence[tuple[Value, ...]] = [(label,) for label in days or grid.rows]
    if name == "peer_mix":
        dated = [bank_and_start(row) for row in grid.rows]
        if not dated or any(start for _, start in dated):  # the template offers the column
            sheet.add_column("date", 13, _FORMATS[Kind.DATE], right=True)
            labels = dated
    # A price history mixes sizes, as do an instrument's figures; other tables read best in one format.
    by_column = table.columns is Axis.FIGURE or name == "prices"
    shared = _FORMATS[Kind.RATE] if table.rows is Axis.RATING else _number_format(grid.values)
    formats = [_number_format(column) if by_column else shared for column in grid.values.T]
    for heading, column, shown in zip(grid.columns, grid.values.T, formats, strict=True):
        sheet.add_column(heading, _number_width(column), shown, right=True)
    sheet.write_header()
    for label in labels:
        sheet.append([*map(sheet.cell, label)])
    styles = {shown: sheet.cell(None, shown).style_id for shown in dict.fromkeys(formats)}
    return Block(grid.values, sheet.columns - len(formats) + 1, [styles[shown] for shown in formats])


def _dates(rows: Sequence[str]) -> list[date] | None:
    with suppress(ValueError):
        days = [date.fromisoformat(row) for row in rows]
        if [day.isoformat() for day in days] == list(rows):
            return days
    return None


def _format(kind: Kind, values: Sequence[object]) -> str | None:
    return _FORMATS.get(kind) or (_number_format(_finite(values)) if kind in NUMERIC else None)


def _finite(values: Sequence[object]) -> list[float]:
    return [float(value) for value in values if isinstance(value, Real)]


def _sizes(values: ArrayLike) -> Any:
    sizes = np.abs(np.asarray(values, dtype=float))
    return sizes[np.isfinite(sizes) & (sizes > 0)]


def _number_format(values: ArrayLike) -> str | None:
    """Grouped, with the decimals that were typed, or with enough to show the typical figure to four digits."""
    sizes = _sizes(values)
    if not sizes.size or sizes.max() >= 1e15 or (typical := float(np.median(sizes))) < 1e-7:
        return None
    most = max(2, 3 - math.floor(math.log10(typical)))
    decimals = next((count for count in range(most) if np.array_equal(sizes.round(count), sizes)), most)
    return f"#,##0.{'0' * decimals}_0" if decimals else "#,##0_0"  # _0 keeps a gap to the next column


def _number_width(values: ArrayLike) -> int:
    return min(max(13, len(f"{_sizes(values).max(initial=0):,.2f}") + 3), 26)
