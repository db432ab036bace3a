"""What the features' workbooks share. Like them it loads no openpyxl, so the window can import their writers."""

from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from limitdesk.files.xlsx.text_size import caption
from limitdesk.study import Study

if TYPE_CHECKING:
    from .report import Report


@contextmanager
def saved_report(path: str | PathLike[str], study: Study) -> "Iterator[Report]":
    """An empty report, stamped and saved once it is filled."""
    from .report import Report

    report = Report(Path(path), study)
    yield report
    report.save()


def in_currency(study: Study, label: str) -> str:
    currency = caption(study.settings.currency, 20)
    return f"{caption(label, 50)} ({currency})" if currency else caption(label, 50)
