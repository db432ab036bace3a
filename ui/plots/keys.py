"""A plot by keyboard: arrows go from point to point, and Enter does what a click does."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent

from limitdesk.arrays import Floats

from .. import theme
from ..widgets import label

Key = Qt.Key
ARROWS: dict[int, tuple[int, int]] = {
    Key.Key_Left: (-1, 0),
    Key.Key_Right: (1, 0),
    Key.Key_Up: (0, 1),
    Key.Key_Down: (0, -1),
}
ZOOMS: dict[int, float] = {Key.Key_Plus: 0.5, Key.Key_Equal: 0.5, Key.Key_Minus: 2.0}
INVITATION = "Arrow keys read the values"


@dataclass(frozen=True)
class Track:
    """A track is a curve's points or a series of bars, n by 2, with the words for each."""

    points: Floats
    words: Callable[[int], list[str]]
    lying: bool = False  # bars, one below the other


class PlotKeys(QObject):
    """This object lets the arrow keys go from point to point of a plot, and Enter do what a click does."""

    def __init__(self, widget: Any, tracks: Callable[[], Sequence[Track]]) -> None:
        super().__init__(widget)
        self._widget, self._box, self._tracks = widget, widget.getPlotItem().vb, tracks
        self.clicked: list[Callable[[float, float], object]] = []
        self.handle: Any = None  # a point to drag; the arrows then move it instead
        self._at: tuple[int, int] | None = None  # the track, and the point on it
        self._mark = pg.ScatterPlotItem(symbol="s", size=16, brush=(0, 0, 0, 0), pen=pg.mkPen(theme.TEXT, width=2))
        self._mark.setZValue(30)
        self.readout = label("", "readout", wrap=False)
        self.readout.setParent(widget)
        self.readout.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.readout.hide()
        widget.installEventFilter(self)

    def start_afresh(self) -> None:
        """After the plot has been cleared."""
        self.handle = None
        self._leave()

    def eventFilter(self, _: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            return self._press(event.key(), event.modifiers())
        if event.type() == QEvent.Type.FocusIn and not self._at and not self._widget.underMouse():
            self._say(["Arrow keys move the crosshair" if self.handle is not None else INVITATION])
        elif event.type() == QEvent.Type.FocusOut:
            self._leave()
        return False

    def _press(self, key: int, modifiers: Qt.KeyboardModifier) -> bool:
        far = bool(modifiers & Qt.KeyboardModifier.ShiftModifier)
        if key in ARROWS and self.handle is not None:
            fine = modifiers & Qt.KeyboardModifier.ControlModifier
            self._nudge(np.multiply(ARROWS[key], 0.1 if far else 0.001 if fine else 0.01))
        elif key in ARROWS:
            self._walk(*ARROWS[key], far=far)
        elif key in ZOOMS:
            self._box.scaleBy((ZOOMS[key], ZOOMS[key]), center=self._spot())
        elif key in (Key.Key_Return, Key.Key_Enter) and (spot := self._spot()):
            for clicked in self.clicked:
                clicked(*spot)
        elif key == Key.Key_Escape:
            self._leave()
        else:
            return False
        return True

    def _spot(self) -> tuple[float, float] | None:
        x, y = self._mark.getData()
        return tuple(self.handle.pos()) if self.handle is not None else (x[0], y[0]) if self._at else None

    def _nudge(self, shares: Floats) -> None:
        low, high = np.array(self._box.viewRange()).T
        self.handle.setPos(*np.clip(np.array(self._spot()) + shares * (high - low), low, high).tolist())
        self._say([])

    def _walk(self, right: int, up: int, *, far: bool) -> None:
        if not (tracks := self._tracks()):
            return
        track = place = 0
        if self._at and self._at[0] < len(tracks):
            track, place = self._at
            points, lying = tracks[track].points, tracks[track].lying
            along, aside = (-up, right) if lying else (right, -up)
            place = int(np.clip(place + along * (max(1, len(points) // 10) if far else 1), 0, len(points) - 1))
            if aside:
                track, axis = (track + aside) % len(tracks), int(lying)
                place = int(np.abs(tracks[track].points[:, axis] - points[place, axis]).argmin())
        self._at, spot = (track, place), tracks[track].points[place]
        if self._mark.scene() is None:
            self._box.addItem(self._mark, ignoreBounds=True)
        self._mark.setData(*spot[:, None])
        low, high = np.array(self._box.viewRange()).T
        if (outside := (spot < low) | (spot > high)).any():
            self._box.translateBy((outside * (spot - (low + high) / 2)).tolist())
            low, high = np.array(self._box.viewRange()).T
        self._say(tracks[track].words(place), on_the_right=spot[0] < (low[0] + high[0]) / 2)

    def _leave(self) -> None:
        self._at = None
        self._mark.setData([], [])
        self._say([])

    def _say(self, lines: list[str], *, on_the_right: bool = True) -> None:
        """In the upper corner that is further from the point."""
        self.readout.setText("\n".join(lines))
        self.readout.adjustSize()
        frame = self._widget.mapFromScene(self._box.sceneBoundingRect()).boundingRect().adjusted(6, 4, -6, 0)
        self.readout.move(max(0, frame.right() - self.readout.width()) if on_the_right else frame.left(), frame.top())
        self.readout.setVisible(bool(lines))
        self._widget.setAccessibleDescription(". ".join(lines))
