"""The changes that make correlations valid, as tables and JSON."""

from collections.abc import Sequence
from dataclasses import asdict

from limitdesk.formats import Kind
from limitdesk.risk.matrices import Repair
from limitdesk.study import Study

from .common.payload import Payload, header
from .common.table import Column, Table


def repair_table(repair: Repair) -> Table:
    columns = (
        Column("first", "Correlation of", Kind.TEXT),
        Column("second", "With", Kind.TEXT),
        Column("typed", "Typed", Kind.NUMBER, decimals=4),
        Column("nearest", "Nearest valid", Kind.NUMBER, decimals=4),
        Column("change", "Change", Kind.NUMBER, signed=True, decimals=4),
    )
    rows = tuple((c.first, c.second, c.typed, c.nearest, c.nearest - c.typed) for c in repair.changes)
    return Table(f"Changes to {repair.table}", columns, rows, note="The valid matrix with the least squared change.")


def repair_payload(study: Study, repairs: Sequence[Repair]) -> Payload:
    return {**header(study), "changes": {each.table: list(map(asdict, each.changes)) for each in repairs}}
