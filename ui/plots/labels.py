"""Words on a plot that never cover one another: on curves, beside points, and in the right margin."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics
from PySide6.QtWidgets import QGraphicsRectItem, QGraphicsSimpleTextItem

from limitdesk.arrays import Floats

from .. import theme
from ..numerals import in_words

CLEAR = 11  # pixels that stay free round a labelled point
WIDEST_NAME = 140
SPOTS = 60  # tried along a curve
SIDES = np.array([(1, 0), (-1, 0), (1, -1), (-1, 1), (1, 1), (-1, -1), (0, -1), (0, 1)])


@dataclass(frozen=True, eq=False)
class _Label:
    box: QGraphicsRectItem
    points: Floats  # in the plot's coordinates
    key: str = ""


class PlotLabels:
    """These labels are placed anew whenever the view changes. The earlier choose first; one without room is hidden."""

    def __init__(self, item: Any) -> None:
        self._item, self._least_margin = item, item.layout.getContentsMargins()[2]
        self._points: list[_Label] = []
        self._curves: list[_Label] = []
        self._ends: list[_Label] = []
        item.vb.sigTransformChanged.connect(self._place)
        item.vb.sigResized.connect(self._place)

    @property
    def shown(self) -> dict[str, QRectF]:
        """Each visible label's words and place."""
        boxes = (label.box for label in (*self._points, *self._curves, *self._ends) if label.box.isVisible())
        return {box.data(0): box.rect().translated(box.pos()) for box in boxes}

    @property
    def margin(self) -> float:
        return max((label.box.rect().width() + 8 for label in self._ends), default=self._least_margin)

    def clear(self) -> None:
        for label in (*self._points, *self._curves, *self._ends):
            self._item.scene().removeItem(label.box)
        self._points, self._curves, self._ends = [], [], []
        self.widen(self._least_margin)

    def beside(self, point: Floats, words: str, colour: str, *, bold: bool = False) -> None:
        self._points.append(_Label(self._box(words, colour, bold=bold), point[None]))
        self._place()

    def along(self, curve: Floats, words: str, colour: str, key: str = "") -> None:
        """A label with a `key` replaces the one that had it."""
        for old in [label for label in self._curves if key and label.key == key]:
            self._item.scene().removeItem(old.box)
            self._curves.remove(old)
        self._curves.append(_Label(self._box(words, colour), curve, key))
        self._place()

    def in_margin(self, height: float, name: str, colour: str, figures: str = "") -> None:
        """Right of the plot, as near this height as the others allow, behind a patch of the line's colour."""
        metrics = QFontMetrics(QFont())
        name = metrics.elidedText(name, Qt.TextElideMode.ElideRight, WIDEST_NAME) if figures else name
        box = self._box(f"{name}  {figures}".strip(), theme.TEXT, indent=14)
        patch = QGraphicsRectItem(0, box.rect().height() / 2 - 4, 10, 8, box)
        patch.setBrush(QColor(colour))
        patch.setPen(Qt.PenStyle.NoPen)
        self._ends.append(_Label(box, np.array([[0, height]])))
        self.widen(self.margin)

    def widen(self, margin: float) -> None:
        left, top, _, bottom = self._item.layout.getContentsMargins()
        self._item.layout.setContentsMargins(left, top, margin, bottom)
        self._place()

    def _box(self, words: str, colour: str, *, bold: bool = False, indent: int = 2) -> QGraphicsRectItem:
        box, font, paper = QGraphicsRectItem(self._item), QFont(), QColor(theme.PAPER)
        text = QGraphicsSimpleTextItem(in_words(words), box)
        font.setBold(bold)
        text.setFont(font)
        text.setBrush(QColor(colour))
        text.setX(indent)
        paper.setAlpha(225)
        box.setRect(text.boundingRect().adjusted(0, 0, indent + 2, 0))
        box.setBrush(paper)
        box.setPen(Qt.PenStyle.NoPen)
        box.setData(0, text.text())
        box.setZValue(100)
        return box

    def _pixels(self, points: Floats) -> Floats:
        view, frame = np.array(self._item.vb.viewRange()), self._item.vb.geometry()
        shares = (points - view[:, 0]) / (view[:, 1] - view[:, 0])
        pixels: Floats = np.array([frame.left(), frame.bottom()]) + shares * [frame.width(), -frame.height()]
        return pixels

    def _place(self) -> None:
        if self._ends:
            self._stack()
        if not (self._points or self._curves):
            return
        spots = [self._pixels(label.points)[0] for label in self._points]
        taken = [QRectF(x - CLEAR, y - CLEAR, 2 * CLEAR, 2 * CLEAR) for x, y in spots]
        traces = [_trace(self._pixels(label.points)) for label in self._curves]
        lines = np.vstack([np.empty((0, 2)), *traces])
        for label, spot in zip(self._points, spots, strict=True):
            reach = _size(label) / 2 + CLEAR + 1
            self._put(label, spot + SIDES * reach, taken, lines)
        for place, (label, trace) in enumerate(zip(self._curves, traces, strict=True)):
            others = np.vstack([np.empty((0, 2)), *traces[:place], *traces[place + 1 :]])
            middles = _clear_of_flats(trace, _size(label))[:: max(1, len(trace) // SPOTS)]
            away = np.abs(np.linspace(0, 1, len(middles)) - 0.8)
            self._put(label, middles[np.argsort(away, kind="stable")], taken, others)

    def _put(self, label: _Label, middles: Floats, taken: list[QRectF], lines: Floats) -> None:
        """At the first free place of those that hide least of other curves."""
        frame, size = self._item.vb.geometry(), _size(label)
        hidden = (np.abs(lines[None] - middles[:, None]) < size / 2 + 3).all(axis=2).sum(axis=1)
        places = (QRectF(*(middles[each] - size / 2), *size) for each in np.argsort(hidden, kind="stable"))
        found = next((each for each in places if frame.contains(each) and not any(map(each.intersects, taken))), None)
        label.box.setVisible(found is not None)
        if found is not None:
            label.box.setPos(found.topLeft().toPoint())
            taken.append(found.adjusted(-4, -2, 4, 2))

    def _stack(self) -> None:
        """In the order of their heights, pushed apart where they crowd."""
        frame, gap = self._item.vb.geometry(), np.ceil(self._ends[0].box.rect().height())
        ends = sorted(self._ends, key=lambda label: -label.points[0, 1])
        steps = gap * np.arange(len(ends))
        wanted = np.array([self._pixels(label.points)[0, 1] for label in ends]) - gap / 2 - steps
        lowest = self._item.geometry().height() - gap * len(ends)
        tops = np.clip((np.maximum.accumulate(wanted) + np.minimum.accumulate(wanted[::-1])[::-1]) / 2, None, lowest)
        for label, top in zip(ends, np.maximum(tops, 0).round() + steps, strict=True):
            label.box.setPos(QPointF(round(frame.right()) + 4, top))


def _size(label: _Label) -> Floats:
    return np.array([label.box.rect().width(), label.box.rect().height()])


def _clear_of_flats(trace: Floats, size: Floats) -> Floats:
    """Words on a nearly level stretch would hide it, so there they stand above it."""
    if len(trace) < 2:
        return trace
    across, up = np.abs(np.gradient(trace, axis=0)).T
    slopes = up / np.maximum(across, 1e-9)
    lifted: Floats = trace - np.outer((slopes < 0.15) * (size[1] / 2 + 2 + slopes * size[0] / 2), [0, 1])
    return lifted


def _trace(pixels: Floats) -> Floats:
    """Points at even distances along the pieces of a curve."""
    lengths = np.nan_to_num(np.hypot(*np.diff(pixels, axis=0).T))
    if not lengths.any():
        return np.empty((0, 2))
    ends = np.cumsum(lengths)
    marks = np.linspace(0, ends[-1], int(np.clip(ends[-1] / 5, 1, 400)) + 2)[1:-1]
    piece = np.searchsorted(ends, marks)
    back = ((ends[piece] - marks) / lengths[piece])[:, None]
    trace: Floats = back * pixels[piece] + (1 - back) * pixels[piece + 1]
    return trace
