"""The pages' tabs by title. Each is imported and built when it is first wanted, so that the window starts quickly."""

from collections.abc import Iterator, Mapping
from importlib import import_module
from inspect import signature

from PySide6.QtCore import QSettings, QSignalBlocker
from PySide6.QtWidgets import QStackedWidget, QTabBar

from ...document.figures import Figures
from ...files.actions import Files
from ...preferences import keep_splitters
from ...widgets import caption
from .catalogue import ENTRIES, PAGE_OF, PAGES, opening_tab
from .deferred_signals import DeferredSignals
from .page import Page
from .shared_jobs import SharedJobs

SHARED = ("files", "jobs", "preferences")  # a tab gets those that its constructor names
LEAST_HEIGHT = 200  # under a long notice the page gives way, rather than push the window off the screen


class PageStack(Mapping[str, Page]):
    """The stack holds every page's tabs by title, and shows one of them under its page's row of tabs."""

    def __init__(self, figures: Figures, files: Files, preferences: QSettings) -> None:
        self._figures = figures
        self.files, self.preferences, self.jobs = files, preferences, SharedJobs(figures)
        self.bar, self.stack = QTabBar(documentMode=True, expanding=False), QStackedWidget()
        self.stack.setMinimumHeight(LEAST_HEIGHT)
        self.bar.setAccessibleName("Tabs")
        self.bar.currentChanged.connect(lambda place: self.show(self.bar.tabData(place)))
        self.built: dict[str, Page] = {}
        self.current = ""
        self._left_at: dict[str, str] = {}  # each page's tab, while the same study is open
        self._deferred: dict[str, DeferredSignals] = {}
        figures.document.replaced.connect(self._left_at.clear)

    def __getitem__(self, title: str) -> Page:
        """Up to date, also if it is hidden. A page's title stands for its first tab."""
        title = PAGES[title].tabs[0].title if title in PAGES else title
        if title not in self.built:
            self._build(title)
        self._deferred[title].catch_up()
        return self.built[title]

    def __contains__(self, title: object) -> bool:
        return title in ENTRIES or title in PAGES

    def __iter__(self) -> Iterator[str]:
        return iter(ENTRIES)

    def __len__(self) -> int:
        return len(ENTRIES)

    def show(self, title: str) -> None:
        """A tab, or a page at the tab where it was left."""
        if title in PAGES:
            title = self._left_at.get(title) or opening_tab(title, self._figures.document.study)
        tab = self[title]
        self.current = self._left_at[PAGE_OF[title]] = title
        for name, deferred in self._deferred.items():
            deferred.is_open = name == title
        self._mark(title)
        self.stack.setCurrentWidget(tab)

    def turn_tab(self, step: int) -> None:
        if count := self.bar.count():
            self.bar.setCurrentIndex((self.bar.currentIndex() + step) % count)

    def _mark(self, title: str) -> None:
        bar, titles = self.bar, [tab.title for tab in PAGES[PAGE_OF[title]].tabs]
        with QSignalBlocker(bar):
            if bar.tabData(0) != titles[0]:
                while bar.count():
                    bar.removeTab(0)
                for each in titles:
                    bar.setTabData(bar.addTab(caption(each)), each)
            bar.setCurrentIndex(titles.index(title))
        bar.setVisible(len(titles) > 1)

    def _build(self, title: str) -> None:
        module, _, name = ENTRIES[title].maker.rpartition(".")
        make, deferred = getattr(import_module(f"..{module}", __package__), name), DeferredSignals(self._figures)
        shared = {need: getattr(self, need) for need in SHARED if need in signature(make).parameters}
        self.built[title], self._deferred[title] = make(deferred.figures, **shared), deferred
        keep_splitters(self.built[title], title, self.preferences)
        deferred.catch_up()  # before the stack can show it
        self.stack.addWidget(self.built[title])
