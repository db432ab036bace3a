"""A foreign layout, described by what each of its headings stands for."""

import json
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any

from limitdesk.faults import Fault, InputError, listed, refuse
from limitdesk.files.schema import ROW_TABLES, SCENARIO, by_key
from limitdesk.files.sheets.decoding import encoding_named
from limitdesk.files.sheets.sheet import Cell, Sheet, address, text_of
from limitdesk.files.tables.headings import heading_key
from limitdesk.files.tables.layout import filled_rows
from limitdesk.files.tables.levels import LEVEL_HEADINGS
from limitdesk.files.tables.long_form import LONG_FORMS, long_headings
from limitdesk.files.tables.notation import number_readings
from limitdesk.files.text.dates import ORDERS
from limitdesk.files.text.names import key
from limitdesk.files.text.numbers import MARKS
from limitdesk.study.study import GRIDS, INSTRUMENT_FIGURES, Axis

from .refresh import IMPORTABLE

LEFT_OUT, SERIES = "", "series"  # a series is a column of figures that keeps its own heading
TRADE, VECTOR = "trade", "vector"  # rows of one book are summed over trades; a vector is a cell with a whole P&L
TOP_ROWS = 60

_LEVELS = tuple(f"level {number}" for number in range(1, 9))


@dataclass(frozen=True)
class ColumnMapping:
    """A column mapping says what each column of a foreign layout stands for.

    Columns go by heading, so it also fits a later file with other title rows or another order.
    """

    table: str
    sheet: str
    roles: dict[str, str]  # by heading
    decimal_mark: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    only: dict[str, list[str]] = field(default_factory=dict)  # by heading, the values of the rows to keep

    @property
    def needed(self) -> list[str]:
        return [heading for heading, role in self.roles.items() if role not in (LEFT_OUT, SERIES)]

    def role_of(self, heading: str) -> str | None:
        """None for a new heading, unless it can be one more series."""
        return self._by_folded.get(_folded(heading), SERIES if SERIES in self.roles.values() else None)

    @cached_property
    def _by_folded(self) -> dict[str, str]:
        return {_folded(heading): role for heading, role in self.roles.items()}

    def supersedes(self, other: "ColumnMapping") -> bool:
        same_headings = self._by_folded.keys() == other._by_folded.keys()
        return same_headings and (self.sheet == other.sheet or self.table == other.table)

    def header_in(self, sheet: Sheet) -> int | None:
        """The first row with every needed heading and at least half of all the headings."""
        needed, known = set(map(_folded, self.needed)), set(map(_folded, self.roles))
        for row in range(min(TOP_ROWS, len(sheet.rows))):
            found = set(map(_folded, headings(sheet, row)))
            if needed <= found and 2 * len(found & known) >= len(known) and any(sheet.rows[row]):
                return row
        return None

    def applied(self, sheet: Sheet, header: int) -> Sheet:
        """The sheet under the table's own headings. Cells keep their addresses, for messages."""
        self.check()
        rows: list[list[Cell]] = [
            list(cells) if row > header else [""] * len(cells) for row, cells in enumerate(sheet.rows)
        ]
        merged = [span for span in sheet.merged if span[0][0] > header]
        warnings = [replace(fault, table=self.table) for fault in sheet.warnings]
        result = replace(
            sheet, table=self.table, rows=rows, merged=merged, errors=[], warnings=warnings, grave=[], header=header
        )
        given = _header_cells(sheet, header)
        for column, heading in enumerate(headings(sheet, header)):
            if role := self.role_of(heading):
                # The reader must still see that a heading is in percent.
                rows[header][column] = given[column] if role == SERIES else role + " %" * ("%" in heading)
                continue
            if role is None and given[column] != "":
                result.warn("is not in the mapping and is left out", (header, column), column=heading)
            for cells in rows:
                cells[column] = ""
        return result

    def check(self) -> None:
        """Raises InputError unless the roles make a table."""
        labels, chosen = roles_of(self.table), Counter(self.roles.values())
        problems = [
            f"'{labels[r]}' is chosen for {n} columns"
            for r, n in chosen.items()
            if n > 1 and r not in (LEFT_OUT, SERIES)
        ]
        forms = _forms(self.table)
        if not any(set(form) <= set(chosen) for form in forms):
            options = ", or else for ".join(listed([f"'{labels[role]}'" for role in form]) for form in forms)
            problems.append(f"choose columns for {options}")
        elif SERIES in chosen and len(set(chosen) - {LEFT_OUT, SERIES, TRADE}) > 1:
            problems.append(f"beside '{labels[SERIES]}', only the column that names the rows can be chosen")
        elif "parent" in chosen and set(chosen) & {"path", *_LEVELS}:
            problems.append("choose either a column of parents, or levels or a path")
        if problems:
            raise InputError(Fault(problem, self.table) for problem in problems)


def roles_of(table: str) -> dict[str, str]:
    """What a column can be in this table, with its label."""
    if table in ROW_TABLES:
        roles = {heading: each.label for heading, each in ROW_TABLES[table].columns.items()}
        if table == "portfolios":
            roles = {role: role for role in ("portfolio", "parent", "path", *_LEVELS)} | roles
    elif GRIDS[table].columns is Axis.FIGURE:
        roles = {role: role for role in ("instrument", *INSTRUMENT_FIGURES)}
    else:
        roles = {role: role for form in _forms(table) for role in form} | {SERIES: "Figures under this name"}
        roles |= {"scenario": "scenario"} if table in ("pnl", "returns") else {}
        roles |= {TRADE: "Trade, to be summed"} if table in ("pnl", "positions") else {}
    return {LEFT_OUT: "Leave out"} | {role: label[0].upper() + label[1:] for role, label in roles.items()}


def suggested_roles(table: str, given: list[str]) -> dict[str, str]:
    """Only headings that the reader would know anyway; the user sees and confirms them."""
    offered = roles_of(table)
    known = {key(role): role for role in offered if role not in (LEFT_OUT, SERIES)}
    if table in LONG_FORMS:
        known |= long_headings(table, LONG_FORMS[table]) | dict.fromkeys(
            SCENARIO if "scenario" in offered else (), "scenario"
        )
    if table in ROW_TABLES:
        known |= by_key(ROW_TABLES[table].columns)
    roles = {heading: known.get(heading_key(heading), LEFT_OUT) for heading in given}
    levels = [heading for heading in given if key(heading) in LEVEL_HEADINGS]
    if table == "portfolios" and len(levels) > 1 and not {"parent", "path"} & set(roles.values()):
        ranks = list(LEVEL_HEADINGS)
        roles |= dict(zip(sorted(levels, key=lambda heading: ranks.index(key(heading))), _LEVELS, strict=False))
    if SERIES in offered and set(roles.values()) <= {LEFT_OUT, GRIDS[table].rows.value, "scenario"}:
        return {heading: role or SERIES for heading, role in roles.items()}
    return roles


def roles_with(table: str, given: list[str], chosen: Mapping[str, str]) -> dict[str, str]:
    """The suggested roles, changed by those typed for some headings. Raises InputError."""
    offered = {key(role): role for role in roles_of(table)}
    spelled = {_folded(heading): heading for heading in given}
    faults = [
        Fault(f"is not a heading; the header row has {listed([repr(h) for h in given])}", table, column=heading)
        for heading in chosen
        if _folded(heading) not in spelled
    ]
    roles = listed(list(filter(None, offered.values())), 40).replace(" and ", " or ")
    faults += [
        Fault(f"must be {roles}, not '{r}'", table, column=h) for h, r in chosen.items() if key(r) not in offered
    ]
    refuse(faults)
    typed = {spelled[_folded(heading)]: offered[key(role)] for heading, role in chosen.items()}
    taken = set(typed.values()) - {LEFT_OUT, SERIES}
    # A column's own choice ends the suggestion for another, and a list has no series.
    stale = taken | {SERIES} if len(taken - {TRADE}) > 1 or SERIES in typed.values() else taken
    suggested = suggested_roles(table, [heading for heading in given if heading not in typed])
    return {h: typed.get(h, LEFT_OUT if suggested.get(h) in stale else suggested.get(h, LEFT_OUT)) for h in given}


def headings(sheet: Sheet, row: int) -> list[str]:
    """A distinct name for each column."""
    seen: Counter[str] = Counter()
    names = []
    for column, cell in enumerate(_header_cells(sheet, row)):
        name = text_of(cell) or f"Column {address((0, column))[:-1]}"
        seen[_folded(name)] += 1
        names.append(name if seen[_folded(name)] == 1 else f"{name} ({seen[_folded(name)]})")
    return names


def likely_header(sheet: Sheet) -> int:
    """The first of the top rows with the most words."""

    def words(row: int) -> int:
        return sum(isinstance(cell, str) and cell != "" and not number_readings(cell) for cell in sheet.rows[row][:50])

    return max(filled_rows(sheet)[:TOP_ROWS], key=words, default=0)


def to_json(mappings: list[ColumnMapping]) -> str:
    return json.dumps([asdict(mapping) for mapping in mappings])


def from_json(text: str) -> list[ColumnMapping]:
    """Without those that this version cannot apply."""
    mappings = []
    with suppress(ValueError, TypeError):
        for entry in json.loads(text):
            with suppress(ValueError, TypeError):
                mappings.append(from_entry(entry))
    return mappings


def from_entry(entry: Any) -> ColumnMapping:
    """Raises ValueError with a message for the user, or TypeError."""
    mapping = ColumnMapping(**entry)
    if not isinstance(mapping.roles, dict) or not isinstance(mapping.encoding or "", str):
        raise TypeError
    if mapping.table not in IMPORTABLE:
        raise ValueError(f"'{mapping.table}' is no table that can be imported")
    offered = roles_of(mapping.table)
    if wrong := [f"'{role}'" for role in mapping.roles.values() if role not in offered]:
        raise ValueError(f"{mapping.table} has no role {listed(wrong)}")
    if mapping.decimal_mark not in (None, *MARKS) or mapping.date_order not in (None, *ORDERS):
        raise ValueError("decimal_mark is '.' or ',', and date_order is 'dmy' or 'mdy'")
    return replace(mapping, encoding=mapping.encoding and encoding_named(mapping.encoding))


def _forms(table: str) -> list[tuple[str, ...]]:
    """The sets of roles, one of which a mapping must have."""
    if table == "portfolios":
        return [("portfolio",), ("path",), _LEVELS[:2]]
    if table in ROW_TABLES:
        return [ROW_TABLES[table].needed]
    if GRIDS[table].columns is Axis.FIGURE:
        return [("instrument",)]
    forms: list[tuple[str, ...]] = [LONG_FORMS[table]] if table in LONG_FORMS else []
    forms.append((GRIDS[table].rows.value, SERIES))
    forms += [("portfolio", SERIES), ("portfolio", VECTOR)] if table == "pnl" else []
    return forms + [("scenario", *form[1:]) for form in forms[:2] if table in ("pnl", "returns")]


def _header_cells(sheet: Sheet, row: int) -> list[Cell]:
    cells = sheet.rows[row][: sheet.lengths[row] if sheet.lengths else None]
    for (top, column), (bottom, _) in sheet.merged:
        if top < row <= bottom:
            cells[column] = sheet.rows[top][column]
    return cells


def _folded(heading: str) -> str:
    return "".join(heading.casefold().split())
