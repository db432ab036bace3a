"""Faults name tables and columns as files do; the window calls them by their labels."""

import re

from limitdesk.faults import Fault
from limitdesk.study.portfolio import COLUMNS
from limitdesk.study.settings import SETTINGS
from limitdesk.study.strategy import RECORD_FIELDS
from limitdesk.study.study import GRIDS

FIELDS = SETTINGS | COLUMNS | {name: field for fields in RECORD_FIELDS.values() for name, field in fields.items()}
LABELS = (
    {"portfolios": "Hierarchy", "profit_points": "Profit points", "any_use": "Any use", "full_use": "Full use"}
    | {name: table.label for name, table in GRIDS.items()}
    | {name: field.label for name, field in FIELDS.items()}
)
# Plain words such as "limit" read well as they are.
CODE_NAMES = re.compile(rf"(?<![\w'])({'|'.join(name for name in LABELS if '_' in name or name == 'pnl')})(?![\w'])")


def phrased(fault: Fault) -> str:
    message = CODE_NAMES.sub(lambda found: "P&L" if found[0] == "pnl" else LABELS[found[0]].lower(), fault.message)
    if fault.table == "settings":
        place = ["Settings", LABELS.get(fault.row, fault.row)]
    else:
        column = fault.column if fault.table in GRIDS else LABELS.get(fault.column, fault.column.capitalize())
        place = [LABELS.get(fault.table, fault.table.capitalize()), fault.row, column]
    where = ", ".join(filter(None, place))
    return f"{where}: {message}" if where else message
