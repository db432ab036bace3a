"""A workbook to bytes. openpyxl's own way goes through temporary files, which fail obscurely on a full disk."""

import io
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook
from openpyxl.drawing.spreadsheet_drawing import SpreadsheetDrawing
from openpyxl.utils import get_column_letter
from openpyxl.worksheet._writer import WorksheetWriter
from openpyxl.writer.excel import ExcelWriter

from limitdesk.arrays import Floats

from .cells import Formula

_ROW_END = b"</row>"
_FORMULA_CELL = re.compile(rb'<c r="(\w+)"([^>]*)>(<f>[^<]*</f>)(?:<v ?/>|<v></v>)')


@dataclass(frozen=True)
class NumberBlock:
    """These numbers continue the rows below a sheet's header. As openpyxl's cells they take ten times as long."""

    values: Floats
    first_column: int  # from 1
    styles: Sequence[int]  # by column

    def rows(self) -> Iterator[bytes]:
        starts = [f'<c r="{get_column_letter(self.first_column + place)}' for place in range(len(self.styles))]
        styles = [f'" s="{style}"' for style in self.styles]
        for row, values in enumerate(self.values, 2):
            number = str(row)
            cells = [
                f"{start}{number}{style}><v>{value!r}</v></c>"
                if math.isfinite(value)
                else f'{start}{number}{style} t="inlineStr"><is><t>{value}</t></is></c>'
                for start, style, value in zip(starts, styles, values.tolist(), strict=True)
                if not math.isnan(value)
            ]
            yield "".join(cells).encode("ascii")


def workbook_bytes(workbook: Workbook, blocks: Mapping[str, NumberBlock] | None = None) -> bytes:
    """`blocks` go by the title of their sheet."""
    buffer = io.BytesIO()
    with ZipFile(buffer, "w", ZIP_DEFLATED, compresslevel=3) as package:
        _Writer(workbook, package, blocks or {}).write_data()
    return buffer.getvalue()


class _Writer(ExcelWriter):
    def __init__(self, workbook: Workbook, package: ZipFile, blocks: Mapping[str, NumberBlock]) -> None:
        super().__init__(workbook, package)
        self._package, self._blocks = package, blocks

    def write_worksheet(self, ws: Any) -> None:
        ws._drawing = SpreadsheetDrawing()
        ws._drawing.charts, ws._drawing.images = ws._charts, ws._images
        writer: Any = WorksheetWriter(ws, io.BytesIO())
        writer.write()
        ws._rels = writer._rels
        self.manifest.append(ws)
        xml = _with_values(writer.read(), ws)
        with self._package.open(ws.path[1:], "w") as part:
            if (block := self._blocks.get(ws.title)) is None:
                part.write(xml)
                return
            header, *labels, end = xml.split(_ROW_END)
            part.write(header + _ROW_END)
            for label, numbers in zip(labels, block.rows(), strict=True):
                part.write(label + numbers + _ROW_END)
            part.write(end)


def _with_values(xml: bytes, sheet: Any) -> bytes:
    """openpyxl leaves every formula's value empty."""

    def filled(cell: re.Match[bytes]) -> bytes:
        formula = sheet[cell[1].decode("ascii")].value
        assert isinstance(formula, Formula), "formulas are written with set_formula"
        value = formula.value
        kind, shown = (b' t="str"', escape(value)) if isinstance(value, str) else (b"", repr(float(value)))
        return b'<c r="%b"%b%b>%b<v>%b</v>' % (cell[1], cell[2], kind, cell[3], shown.encode("utf-8"))

    return _FORMULA_CELL.sub(filled, xml) if b"<f>" in xml else xml
