"""The main window: menus, the headline, and the pages."""

from functools import partial

from PySide6.QtCore import QSettings, QSize, Qt
from PySide6.QtGui import QAction, QCloseEvent, QKeySequence
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QMainWindow, QMenu, QProgressBar, QStackedWidget

from limitdesk.analyses.limits import apply_proposal
from limitdesk.example import EXAMPLES
from limitdesk.faults import Fault
from limitdesk.version import VERSION

from . import widgets
from .bars import FaultList, Headline, Notice
from .document import Document
from .figures import Figures
from .files import Files
from .frontiers import Frontiers
from .pages.board import BoardPage
from .pages.capital import CapitalPage
from .pages.constraints import ConstraintsPage
from .pages.guarantee import GuaranteePage
from .pages.hierarchy import HierarchyPage
from .pages.isorisk import IsoRiskPage
from .pages.market import CorrelationsPage, MarketPage
from .pages.page import Page
from .pages.peers import PeersPage
from .pages.performance import PerformancePage
from .pages.positions import PositionsPage
from .pages.reallocation import ReallocationPage
from .pages.risk import RiskPage
from .pages.settings import SettingsPage
from .pages.simulation import SimulationPage
from .pages.welcome import WelcomePage
from .widgets import action, button, caption, column, label, panel, row, styled
from .worker import Worker


class MainWindow(QMainWindow):
    def __init__(self, preferences: QSettings) -> None:
        super().__init__()
        self.document, self.worker, self.notice = Document(self), Worker(self), Notice()
        self.figures = figures = Figures(self.document, self.worker)
        self.files = Files(self, figures, self.notice, preferences)
        self.welcome, self.headline, self.faults = WelcomePage(self.files), Headline(figures), FaultList(figures)
        frontiers = Frontiers(figures)
        pages = [
            HierarchyPage(figures),
            RiskPage(figures, self.files),
            GuaranteePage(figures),
            IsoRiskPage(figures, self.files),
            CapitalPage(figures, self.files, frontiers),
            ReallocationPage(figures, self.files, frontiers),
            PerformancePage(figures, self.files),
            BoardPage(figures, self.files),
            ConstraintsPage(figures),
            PositionsPage(figures),
            MarketPage(figures),
            SimulationPage(figures),
            CorrelationsPage(figures),
            PeersPage(figures, self.files),
            SettingsPage(figures),
        ]
        self.pages: dict[str, Page] = {page.title: page for page in pages}
        self.commands: dict[str, QAction] = {}
        self._lay_out()
        self._add_status()
        self._add_menus()
        self.headline.apply_asked.connect(self.apply_proposal)
        self.headline.export_asked.connect(self.files.export_limit_sheet)
        self.faults.chosen.connect(self.lead_to)
        self.document.refused.connect(self.notice.warn)
        self.document.changed.connect(self.notice.hide)
        self.document.replaced.connect(self._show_study)
        for signal in (figures.changed, self.document.history.cleanChanged, self.files.saved):
            signal.connect(self._refresh)
        self._refresh()
        self.resize(self.screen().availableSize().boundedTo(QSize(1320, 800)))

    def show_page(self, title: str) -> None:
        self._page_list.setCurrentRow(list(self.pages).index(title))

    def lead_to(self, fault: Fault) -> None:
        for page in self.pages.values():
            if page.lead_to(fault):
                self.show_page(page.title)
                page.lead_to(fault)  # again, now that the page can scroll and take the focus
                return

    def apply_proposal(self) -> None:
        if result := self.figures.current_limits:
            self.document.edit("Apply proposal", lambda _: apply_proposal(result))

    def closeEvent(self, event: QCloseEvent) -> None:
        question = "An export is still being written. Close without it?"
        exported = not self.files.is_exporting or widgets.ask(self, question, ["Close anyway"]) is not None
        event.setAccepted(exported and self.files.may_discard())
        if event.isAccepted():
            self.worker.cancelled.emit()
            self.worker.close()

    def _lay_out(self) -> None:
        self._page_list, stack = styled(QListWidget(), "pages"), QStackedWidget()
        for title in self.pages:
            QListWidgetItem(title, self._page_list).setSizeHint(QSize(0, 2 * self.fontMetrics().height() + 4))
        self._page_list.setFixedWidth(self.fontMetrics().horizontalAdvance(max(self.pages, key=len)) + 50)
        self._page_list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for page in self.pages.values():
            stack.addWidget(page)
        self._page_list.currentRowChanged.connect(stack.setCurrentIndex)
        right = column(stack, self.faults, grow=stack)
        body = row(self._page_list, right)
        self._body = panel(body)
        whole = column(self.headline, self.notice, self.welcome, self._body)
        whole.setStretchFactor(self.welcome, 1)
        whole.setStretchFactor(self._body, 1)
        for layout in (right, body, whole):
            layout.setSpacing(0)
        self.setCentralWidget(panel(whole))
        self.headline.hide()
        self._body.hide()

    def _add_status(self) -> None:
        self.activity, self.cancel = label(wrap=False), button("Cancel", self.worker.cancel)
        self.progress = QProgressBar(minimum=0, maximum=0, textVisible=False)
        self.progress.setFixedSize(140, 12)
        self.statusBar().setMinimumHeight(self.cancel.sizeHint().height() + 6)
        for widget in (self.activity, self.progress, self.cancel):
            self.statusBar().addPermanentWidget(widget)
        self.worker.activity.connect(self._show_activity)
        self._show_activity("")

    def _add_menus(self) -> None:
        files, history = self.files, self.document.history
        self._recent = QMenu("Open &recent", self)
        self._recent.aboutToShow.connect(self._list_recent)
        examples = QMenu("Open e&xample", self)
        for name, example in EXAMPLES.items():
            action(examples, example.label, partial(files.open_example, name))
        undo, redo = history.createUndoAction(self), history.createRedoAction(self)
        undo.setShortcuts(QKeySequence.StandardKey.Undo)
        redo.setShortcuts([QKeySequence("Ctrl+Y"), QKeySequence("Ctrl+Shift+Z")])
        menus: dict[str, list[QAction | None]] = {
            "&File": [
                action(self, "&New study", files.new, "Ctrl+N"),
                action(self, "&Open…", files.open, "Ctrl+O"),
                self._recent.menuAction(),
                action(self, "&Import CSV folder…", files.import_folder),
                examples.menuAction(),
                None,
                action(self, "&Save", files.save, "Ctrl+S"),
                action(self, "Save &as…", files.save_as, "Ctrl+Shift+S"),
                None,
                action(self, "Export &limit sheet…", files.export_limit_sheet, "Ctrl+E"),
                action(self, "Export ris&k report…", files.export_risk_report),
                action(self, "Export study as &workbook…", files.export_study),
                action(self, "Save an empty &template…", files.save_template),
                None,
                action(self, "&Quit", self.close, "Ctrl+Q"),
            ],
            "&Edit": [
                undo,
                redo,
                None,
                action(self, "&Apply proposal", self.apply_proposal),
                action(self, "&Recalculate", self.figures.recalculate, "F9"),
            ],
            "&View": [
                action(self, title, partial(self.show_page, title), f"Ctrl+{place % 10}" if place <= 10 else "")
                for place, title in enumerate(self.pages, 1)
            ],
            "&Help": [
                action(self, "&About", partial(self.notice.say, f"LimitDesk {VERSION}. It uses Qt under the LGPL 3."))
            ],
        }
        for title, entries in menus.items():
            menu = self.menuBar().addMenu(title)
            for entry in entries:
                if entry is None:
                    menu.addSeparator()
                else:
                    menu.addAction(entry)
                    entry.setShortcutContext(Qt.ShortcutContext.WindowShortcut)
                    self.commands[entry.text().replace("&", "").rstrip("…")] = entry

    def _list_recent(self) -> None:
        self._recent.clear()
        for path in self.files.recent:
            action(self._recent, caption(str(path)), partial(self.files.open, path))

    def _show_study(self) -> None:
        self.welcome.hide()
        self.headline.show()
        self._body.show()
        self.show_page(HierarchyPage.title)

    def _show_activity(self, activity: str) -> None:
        self.activity.setText(activity and f"{activity}…")
        self.progress.setVisible(bool(activity))
        self.cancel.setVisible(bool(activity))

    def _refresh(self) -> None:
        document, figures = self.document, self.figures
        name = document.name.replace("[*]", "[*][*]")
        self.setWindowTitle(f"{name}[*] - LimitDesk" if document.is_open else "LimitDesk[*]")
        self.setWindowModified(not document.history.isClean())
        for command in ("Save", "Save as", "Export study as workbook", "Recalculate", *self.pages):
            self.commands[command].setEnabled(document.is_open)
        for command in ("Export limit sheet", "Apply proposal"):
            self.commands[command].setEnabled(figures.current_limits is not None)
        self.commands["Export risk report"].setEnabled(figures.current_risk is not None)
