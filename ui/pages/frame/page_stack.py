"""The pages by title. Each is imported and built when it is first wanted, so that the window starts quickly."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from importlib import import_module
from inspect import signature

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QStackedWidget

from ...document.figures import Figures
from ...files.actions import Files
from ...preferences import keep_splitters
from .catalogue import ENTRIES
from .deferred_signals import DeferredSignals
from .page import Page

SHARED = ("files", "frontiers", "preferences")  # a page gets those that its constructor names


class PageStack(Mapping[str, Page]):
    """The stack holds the pages by title, and builds each when it is first wanted."""

    def __init__(self, figures: Figures, files: Files, preferences: QSettings) -> None:
        self._figures = figures
        self.files, self.preferences = files, preferences
        self.stack = QStackedWidget()
        self.built: dict[str, Page] = {}
        self.current = ""
        self._deferred: dict[str, DeferredSignals] = {}

    def __getitem__(self, title: str) -> Page:
        """Up to date, also if it is hidden."""
        if title not in self.built:
            self._build(title)
        self._deferred[title].catch_up()
        return self.built[title]

    def __contains__(self, title: object) -> bool:
        return title in ENTRIES

    def __iter__(self) -> Iterator[str]:
        return iter(ENTRIES)

    def __len__(self) -> int:
        return len(ENTRIES)

    @cached_property
    def frontiers(self) -> object:
        """Two pages draw the same frontier."""
        from .frontiers import Frontiers

        return Frontiers(self._figures)

    def show(self, title: str) -> None:
        page, self.current = self[title], title
        for name, deferred in self._deferred.items():
            deferred.is_open = name == title
        self.stack.setCurrentWidget(page)

    def _build(self, title: str) -> None:
        module, _, name = ENTRIES[title].maker.partition(".")
        make, deferred = getattr(import_module(f"..{module}", __package__), name), DeferredSignals(self._figures)
        shared = {need: getattr(self, need) for need in SHARED if need in signature(make).parameters}
        self.built[title], self._deferred[title] = make(deferred.figures, **shared), deferred
        keep_splitters(self.built[title], title, self.preferences)
        deferred.catch_up()  # before the stack can show it
        self.stack.addWidget(self.built[title])
