"""Awkward studies, and ways to look into the workbooks written for them."""

import os
import shutil
import subprocess
import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from limitdesk import Grid, Portfolio
from support import flat_study

AWKWARD = ("=1+1", "#N/A", "007", "R&D <\"x'> &P", "bell\x07 _x0041_", "東京デスク 📈")


def renamed(study, names):
    """`names` maps old names to new."""
    rows = [
        replace(row, name=names.get(row.name, row.name), parent=names.get(row.parent, row.parent))
        for row in study.portfolios
    ]
    books = [names.get(book, book) for book in study.book_correlations.rows]
    return replace(study, portfolios=tuple(rows), book_correlations=Grid(books, books, study.book_correlations.values))


def awkward_study():
    books = [{"expected_profit": 1.0, "elasticity": 0.5, "owner": f"=owner {name}"} for name in AWKWARD]
    study = flat_study(0.2, books, capital=5.0, title="=P&L\x0b " + "&" * 300, currency='";@&\x01')
    return renamed(study, dict(zip("ABCDEF", AWKWARD, strict=True)))


def deep_study(levels=12):
    """Each level has one book and the next level, all with long names."""
    study = flat_study(-0.05, [{"expected_profit": 1.0, "elasticity": 0.5}] * levels, capital=5.0)
    parents = ["Total", *(f"Level {level} of the global markets and treasury division" for level in range(1, levels))]
    rows = [Portfolio(name, parent) for name, parent in zip(parents, [None, *parents], strict=False)]
    rows += [replace(book, parent=parent) for book, parent in zip(study.portfolios[1:], parents, strict=True)]
    names = {book.name: f"{book.name}: " + "structured and exotic interest rate options " * 2 for book in rows[levels:]}
    return renamed(replace(study, portfolios=tuple(rows)), names)


def table_cells(sheet, first_label="Portfolio"):
    """The cells of the table with this first header, by row name and column label."""
    rows = sheet.iter_rows()
    labels = next([cell.value for cell in row] for row in rows if row[0].value == first_label)
    found = {}
    for row in rows:
        if row[0].value is None:
            break
        found[row[0].value] = dict(zip(labels, row, strict=True))
    return found


def all_text(sheet):
    return "\n".join(cell.value for row in sheet.iter_rows() for cell in row if isinstance(cell.value, str))


def xml_parts(path, folder=""):
    """Parsed, so that a part that is not well-formed fails."""
    with zipfile.ZipFile(path) as archive:
        return [ElementTree.fromstring(archive.read(name)) for name in archive.namelist() if name.startswith(folder)]


def recalculate(paths, folder, form="xlsx"):
    """Has LibreOffice calculate the formulas that lack a value and save the workbooks in the folder, in one call."""
    if not shutil.which("soffice") and "CI" not in os.environ:
        pytest.skip("LibreOffice (soffice) is not installed, so formulas cannot be recalculated")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", form, "--outdir", folder, *paths]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
