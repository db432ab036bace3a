"""Tables for the terminal."""

import textwrap

from .table import Table, without_blank_columns

WIDTH = 118


def paragraph(text: str) -> str:
    return textwrap.fill(text, WIDTH)


def table_text(table: Table) -> str:
    """Columns without an entry are left out."""
    table = without_blank_columns(table) if table.rows else table
    lines = [[column.label for column in table.columns]]
    for index, row in enumerate(table.rows):
        cells = [table.text(value, column) for value, column in zip(row, table.columns, strict=True)]
        lines.append(["  " * table.depth(index) + cells[0], *cells[1:]])
    widths = [max(len(cell) for cell in column) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(
        "  ".join(
            cell.rjust(width) if column.is_figure else cell.ljust(width)
            for cell, width, column in zip(line, widths, table.columns, strict=True)
        ).rstrip()
        for line in lines
    )
