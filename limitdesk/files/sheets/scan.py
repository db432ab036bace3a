"""What calamine does not tell about a worksheet, found by a look at the file itself."""

from dataclasses import dataclass, field

from .sheet import Span, Unreadable

DAYS_TO_1904 = 1462
NOT_CALCULATED = Unreadable("is a formula without a saved result; open the workbook in Excel and save it")
ERROR_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


@dataclass
class Scan:
    """A scan holds what the file says of a sheet beyond its values. Rows and columns count from 0."""

    unreadable: dict[tuple[int, int], Unreadable] = field(default_factory=dict)  # calamine gives these as blanks
    merged: list[Span] = field(default_factory=list)
    rows: int = 0  # with the columns, at least enough to tell whether the sheet is too large
    columns: int = 0
    serial_shift: int = 0

    def reach(self, row: int, column: int) -> None:
        self.rows, self.columns = max(self.rows, row + 1), max(self.columns, column + 1)


def error_shown(code: str) -> Unreadable:
    return Unreadable(f"shows the error {code}")
