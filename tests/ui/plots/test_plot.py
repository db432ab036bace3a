from itertools import combinations

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from limitdesk.ui import theme
from limitdesk.ui.plots.plot import Plot, series_look
from window_support import settle

Key, SHIFT = Qt.Key, Qt.KeyboardModifier.ShiftModifier
# Viénot, Brettel and Mollon's projections, on linear RGB.
SIGHTS = {
    "protanopia": [[0.11238, 0.88762, 0], [0.11238, 0.88762, 0], [0.00401, -0.00401, 1]],
    "deuteranopia": [[0.29275, 0.70725, 0], [0.29275, 0.70725, 0], [-0.02234, 0.02234, 1]],
}


@pytest.fixture
def plot(qtbot):
    plot = Plot()
    qtbot.addWidget(plot.widget)
    plot.widget.show()
    return plot


def read(qtbot, plot, *keys):
    for key in keys:
        qtbot.keyClick(plot.widget, key)
    return plot.keys.readout.text().splitlines()


def test_arrows_read_every_curve_and_enter_clicks(plot, qtbot):
    clicks = []
    plot.on_clicked(lambda *spot: clicks.append(spot))
    plot.reset("Risk", "Profit")
    assert read(qtbot, plot, Key.Key_Right, Key.Key_Return) == []
    plot.marker(2900, 1, theme.ORANGE, "<b>Today")
    plot.line(np.array([(0, 0), (1500, 2.5), (np.nan, np.nan), (3000, 3)]), theme.BLUE, "Frontier")
    plot.upright(2000, theme.RED, "Capital")
    assert read(qtbot, plot, Key.Key_Right, Key.Key_Right) == ["Frontier", "Risk: 1,500", "Profit: 2.5"]
    assert read(qtbot, plot, Key.Key_Right, Key.Key_Right) == ["Frontier", "Risk: 3,000", "Profit: 3"]
    assert read(qtbot, plot, Key.Key_Down, Key.Key_Return) == ["<b>Today", "Risk: 2,900", "Profit: 1"]
    assert read(qtbot, plot, Key.Key_Down)[1] == "Risk: 3,000"
    assert read(qtbot, plot, Key.Key_Escape, Key.Key_Return) == []
    assert clicks == [(2900, 1)]


def test_the_view_follows_the_point_after_zooming(plot, qtbot):
    plot.line(np.column_stack([np.arange(100.0), np.arange(100.0)]), theme.BLUE, "Line")
    plot.item.autoRange()
    read(qtbot, plot, Key.Key_Right, Key.Key_Plus, Key.Key_Plus)
    for _ in range(9):
        qtbot.keyClick(plot.widget, Key.Key_Right, SHIFT)
    low, high = plot.item.vb.viewRange()[0]
    assert 50 < low < 90 < high


def test_grouped_bars_are_read_downwards_and_across(plot, qtbot):
    plot.reset("Capital")
    plot.grouped_bars(["A", "B"], np.array([[1.0, 2.0], [3.0, 4.0]]), ["Euler", "Shapley"])
    assert read(qtbot, plot, Key.Key_Down, Key.Key_Down, Key.Key_Right) == ["B", "Shapley", "Capital: 4"]


def test_enter_on_a_bar_looks_inside_it(window, qtbot):
    window.show_page("Risk")
    settle(qtbot, window)
    page = window.pages["Risk"]
    page.tabs.setCurrentIndex(1)
    name = read(qtbot, page.contribution_bars, Key.Key_Down, Key.Key_Down)[0]
    read(qtbot, page.contribution_bars, Key.Key_Return)
    assert page.portfolio == name == "Credit"


def test_arrows_move_the_iso_risk_crosshair(window, qtbot):
    window.show_page("Iso-risk")
    settle(qtbot, window)
    page = window.pages["Iso-risk"]
    (x, y), across = page.result.optimum, page.result.plane.axes[0]
    qtbot.keyClick(page.plot.widget, Key.Key_Right, SHIFT)
    assert tuple(page.point.pos()) == pytest.approx((x + across.end / 10, y))
    assert f"{across.portfolio} at {x + across.end / 10:,.0f}" in page.readout.text()
    for _ in range(12):
        qtbot.keyClick(page.plot.widget, Key.Key_Down, SHIFT)
    assert page.point.pos().y() == 0


def seen_as(colour, sight):
    """CIELAB."""
    rgb = np.array(QColor(colour).getRgbF()[:3])
    linear = np.clip(np.array(sight) @ np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92), 0, 1)
    x, y, z = np.cbrt([[0.4339, 0.3762, 0.1899], [0.2126, 0.7152, 0.0722], [0.0178, 0.1095, 0.8728]] @ linear)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("sight", SIGHTS)
@pytest.mark.parametrize("colours", [theme._LIGHT, theme._DARK], ids=["light", "dark"])
def test_series_in_the_same_stroke_differ_for_the_colour_blind(colours, sight):
    strokes = {name: series_look(place)[1] for place, name in enumerate(theme.SERIES_NAMES)}
    for pair in combinations(strokes, 2):
        first, second = (seen_as(colours.get(name, theme.ORANGE), SIGHTS[sight]) for name in pair)
        assert strokes[pair[0]] != strokes[pair[1]] or np.linalg.norm(first - second) > 15, pair
