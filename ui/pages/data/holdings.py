"""The assets and loans that the Monte Carlo model simulates, and the tables that value the loans."""

from functools import partial

from limitdesk.study.editing import edits
from limitdesk.study.study import GRIDS

from ...document.figures import Figures
from ...widgets import button, column, prose, row
from ..frame.page import MARGIN
from ..parts.grid_editor import PASTE, GridEditor
from .holding_editor import HoldingEditor
from .rating_editor import CurveEditor, MigrationEditor
from .tables_tab import TablesTab

HOLDINGS = {  # the hint above the table, and the one inside while it is empty
    "assets": (
        "Holdings whose yearly losses are mostly small and now and then very large.",
        f"No assets yet. Each needs a name, a book, a scale and a tail weight.\nChoose Add asset, or {PASTE}",
    ),
    "loans": (
        "Loans and bonds that may default or change their rating within a year. They also get IRB capital.",
        f"No loans yet. Each needs a name, a book, an EAD, an LGD, and a PD or a rating.\nChoose Add loan, or {PASTE}",
    ),
}
WHEN_EMPTY = {
    "migration": f"Only rated loans need this table.\nChoose Add rating for each, best first, or {PASTE}",
    "forward_curves": "Without curves or loan values, only default loses money.\n"
    f"Add ratings under Migration and choose Add year, or {PASTE}",
    "loan_values": "Rated loans are listed here once Migration has ratings.\n"
    "Leave a loan blank to value it on the forward curves.",
}


class HoldingsTab(TablesTab):
    """This tab edits the assets and loans of the Monte Carlo model, and the tables that value them."""

    title = "Loans and assets"

    def __init__(self, figures: Figures) -> None:
        super().__init__(figures)
        self.editors: dict[str, HoldingEditor | GridEditor] = {
            **{table: HoldingEditor(figures, table, *hints) for table, hints in HOLDINGS.items()},
            "migration": MigrationEditor(figures, "migration", WHEN_EMPTY["migration"]),
            "forward_curves": CurveEditor(figures, "forward_curves", WHEN_EMPTY["forward_curves"]),
            "loan_values": GridEditor(figures, "loan_values", WHEN_EMPTY["loan_values"]),
        }
        self._state = prose("", "hint")
        switch = partial(edits.set_setting, name="model", value="monte_carlo")
        self.switch = button("Use Monte Carlo", partial(self.document.edit, "Use Monte Carlo", switch))
        top = row(self._offer(self.editors), self._state, self.switch, grow=self._state)
        self.setLayout(column(top, self.views, margin=MARGIN, grow=self.views))
        self.document.replaced.connect(self._open_first_filled)

    def refresh(self) -> None:
        study = self.document.study
        for place, table in enumerate(self.editors):
            content = getattr(study, table)
            name, mark = (GRIDS[table].label, " •") if table in GRIDS else (table.capitalize(), f" ({len(content):,})")
            self.views.choice.setItemText(place, name + mark * bool(content))
        list(self.editors.values())[self.views.currentIndex()].refresh()
        simulated = study.settings.model == "monte_carlo"
        self.switch.setVisible(not simulated)
        self._state.setText(
            "Scenarios, seed, copula and correlations are under Settings, Monte Carlo simulation."
            if simulated
            else "These tables enter the risk figures only under the Monte Carlo model."
        )

    def _open_first_filled(self) -> None:
        self.views.setCurrentWidget(self.editors["assets" if self.document.study.assets else "loans"])
