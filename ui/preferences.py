"""What the window remembers about how the user likes it: appearance, numbers and layout."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import QByteArray, QSettings
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMenu, QSplitter, QWidget

from .widgets import action

APPEARANCES = {"system": "As the &system", "light": "&Light", "dark": "&Dark"}
NOTATIONS = {"system": "As the &system", "point": "1,234.56", "comma": "1.234,56", "space": "1 234,56"}
UNITS = {"ones": "&Ones", "thousands": "&Thousands (k)", "millions": "&Millions (m)"}


def choice_menu(
    parent: QWidget,
    title: str,
    preferences: QSettings,
    key: str,
    choices: Mapping[str, str],
    chosen: Callable[[], object],
) -> QAction:
    """The first choice is the default."""

    def choose(value: str) -> None:
        preferences.setValue(key, value)
        chosen()

    menu = QMenu(title, parent)
    group, stored = QActionGroup(menu), str(preferences.value(key, ""))
    for place, (value, text) in enumerate(choices.items()):
        entry = group.addAction(action(menu, text, partial(choose, value)))
        entry.setCheckable(True)
        entry.setChecked(place == 0 or value == stored)
    return menu.menuAction()


def keep_splitters(page: QWidget, title: str, preferences: QSettings) -> None:
    """And column widths. Only what the user has moved is stored, so the rest keeps following size and content."""
    from .spreadsheet.widths import Widths  # only with the first page

    for place, widths in enumerate(page.findChildren(Widths)):
        widths.keep_in(preferences, f"widths/{title} {place}")
    for place, splitter in enumerate(page.findChildren(QSplitter)):
        key = f"layout/{title} {place}"
        if isinstance(state := preferences.value(key), QByteArray):
            splitter.restoreState(state)
        splitter.splitterMoved.connect(partial(_store, splitter, key, preferences))


def _store(splitter: QSplitter, key: str, preferences: QSettings, *_: int) -> None:
    preferences.setValue(key, splitter.saveState())
