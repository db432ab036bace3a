"""The two peer tables, with tools for banks, lines and a mix that changes."""

from datetime import date
from functools import partial

from PySide6.QtGui import QAction

from limitdesk.faults import Fault
from limitdesk.study import peer_mix
from limitdesk.study.study import Axis

from ...document.figures import Figures
from ...widgets import action, ask_text
from ..parts.grid_editor import GridEditor

LAYOUTS = {
    "peer_returns": "a column 'date', then a column of returns for each bank",
    "peer_mix": "a column 'bank', a column 'date' if the mix changes, then a column of shares for each line",
}


class PeerEditor(GridEditor):
    """This editor takes a peer table, with tools for banks, lines and a mix that changes."""

    def __init__(self, figures: Figures, table: str) -> None:
        empty = (
            f"This table is empty. In a spreadsheet, lay out {LAYOUTS[table]}.\n"
            f"Copy it with its headings and choose Paste table, or name the sheet {table} in the study's workbook."
        )
        super().__init__(figures, table, empty)

    def own_tools(self) -> list[QAction]:
        self.add_bank = action(self.view, "Add bank", self._add_bank)
        if self.table == "peer_returns":
            return [self.add_bank]
        self.add_line = action(self.view, "Add line", self._add_line)
        later = "Give the selected bank another mix from a date on."
        self.add_change = action(self.view, "Add change", self._add_change, help=later)
        return [self.add_bank, self.add_line, self.add_change]

    def _add_bank(self) -> None:
        name = ask_text(self, "Name of the new bank")
        if name is not None and self.document.edit("Add bank", partial(peer_mix.add_bank, name=name)):
            self.lead_to(Fault("", self.table, name, name))

    def _add_line(self) -> None:
        name = ask_text(self, "Name of the business line, spelled like its book")
        if name is not None and self.document.edit("Add line", partial(peer_mix.add_line, name=name)):
            self.lead_to(Fault("", self.table, column=name))

    def _add_change(self) -> None:
        if not self.view.currentIndex().isValid():
            self.document.refused.emit("Select a cell of the bank whose mix changes.")
            return
        bank, _ = peer_mix.bank_and_start(self.model.rows[self.view.currentIndex().row()])
        if day := self._ask_name(Axis.DATE, f"First day of the new mix of {bank}, such as 2027-01-01"):
            start = date.fromisoformat(day)
            if self.document.edit("Add change", partial(peer_mix.add_mix_change, bank=bank, start=start)):
                self.lead_to(Fault("", self.table, peer_mix.mix_row(bank, start)))
