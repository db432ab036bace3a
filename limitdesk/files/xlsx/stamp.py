"""What an exported workbook records of its origin."""

from datetime import datetime

from openpyxl import Workbook
from openpyxl.packaging.custom import StringProperty

from limitdesk.files.fingerprint import fingerprint
from limitdesk.study import Study
from limitdesk.version import VERSION


def stamp(workbook: Workbook, study: Study) -> str:
    """Put version, time and fingerprint into the workbook's properties. Returns them as a line for a sheet."""
    now, digest = datetime.now().astimezone(), fingerprint(study)
    facts = {"LimitDesk version": VERSION, "Exported": now.isoformat(timespec="seconds"), "Study fingerprint": digest}
    line = f"LimitDesk {VERSION}  ·  Exported {now:%Y-%m-%d %H:%M} UTC{now:%z}  ·  Study fingerprint {digest}"
    workbook.properties.creator, workbook.properties.description = "LimitDesk", line
    for name, value in facts.items():
        workbook.custom_doc_props.append(StringProperty(name, value))  # type: ignore[attr-defined]
    return line
