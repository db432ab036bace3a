"""Why the selected portfolio's limit moves."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QWidget

from limitdesk.analyses.limits.explanation import Explanation
from limitdesk.analyses.limits.ranges import Ranges
from limitdesk.reports.limits.reasons import why
from limitdesk.study.editing import edits

from ...document import jobs
from ...document.figures import Figures
from ...widgets import button, column, heading, prose, scrolling, tip
from ..frame.page_job import PageJob

WIDTH = 44  # characters


class WhyPanel(QWidget):
    """This panel explains one limit: at once from the proposal's prices, and in full after further solves."""

    ranges_changed = Signal()

    def __init__(self, figures: Figures) -> None:
        super().__init__()
        self._figures, self.name = figures, ""
        self._own: PageJob[Explanation] = PageJob(figures, "why", "Explaining the limit", self._answered)
        self._ranges: PageJob[Explanation] = PageJob(figures, "ranges", "Trying other profits", self._answered)
        self._wants_ranges = False
        self.title, self.text, self.hint = heading(""), prose(), prose("", "hint")
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.hand = button("Hand it to its books", self._hand_down)
        self.hand.setToolTip(tip("Raise its books' limits in proportion until they reach the figure, and pin them."))
        self.setLayout(column(scrolling(column(self.title, self.text, self.hand, self.hint, None, margin=4))))
        self.setMinimumWidth(WIDTH * self.fontMetrics().averageCharWidth())

    @property
    def ranges(self) -> Ranges | None:
        return found.ranges if (found := self._ranges.current) else None

    def explain(self, name: str, *, with_ranges: bool) -> None:
        """Without a name it speaks of the top portfolio, and asks the worker for nothing that is not wanted."""
        changed, self.name, self._wants_ranges = name != self.name, name, with_ranges or bool(name)
        if changed:
            self._own.start_again()  # which ends in `_answered` too
        else:
            self._answered()

    def _answered(self) -> None:
        if (result := self._figures.current_limits) and self.isVisible():
            if self.name in result.portfolios:
                self._own.ask(jobs.explain, result, [self.name], False)
            if self._wants_ranges and result.study.settings.profit_error:
                self._ranges.ask(jobs.explain, result, [], True)
        self._show()
        self.ranges_changed.emit()

    def _show(self) -> None:
        figures, own = self._figures, self._own.current
        result = figures.current_limits or (figures.limits if figures.pending else None)
        name = self.name or (result.study.hierarchy.top if result else "")
        known = result is not None and name in result.portfolios
        self.title.setText(f"Why: {name}" if name else "Why")
        self.text.setText("\n\n".join(why(result, name, own, self.ranges)) if result and known else "")
        self.text.setEnabled(figures.current_limits is not None)
        self.hand.setVisible(bool(self._handed))
        if figures.pending or self._own.pending or self._ranges.pending:
            self.hint.setText("Calculating…")
        elif not known:
            self.hint.setText("Once there is a proposal, this says why each limit moves.")
        else:
            choose = "" if self.name else "Select a book or desk to see why its limit moves."
            self.hint.setText(self._own.trouble or self._ranges.trouble or choose)

    @property
    def _handed(self) -> Mapping[str, float]:
        handing = own.handed.get(self.name) if (own := self._own.current) else None
        return handing.limits if handing else {}

    def _hand_down(self) -> None:
        self._figures.document.edit("Hand to its books", partial(edits.set_pins, pins=self._handed))
