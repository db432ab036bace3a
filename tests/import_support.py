"""Foreign files, and the two ways in which they are read: as a table of a study, and by `limitdesk import`."""

import openpyxl

from limitdesk import read_study
from limitdesk.cli import main

HIERARCHY = "portfolio,parent\nBank,\nAlpha,Bank\nBeta,Bank\n"
POSITIONS = "instrument,Alpha,Beta\nNORD,10,\nSUED,,20\n"


def folder_of(path, **tables):
    path.mkdir(exist_ok=True)
    for name, text in ({"portfolios": HIERARCHY} | tables).items():
        (path / f"{name}.csv").write_text(text, encoding="utf-8")
    return path


def workbook_of(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def run(command, study, data, *options):
    """The exit status, and the study that the command wrote."""
    target = data.with_name(f"after {len(list(data.parent.iterdir()))}.limitdesk")
    status = main([command, str(study), str(data), str(target), *map(str, options)])
    return status, target


def imported(tmp_path, text, *options, name="data.csv", **tables):
    (data := tmp_path / name).write_text(text, encoding="utf-8")
    status, target = run("import", folder_of(tmp_path / "study", **tables), data, *options)
    assert status == 0
    return read_study(target)


def notes(study):
    return "\n".join(map(str, study.import_warnings))
