"""Writes the third-party notices from the wheels' own licence files, and refuses code that only the GPL covers."""

import json
import re
from collections.abc import Iterator
from email import message_from_string
from pathlib import Path
from typing import NamedTuple

from ..messages import SetupError
from . import layout

TEXTS = Path(__file__).with_name("licences")
LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice|legal code", re.IGNORECASE)
QT_PACKAGES = ("pyside6_essentials", "shiboken6")  # their wheels hold only the commercial terms


class Package(NamedTuple):
    name: str
    version: str
    licence: str
    bundled: list[tuple[str, str]]  # the name and licence of each part that it declares
    texts: list[Path]


def write(folder: Path, version: str, python: str) -> None:
    site = folder / layout.PACKAGES
    packages = [_read(info) for info in sorted(site.glob("*.dist-info")) if not info.name.startswith("limitdesk-")]
    _refuse_gpl(packages)
    qt = next(package.version for package in packages if package.name.lower() == "shiboken6")
    sections = [
        _text(TEXTS / "preface.txt").format(
            version=version,
            qt=qt,
            qt_series=".".join(qt.split(".")[:2]),
            python=python,
            packages="\n".join(f"  {each.name} {each.version}: {each.licence}" for each in packages),
        ),
        *(_section(name, _text(TEXTS / f"{name}.txt")) for name in ("LGPL-3.0", "GPL-3.0")),
        _section(f"Python {python}", _text(folder / layout.RUNTIME / "LICENSE.txt")),
    ]
    for package in packages:
        title = f"{package.name} {package.version}"
        if package.bundled:
            sections.append(_section(f"{title}: parts", "\n".join(": ".join(part) for part in package.bundled)))
        sections += [_section(f"{title}: {path.name}", _text(path)) for path in package.texts]
    for path in _licence_files(site):
        if not path.relative_to(site).parts[0].endswith(".dist-info"):
            sections.append(_section(path.relative_to(site).as_posix(), _text(path)))
    (folder / layout.NOTICES).write_text("\n\n".join(sections) + "\n", encoding="utf-8-sig", newline="\r\n")


def needs_gpl(licence: str) -> bool:
    """Whether no choice that it offers avoids the GPL. GCC's exception frees its run-time library from it."""
    text = re.sub(r"\S+ WITH GCC-exception\S*", "free", licence)

    def verdict(flat: str) -> str:
        bound = all(re.search(r"(?<!L)GPL|GNU (Affero )?General Public", choice) for choice in flat.split(" OR "))
        return "GPL" if bound else "free"

    while (flatter := re.sub(r"\(([^()]*)\)", lambda group: verdict(group[1]), text)) != text:
        text = flatter
    return verdict(text) == "GPL"


def _refuse_gpl(packages: list[Package]) -> None:
    for package in packages:
        for part, licence in [(package.name, package.licence), *package.bundled]:
            if needs_gpl(licence):
                raise SetupError(f"{package.name} cannot be shipped: {part} is under {licence}.")


def _read(info: Path) -> Package:
    fields = message_from_string(_text(info / "METADATA"))
    classified = [line.rpartition(":: ")[2] for line in fields.get_all("Classifier", []) if line.startswith("License")]
    licence = fields["License-Expression"] or " OR ".join(classified) or fields.get("License", "").partition("\n")[0]
    if info.name.lower().startswith(QT_PACKAGES):
        return Package(fields["Name"], fields["Version"], licence, [], [])
    texts = _licence_files(info)
    if not texts:
        raise SetupError(f"{fields['Name']} cannot be shipped: its wheel has no licence text.")
    return Package(fields["Name"], fields["Version"], licence or "see below", list(_bundled(info, texts)), texts)


def _bundled(info: Path, texts: list[Path]) -> Iterator[tuple[str, str]]:
    """From blocks like numpy's in a licence file, and from a CycloneDX bill of materials."""
    for path in texts:
        yield from re.findall(r"^Name: (.+)\n(?:\S.*\n)*?License: (.+)", _text(path), re.MULTILINE)
    for path in sorted(info.glob("sboms/*.json")):
        for part in json.loads(_text(path)).get("components", []):
            names = [
                each.get("expression") or each["license"].get("id") or each["license"]["name"]
                for each in part.get("licenses", [])
            ]
            yield part["name"], " OR ".join(names) or "not stated"


def _licence_files(folder: Path) -> list[Path]:
    files = (path for path in folder.rglob("*") if path.is_file() and path.suffix not in (".py", ".pyc"))
    return sorted(path for path in files if LICENCE_FILE.search(path.relative_to(folder).as_posix()))


def _section(title: str, text: str) -> str:
    return f"{'=' * 78}\n{title}\n{'=' * 78}\n\n{text}"


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace").strip("\n")
