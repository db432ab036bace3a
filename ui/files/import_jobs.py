"""The worker's part of importing."""

from pathlib import Path

from limitdesk.files.importing import mapped_import
from limitdesk.files.importing.mapping import ColumnMapping
from limitdesk.files.importing.refresh import Delivery
from limitdesk.progress import Progress
from limitdesk.study import Study


def preview(
    study: Study, path: Path, remembered: list[ColumnMapping], encoding: str | None, *, progress: Progress
) -> list[mapped_import.Preview]:
    return mapped_import.previews(study, path, remembered, encoding)


def read_mapped(study: Study, path: Path, mapping: ColumnMapping, header: int, *, progress: Progress) -> Delivery:
    return mapped_import.read_mapped(study, path, mapping, header)


def read_fresh(
    study: Study, path: Path, remembered: list[ColumnMapping], options: dict[str, str], *, progress: Progress
) -> Delivery:
    return mapped_import.read_fresh(study, path, remembered, **options)
