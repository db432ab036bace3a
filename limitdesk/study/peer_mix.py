"""The rows of `peer_mix`. A dated row is named 'Bank from 2024-01-01', so the table is a grid like any other."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import date

from limitdesk.faults import Fault, InputError

from .grid import Grid
from .study import Study

PEER_TABLES = ("peer_returns", "peer_mix")

_DATED = re.compile(r"(.+) from ([0-9]{4}-[0-9]{2}-[0-9]{2})", re.DOTALL)


def mix_row(bank: str, start: date | None) -> str:
    return f"{bank} from {start.isoformat()}" if start else bank


def bank_and_start(row: str) -> tuple[str, date | None]:
    """A row without a date holds from the beginning."""
    if match := _DATED.fullmatch(row):
        with suppress(ValueError):
            return match[1], date.fromisoformat(match[2])
    return row, None


def rows_by_bank(mix: Grid) -> dict[str, list[tuple[date, str]]]:
    """Each bank's rows with their first days, oldest first."""
    rows: dict[str, list[tuple[date, str]]] = {}
    for row in mix.rows:
        bank, start = bank_and_start(row)
        rows.setdefault(bank, []).append((start or date.min, row))
    return {bank: sorted(found) for bank, found in rows.items()}


def add_bank(study: Study, name: str) -> Study:
    """To both tables. A mix without lines starts with the books."""
    mix = study.peer_mix
    _check_new(name, name in study.peer_returns.columns or name in rows_by_bank(mix), row=name)
    mix = mix.extended([name], () if mix.columns else study.hierarchy.books)
    return replace(study, peer_returns=study.peer_returns.extended(columns=[name]), peer_mix=mix)


def add_line(study: Study, name: str) -> Study:
    _check_new(name, name in study.peer_mix.columns, column=name)
    return replace(study, peer_mix=study.peer_mix.extended(columns=[name]))


def add_mix_change(study: Study, bank: str, start: date) -> Study:
    """A dated row below the one in force until then, starting with its shares."""
    mix, name = study.peer_mix, mix_row(bank, start)
    _check_new(name, name in mix.rows, row=name)
    earlier = [row for day, row in rows_by_bank(mix).get(bank, []) if day < start]
    rows = list(mix.rows)
    rows.insert(mix.row_index[earlier[-1]] + 1 if earlier else len(rows), name)
    sources = [earlier[-1] if row == name and earlier else row for row in rows]
    return replace(study, peer_mix=Grid(rows, mix.columns, mix.take(sources, mix.columns)))


def _check_new(name: str, taken: bool, row: str = "", column: str = "") -> None:
    if taken or not name.strip():
        raise InputError([Fault("is there already" if taken else "a name cannot be empty", "peer_mix", row, column)])
