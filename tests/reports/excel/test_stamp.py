from datetime import datetime

from openpyxl import load_workbook

import limitdesk
from limitdesk.exports import write_limit_sheet
from limitdesk.files.fingerprint import fingerprint
from limitdesk.version import VERSION


def test_a_sheet_leads_back_to_its_study(tmp_path):
    limitdesk.write_study(limitdesk.example_study("business-lines"), tmp_path / "study.limitdesk")
    study = limitdesk.read_study(tmp_path / "study.limitdesk")
    write_limit_sheet(limitdesk.design_limits(study), tmp_path / "limits.xlsx")
    workbook = load_workbook(tmp_path / "limits.xlsx")
    facts = {each.name: each.value for each in workbook.custom_doc_props}
    assert (facts["LimitDesk version"], facts["Study fingerprint"]) == (VERSION, fingerprint(study))
    line = workbook["Limits"].cell(workbook["Limits"].max_row, 1).value
    for fact in (VERSION, fingerprint(study), f"{datetime.fromisoformat(facts['Exported']):%Y-%m-%d %H:%M UTC%z}"):
        assert fact in line
    assert {workbook.properties.description, *(sheet.oddHeader.right.text for sheet in workbook)} == {line}
