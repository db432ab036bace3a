"""Blocks of cells on the clipboard."""

import atexit
import csv
import io
import json
from collections.abc import Callable, Sequence

from PySide6.QtCore import QMimeData
from PySide6.QtWidgets import QApplication

from limitdesk.faults import Fault, InputError

from .models.base import Cell
from .numerals import Entry, marks_of

OWN = "application/x-limitdesk-cells"  # beside the text: every digit, whatever the notation and the unit


def put(rows: Sequence[Sequence[Cell]]) -> None:
    text, data = io.StringIO(), QMimeData()
    csv.writer(text, dialect="excel-tab", lineterminator="\n").writerows(
        [cell.in_full() for cell in row] for row in rows
    )
    data.setText(text.getvalue())
    data.setData(OWN, json.dumps([[cell.entry() for cell in row] for row in rows]).encode())
    QApplication.clipboard().setMimeData(data)


def block(is_figure: Callable[[int], bool]) -> list[list[Entry]]:
    """The decimal mark is settled by the block's columns of figures, as in a file, or else is the user's."""
    data = QApplication.clipboard().mimeData()
    if data is None:
        return []
    if data.hasFormat(OWN):
        return [[Entry(text, ".", 0) for text in row] for row in json.loads(bytes(data.data(OWN).data()))]
    try:
        rows = [row or [""] for row in csv.reader(io.StringIO(data.text(), newline=""), dialect="excel-tab")]
    except csv.Error:
        raise InputError([Fault("Nothing was pasted: the clipboard holds no block of cells.")]) from None
    figures = {place for place in range(max(map(len, rows), default=0)) if is_figure(place)}
    marks = marks_of(text for row in rows for place, text in enumerate(row) if place in figures)
    if len(marks) > 1:
        message = f"Nothing was pasted: '{marks['.']}' has a decimal point and '{marks[',']}' a decimal comma."
        raise InputError([Fault(message)])
    return [[Entry(text, next(iter(marks), None)) for text in row] for row in rows]


@atexit.register
def _leave_text() -> None:
    """Qt crashes if it deletes clipboard data made in Python after Python has ended."""
    data = QApplication.clipboard().mimeData() if QApplication.instance() else None
    if data is not None and data.hasFormat(OWN):
        QApplication.clipboard().setText(data.text())
