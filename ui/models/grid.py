"""Any of the study's grids as a table. Correlations are coloured and mirrored."""

from dataclasses import replace

from limitdesk.files.schema import WITH_PARENTS
from limitdesk.formats import Kind, fixed
from limitdesk.study import Grid, Study, edits
from limitdesk.study.peer_mix import PEER_TABLES, rows_by_bank
from limitdesk.study.rating_edits import grades, outcomes
from limitdesk.study.study import GRIDS, INSTRUMENT_FIGURES, Axis

from .. import theme
from ..figures import Figures
from .base import AMOUNT, NUMBER, ROOT, Cell, Index, StudyModel, Typed, input_cell, parsed_number

RATE = replace(NUMBER, kind=Kind.RATE)
RATE_TABLES = ("returns", "migration", "forward_curves", *PEER_TABLES)
AMOUNT_TABLES = ("pnl", "plans", "usage")


class GridModel(StudyModel):
    """It has a row or column for every book and instrument, also where the grid has none yet."""

    def __init__(self, figures: Figures, table: str) -> None:
        super().__init__(figures.document)
        self.figures, self.table, self.layout = figures, table, GRIDS[table]
        self._field = AMOUNT if table in AMOUNT_TABLES else NUMBER
        self.grid = Grid()
        self.rows: list[str] = []
        self.columns: list[str] = []
        self._estimate: Grid | None = None
        figures.changed.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        study, risk = self.document.study, self.figures.risk
        grid = study.grid(self.table)
        rows = _names(study, self.table, self.layout.rows, grid.rows + grid.columns * self.layout.symmetric)
        columns = rows if self.layout.symmetric else _names(study, self.table, self.layout.columns, grid.columns)
        if self.layout.columns is Axis.OUTCOME:
            columns = outcomes(study, grid)
        estimated = self.table == "book_correlations" and not grid and risk and risk.source != "limits"
        books = risk.study.hierarchy.books if risk else ()
        self._estimate = Grid(books, books, risk.book_correlations) if risk and estimated else None
        if self.table == "peer_mix":  # a bank with returns gets a row to fill in
            listed = rows_by_bank(grid)
            rows += [bank for bank in study.peer_returns.columns if bank not in listed]
        resized = (len(rows), len(columns)) != (len(self.rows), len(self.columns))
        if resized:
            self.beginResetModel()
        self.grid, self.rows, self.columns = grid, rows, columns
        self.endResetModel() if resized else self.redraw()

    @property
    def is_estimate(self) -> bool:
        return self._estimate is not None

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def header(self, section: int) -> Cell:
        name = self.columns[section]
        if self.layout.columns is Axis.FIGURE:
            return Cell(name.replace("_", " ").capitalize())
        return Cell(name, help=name, in_unit=self._field is AMOUNT)

    def row_header(self, section: int) -> str:
        name = self.rows[section]
        return "    " * self.document.study.hierarchy.depth.get(name, 0) + name if self.table == "plans" else name

    def describe(self, index: Index) -> Cell:
        row, column = self.rows[index.row()], self.columns[index.column()]
        grid = self._estimate or self.grid
        value = grid.cell(row, column)
        if value is None and self.layout.symmetric:
            value = grid.cell(column, row)
        if not self.table.endswith("correlations"):
            is_rate = self.table in RATE_TABLES or (self.layout.columns is Axis.FIGURE and column != "price")
            field = RATE if is_rate else self._field
            short = None if value is None else input_cell(field, float(f"{value:.{4 if is_rate else 9}g}")).text
            if value is not None and self.table in PEER_TABLES:  # columns of like figures, so with equal decimals
                short = fixed(100 * value, 1 if self.table == "peer_mix" else 2) + "%"
            elif value is not None and self.layout.rows is Axis.RATING and round(value, 4) == round(value, 12):
                short = fixed(100 * value, 2) + "%"
            return input_cell(field, value, short)
        if row == column and value in (None, 1):
            return Cell("1", colour=theme.MUTED, background=theme.PANEL)
        if value is None:
            return input_cell(NUMBER, None)
        cell = input_cell(NUMBER, value, fixed(value, 2))
        cell.background, cell.help = theme.correlation_colour(value), f"{row} with {column}: {value:.4f}"
        if self._estimate:
            cell.typed, cell.colour, cell.outdated = fixed(value, 4), None, not self.figures.current_risk
        return cell

    def edited(self, study: Study, cells: Typed) -> Study:
        places = {(self.rows[index.row()], self.columns[index.column()]): text for index, text in cells}
        values = {place: parsed_number(text, self.table, *place, self._field) for place, text in places.items()}
        if self._estimate:  # the first typed figure starts the user's own matrix from the estimates
            kept = self._estimate.without(*[set(self._estimate.rows) - set(self.rows)] * 2)
            study = edits.set_grid(study, self.table, kept)
        if self.table == "migration":  # the order of its columns has a meaning, which typing must not upset
            study = edits.set_grid(
                study, self.table, Grid(self.rows, self.columns, self.grid.take(self.rows, self.columns))
            )
        return edits.set_cells(study, self.table, values)


def _names(study: Study, table: str, axis: Axis, present: tuple[str, ...]) -> list[str]:
    known = {Axis.BOOK: study.hierarchy.books, Axis.INSTRUMENT: study.instrument_names, Axis.FIGURE: INSTRUMENT_FIGURES}
    if table in WITH_PARENTS:
        known[Axis.BOOK] = study.hierarchy.names
    elif axis is Axis.RATING:
        known[axis] = tuple(grades(study))
    elif axis is Axis.LOAN and grades(study):
        known[axis] = tuple(loan.name for loan in study.loans if loan.rating)
    return list(dict.fromkeys([*known.get(axis, ()), *present]))
