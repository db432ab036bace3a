"""The calculations that several tabs show, each made once."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

from ...document.figures import Figures
from .page_job import PageJob

if TYPE_CHECKING:
    from limitdesk.analyses.assurance import AssuranceResult
    from limitdesk.analyses.review.usage import ReviewResult

    from .frontiers import Frontiers


class SharedJobs:
    """These jobs belong to no tab, so a tab that is built late may find its answer there already."""

    def __init__(self, figures: Figures) -> None:
        self._figures = figures
        self.assurance: PageJob[AssuranceResult] = PageJob(figures, "assurance", "Trying the design")
        self.review: PageJob[ReviewResult] = PageJob(figures, "review", "Reviewing usage")

    @cached_property
    def frontiers(self) -> Frontiers:
        from .frontiers import Frontiers  # only with the first page that draws one

        return Frontiers(self._figures)
