"""Colours, icons and the style sheet."""

from functools import cache
from importlib.resources import files

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QIcon, QPalette
from PySide6.QtWidgets import QApplication

# Told apart under the common kinds of colour blindness.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = "#1b62a5", "#e69f00", "#00875f", "#c8401a", "#b0629a", "#56a8dc"
SERIES = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, "#6b6b6b", "#8a6d1f")
TEXT, MUTED, OUTDATED, LINE, PANEL, PARENT_ROW = "#1d2733", "#5c6875", "#9aa3ad", "#d5dae0", "#f3f5f7", "#eef2f6"
FAULTY = "#fbd9cf"
TYPED = "#0b4fc4"  # inputs are blue, as in a financial model

STYLE = f"""
QListWidget#pages {{ background: {PANEL}; border: none; border-right: 1px solid {LINE}; outline: none; }}
QListWidget#pages::item {{ padding: 0 12px; }}
QListWidget#pages::item:selected {{ background: {BLUE}; color: white; }}
QFrame#headline {{ background: white; border-bottom: 1px solid {LINE}; }}
QFrame#notice {{ background: #e7f1fb; }}
QFrame#notice[trouble="true"], QFrame#offer {{ background: #fdf0e2; }}
QLabel#hint {{ color: {MUTED}; }}
QLabel#tag {{ background: #fbe3b5; border-radius: 3px; padding: 2px 6px; }}
QPushButton#primary {{ background: {BLUE}; color: white; border: none; border-radius: 3px; padding: 6px 14px; }}
QPushButton#primary:hover {{ background: #2474c0; }}
QPushButton#primary:disabled {{ background: {LINE}; color: {MUTED}; }}
QHeaderView::section {{ background: {PANEL}; border: none; border-right: 1px solid {LINE};
                        border-bottom: 1px solid {LINE}; padding: 3px 6px; }}
"""


def apply(application: QApplication) -> None:
    application.setStyle("Fusion")
    application.styleHints().setColorScheme(Qt.ColorScheme.Light)
    palette = QPalette(QColor(PANEL), QColor("#fafbfc"))
    palette.setColor(QPalette.ColorRole.Highlight, QColor("#cfe2f5"))
    palette.setColor(QPalette.ColorRole.HighlightedText, QColor(TEXT))
    palette.setColor(QPalette.ColorRole.AlternateBase, QColor("#f8f9fb"))
    application.setPalette(palette)
    application.setStyleSheet(STYLE)
    application.setWindowIcon(icon("limitdesk"))


@cache
def icon(name: str) -> QIcon:
    return QIcon(str(files("limitdesk.resources").joinpath(f"{name}.svg")))


def correlation_colour(value: float) -> QColor:
    """White at 0, orange towards 1 and blue towards -1."""
    full, share = QColor(ORANGE if value > 0 else SKY), 0.8 * min(1.0, abs(value))
    return QColor.fromRgbF(*(1 - share * (1 - part) for part in (full.redF(), full.greenF(), full.blueF())))
