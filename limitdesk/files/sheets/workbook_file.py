"""One workbook to cells."""

import io
import math
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError

from limitdesk.faults import Fault, InputError
from limitdesk.files.size_limits import check_cells, file_bytes, unpacked

from .plain_rows import is_all_real
from .scan import Scan, error_shown
from .scan_ods import scan_ods
from .scan_xls import scan_xls
from .scan_xlsb import scan_xlsb
from .scan_xlsx import scan_xlsx
from .sheet import Cell, Sheet

SUFFIXES = (".xlsx", ".xlsm", ".xltx", ".xltm", ".xlsb", ".xls", ".ods")

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"  # an .xls workbook, or a newer one with a password
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
_ODS_ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:\d+")


class WorkbookFile:
    """A workbook file gives its sheets as cells. The content decides the format, whatever the suffix."""

    def __init__(self, path: Path) -> None:
        self._name, data = path.name, file_bytes(path)
        self._parts: dict[str, bytes] = {}
        self._ods: dict[str, Scan] = {}
        self._xls: list[Scan] = []
        with self._explained():
            if not data.startswith(_COMPOUND_FILE):
                self._open_package(data)
            elif _ENCRYPTED in data:
                raise PasswordError
            else:
                self._xls = scan_xls(data)
                for scan in self._xls:  # calamine fills every sheet on opening
                    check_cells(scan.rows, scan.columns, f"a sheet of {self._name}", "")
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.sheet_names = self._book.sheet_names

    @property
    def properties(self) -> str:
        """Title, comments and the like, as XML."""
        return self._parts.get("docProps/core.xml", self._parts.get("meta.xml", b"")).decode("utf-8", "replace")

    def sheet(self, name: str, table: str) -> Sheet:
        source = f"sheet '{name}'"
        with self._explained():
            scan = self._scan(name)
            check_cells(scan.rows, scan.columns, source, table)
            found = self._book.get_sheet_by_name(name)
            values = found.to_python(skip_empty_area=False)
        rows = [_row(row, bool(self._ods)) for row in values]
        if errors := scan.unreadable:
            rows += [[] for _ in range(len(rows), max(row for row, _ in errors) + 1)]
            width = max(len(rows[0]), max(column for _, column in errors) + 1)
            for cells in rows:
                cells += [""] * (width - len(cells))
            for (row, column), cell in errors.items():
                rows[row][column] = cell
        spans = scan.merged or found.merged_cell_ranges or ()
        merged = [(first, last) for first, last in spans if first[0] < len(rows) and first[1] < len(rows[0])]
        return Sheet(table, source, rows, merged=merged, serial_shift=scan.serial_shift)

    def _open_package(self, data: bytes) -> None:
        with zipfile.ZipFile(io.BytesIO(data)) as package:
            self._parts = unpacked(package, len(data), self._name)
        if b"encryption-data" in self._parts.get("META-INF/manifest.xml", b""):
            raise PasswordError
        if "content.xml" in self._parts:
            self._ods = scan_ods(self._parts.pop("content.xml"))

    def _scan(self, name: str) -> Scan:
        if self._xls:
            return dict(zip(self.sheet_names, self._xls, strict=True))[name]
        if self._ods:
            return self._ods[name]
        return (scan_xlsb if "xl/workbook.bin" in self._parts else scan_xlsx)(self._parts, name)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # damage shows as any of a dozen types, a Rust panic among them
            if isinstance(error, PasswordError):
                raise InputError([Fault(f"{self._name} has a password; save a copy without one")]) from None
            raise InputError(
                [Fault(f"{self._name} is damaged or is not a workbook; save it again as .xlsx")]
            ) from error


def _row(values: list[Any], is_ods: bool) -> list[Cell]:
    """The long rows are a date or a name followed by finite floats, which need no call each."""
    figures = values[1:]
    if is_all_real(figures) and math.isfinite(sum(figures)):
        return [_cell(values[0], is_ods), *figures]
    # A finite float, which less itself is 0, needs no call.
    return [v if type(v) is float and v - v == 0 else _cell(v, is_ods) for v in values]


def _cell(value: object, is_ods: bool) -> Cell:
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if isinstance(value, str):
        return error_shown(value) if is_ods and _ODS_ERROR.fullmatch(value) else value.strip()
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int):
        return float(value)
    return value if isinstance(value, date) else str(value)
