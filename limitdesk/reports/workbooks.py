"""Reports as Excel workbooks."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np
from openpyxl import Workbook
from python_calamine import CalamineError, CalamineWorkbook

from ..analyses.isorisk import IsoRiskResult
from ..arrays import Floats
from ..faults import Fault, InputError
from ..files.atomic import write_atomically
from ..files.excel import workbook_bytes
from ..files.schema import table_named
from ..files.stamp import stamp
from ..formats import Value, fixed
from ..study import Study
from . import tables
from .charts import Chart, add_chart_sheet
from .page import NOTE, Page
from .table import Column, Table
from .table_sheet import add_table_sheet
from .text_size import caption


@contextmanager
def saved_workbook(path: str | PathLike[str], study: Study) -> Iterator[Workbook]:
    """An empty workbook, stamped and saved once it is filled. The study's title goes into every footer."""
    _refuse_to_replace_a_study(Path(path))
    workbook = Workbook()
    workbook.remove(workbook.worksheets[0])
    workbook.properties.title = caption(study.settings.title, 200) or None
    yield workbook
    _stamp(workbook, study)
    write_atomically(Path(path), workbook_bytes(workbook))


def _stamp(workbook: Workbook, study: Study) -> None:
    """On top of every printed page and at the foot of the first sheet."""
    line, first = stamp(workbook, study), workbook.worksheets[0]
    first.cell(first.max_row + 2, 1, line).font = replace(NOTE, size=9).parts[0]
    for sheet in workbook.worksheets:
        assert sheet.oddHeader is not None
        sheet.oddHeader.right.text, sheet.oddHeader.right.size = line, 8
        sheet.page_margins.header = 0.3


def _refuse_to_replace_a_study(path: Path) -> None:
    """A report must never take the place of a desk's input, whichever study it came from."""
    try:
        with CalamineWorkbook.from_path(path) as existing:
            sheets = existing.sheet_names
    except (OSError, CalamineError):
        return
    if "portfolios" in map(table_named, sheets):
        raise InputError(
            [Fault(f"{path.name} holds a study and is never overwritten by a report; choose another name")]
        )


def write_iso_risk(result: IsoRiskResult, path: str | PathLike[str]) -> None:
    table, risk = tables.iso_risk_table(result), result.limits.risk
    with saved_workbook(path, risk.study) as workbook:
        write_section(add_table_sheet(workbook, table), "Warnings", result.limits.warnings)
        add_chart_sheet(workbook, _iso_risk_chart(result, table))
        add_table_sheet(workbook, tables.assumptions_table(risk))


def write_section(page: Page, heading: str, paragraphs: Sequence[object]) -> None:
    """Left out when there is nothing to say."""
    if paragraphs:
        page.heading(heading)
    for paragraph in paragraphs:
        page.paragraph(str(paragraph))


def in_currency(study: Study, label: str) -> str:
    currency = caption(study.settings.currency, 20)
    return f"{caption(label, 50)} ({currency})" if currency else caption(label, 50)


def _iso_risk_chart(result: IsoRiskResult, table: Table) -> Chart:
    design, *others = result.curves
    series = {
        "Proposal": np.array([result.optimum]),
        "Today's book limits": np.array([result.today]),
        "Capital used up" if design is None else f"Correlation {fixed(design, 2)} (design)": result.curves[design],
        **{f"Correlation {fixed(other or 0, 2)}": result.curves[other] for other in others},
    }
    series = {label: points for label, points in series.items() if not np.isnan(points).all()}
    rows = tuple(
        (x, *(y if other == label else None for other in series))
        for label, points in series.items()
        for x, y in _with_gaps(points)
    )
    across, up = (in_currency(result.limits.study, f"Limit of {axis.portfolio}") for axis in result.plane.axes)
    columns = Column("x", across), *(Column(label, label) for label in series)
    return Chart(Table("Iso-risk curves", columns, rows, table.scale, note=table.note), "scatter", up)


def _with_gaps(points: Floats) -> list[tuple[Value, Value]]:
    """One blank point between the pieces of a curve."""
    drawn = np.flatnonzero(~np.isnan(points[:, 0]))
    kept = np.union1d(drawn, drawn[:-1] + 1)
    return [(None, None) if np.isnan(x) else (x, y) for x, y in points[kept].tolist()]
