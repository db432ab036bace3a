"""The worker's part of importing."""

from pathlib import Path

from limitdesk.files import foreign
from limitdesk.files.mapping import ColumnMapping
from limitdesk.files.refresh import Delivery
from limitdesk.progress import Progress
from limitdesk.study import Study


def preview(
    study: Study, path: Path, remembered: list[ColumnMapping], encoding: str | None, *, progress: Progress
) -> list[foreign.Preview]:
    return foreign.previews(study, path, remembered, encoding)


def read_mapped(study: Study, path: Path, mapping: ColumnMapping, header: int, *, progress: Progress) -> Delivery:
    return foreign.read_mapped(study, path, mapping, header)


def read_fresh(
    study: Study, path: Path, remembered: list[ColumnMapping], options: dict[str, str], *, progress: Progress
) -> Delivery:
    return foreign.read_fresh(study, path, remembered, **options)
