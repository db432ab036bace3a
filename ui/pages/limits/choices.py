"""The few settings that drive the proposal, in a line above the tree."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from limitdesk.analyses.limits.recommended import recommended, with_recommended
from limitdesk.faults import Fault
from limitdesk.reports.common.labels import in_labels
from limitdesk.reports.limits.wording import offer
from limitdesk.study.settings import SETTINGS

from ... import theme
from ...document.document import Document
from ...numerals import in_words
from ...setting_editor import SettingLine
from ...widgets import Part, button, label, row, tip

WIDTHS = {"capital": 14, "assurance": 7, "max_change": 7, "elasticity": 7, "rounding": 11, "capital_factor": 5}


class Choices(QWidget):
    """These are the settings beside the tree, with an offer to fill those that are not set."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.editors = {name: SettingLine(document, SETTINGS[name]) for name in WIDTHS}
        self.offer = button("Use recommended", lambda: document.edit("Use recommended settings", with_recommended))
        parts: list[Part] = []
        for name, editor in self.editors.items():
            editor.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * WIDTHS[name]) + 8)
            caption = label(SETTINGS[name].label, wrap=False)
            caption.setContentsMargins(8 * bool(parts), 0, 0, 0)
            for each in (caption, editor):
                each.setToolTip(tip(SETTINGS[name].help))
                parts.append(each)
        self.setLayout(row(*parts, None, self.offer))

    def refresh(self, errors: Sequence[Fault]) -> None:
        faulty = {fault.row for fault in errors if fault.table == "settings"}
        for name, editor in self.editors.items():
            editor.refresh()
            palette = editor.palette()
            palette.setColor(palette.ColorRole.Base, theme.FAULTY if name in faulty else theme.PAPER)
            editor.setPalette(palette)
        rows = [row for row in self._document.study.portfolios if (row.expected_profit or 0) > 0]
        idle = " Every book here has its own, on the tab Profit." * bool(rows and all(row.elasticity for row in rows))
        self.editors["elasticity"].setToolTip(tip(SETTINGS["elasticity"].help + idle))
        unset = recommended(self._document.study)
        self.offer.setToolTip(tip(in_words(in_labels(offer(unset)))))
        self.offer.setVisible(bool(unset))
