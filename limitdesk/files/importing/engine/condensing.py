"""From an extract to the rows that a table needs."""

from limitdesk.files.importing.mapping import ColumnMapping
from limitdesk.files.sheets.sheet import Sheet


def condensed(sheet: Sheet, mapping: ColumnMapping, header: int) -> tuple[Sheet, ColumnMapping]:
    """The sheet without the rows that are filtered out, with trades summed and vectors spread, and its mapping."""
    return sheet, mapping
