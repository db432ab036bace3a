"""The worker's part of importing."""

from pathlib import Path

from limitdesk.files.ambiguity import AmbiguousInputError
from limitdesk.files.importing import mapped_import
from limitdesk.files.importing.mapping import ColumnMapping
from limitdesk.files.importing.previews import Preview, previews
from limitdesk.files.importing.refresh import Delivery
from limitdesk.files.units.agreement import UnitInDoubt
from limitdesk.progress import Progress
from limitdesk.study import Study


def preview(
    study: Study, paths: list[Path], remembered: list[ColumnMapping], encoding: str | None, *, progress: Progress
) -> list[Preview]:
    return previews(study, paths, remembered, encoding, with_labels=True)


def read_mapped(study: Study, choices: list[mapped_import.Choice], *, progress: Progress) -> Delivery:
    return _sure_of_unit(mapped_import.read_mapped(study, choices))


def read_fresh(
    study: Study, path: Path, remembered: list[ColumnMapping], options: dict[str, str], *, progress: Progress
) -> Delivery:
    return _sure_of_unit(mapped_import.read_fresh(study, path, remembered, **options))


def _sure_of_unit(delivery: Delivery) -> Delivery:
    if doubts := [fault for fault in delivery.read.import_warnings if isinstance(fault, UnitInDoubt)]:
        raise AmbiguousInputError(doubts, "unit")
    return delivery
