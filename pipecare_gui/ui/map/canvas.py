"""A map to move about in and point at, with the mouse or the keyboard."""

import time
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QFocusEvent, QImage, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent

from pipecare_gui.report.maps import Map
from pipecare_gui.ui.map.selection import Selection
from pipecare_gui.ui.map.view import MapView
from pipecare_gui.ui.pdf.map.painter import SCREEN, Layers, MapPainter, leak_kinds, map_picture
from pipecare_gui.ui.pdf.map.strokes import draw_segments
from pipecare_gui.ui.pdf.map.viewport import Viewport, bounds_of
from pipecare_gui.ui.pdf.pen import Pen
from pipecare_gui.ui.style import ACCENT

ZOOM_STEP = 1.6
_MAX_SCALE = 40.0  # pixels to the metre
# In pixels: how near a click must be, how near the cross must be, and how far a press moves before it is a drag.
_REACH, _KEY_REACH, _DRAG = 8.0, 60.0, 4.0
# The ground that is shown at least, round something that was looked for.
_AROUND_M = 500.0
_REST_MS = 150
# A computer that takes longer than this over a draft slides the last picture instead, until the map comes to rest.
_SLOW_SECONDS = 0.08
_Key = Qt.Key
_ARROWS = {_Key.Key_Left: (1, 0), _Key.Key_Right: (-1, 0), _Key.Key_Up: (0, 1), _Key.Key_Down: (0, -1)}


class MapCanvas(MapView):
    picked = Signal(object)  # a Selection

    def __init__(self, map: Map, language: str, layers: Layers) -> None:
        super().__init__(map, language, layers)
        self._view: Viewport | None = None  # None while the whole town is shown, whatever the widget's size
        self._drawn: Viewport | None = None
        self._wanted: NDArray[Any] | None = None  # bounds to show, once the widget has its size
        self._badges: list[tuple[NDArray[Any], Selection]] = []
        self._pressed: QPointF | None = None
        self._last_pick: QPointF | None = None
        self._is_dragged = self._is_slow = self._has_cross = False
        self._rest = QTimer(self, singleShot=True, interval=_REST_MS)
        self._rest.timeout.connect(self.redraw)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.OpenHandCursor)

    @property
    def view(self) -> Viewport:
        return self._view_in(*self._whole())

    def _whole(self) -> tuple[QRectF, Viewport]:
        """The room above the legend, and the view of the whole town in it."""
        scrap = QImage(1, 1, QImage.Format.Format_RGB32)
        with QPainter(scrap) as canvas:
            painter = MapPainter(Pen(canvas, self.language), self.scene, QRectF(self.rect()), self.layers, SCREEN)
            return painter.frame, painter.whole()

    def _view_in(self, frame: QRectF, whole: Viewport) -> Viewport:
        if self._wanted is not None:
            return Viewport.fitting(self._wanted, frame, 4 * SCREEN, _AROUND_M)
        return replace(self._view, box=frame) if self._view else whole

    def follow(self, other: "MapCanvas") -> None:
        """Shows the ground that another canvas does, if that is in this town."""
        own, theirs = self.scene.bounds, other.scene.bounds
        if (own[:2] <= theirs[2:]).all() and (own[2:] >= theirs[:2]).all():
            self._view, self._wanted = other._view, other._wanted

    def set_layers(self, layers: Layers) -> None:
        self.layers = layers
        self.redraw()

    def select(self, selection: Selection, go_there: bool) -> None:
        self.selected = list(selection.pipes)
        if go_there and len(ends := self.scene.segments(self.selected)):
            self._wanted = bounds_of(ends.reshape(-1, 2))
        self.redraw()

    def show_whole(self) -> None:
        self._view = self._wanted = None
        self.redraw()

    def zoom(self, factor: float, about: QPointF | None = None) -> None:
        view, least = self.view, self._whole()[1].scale / 4
        scale = min(max(view.scale * factor, min(least, view.scale)), max(_MAX_SCALE, view.scale))
        self._move_to(view.zoomed(scale / view.scale, view.box.center() if about is None else about))

    def _move_to(self, view: Viewport) -> None:
        self._view, self._wanted = view, None
        self._rest.start()
        self.update() if self._is_slow else self.redraw()

    def picture(self) -> QImage:
        """What is in view, fit for a document."""
        view, tall = self.view, min(max(self.height() / self.width(), 0.5), 1.4)
        return map_picture(self.scene, self.language, self.layers, view.bounds(), tall, self.selected)

    def _draw(self, painter: MapPainter) -> None:
        start, is_draft = time.perf_counter(), self._rest.isActive()
        self._drawn = self._view_in(painter.frame, painter.whole())
        painter.draw(self._drawn, self.selected, is_draft)
        self._badges = [(each.centre, Selection.of_job(painter.works[each.job][0])) for each in painter.badges]
        self._is_slow = is_draft and time.perf_counter() - start > _SLOW_SECONDS

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self._drawn is None or not (self._is_slow or self._has_cross):
            return
        view, old = self.view, self._drawn
        with QPainter(self) as canvas:
            if view != old:
                left, bottom, right, top = view.to_box(old.bounds())
                canvas.setClipRect(view.box)
                canvas.fillRect(view.box, Qt.GlobalColor.white)
                source = QRectF(old.box.topLeft(), old.box.size() * self.devicePixelRatioF())
                canvas.drawImage(QRectF(left, top, right - left, bottom - top), self._picture, source)
            if self._has_cross:
                x, y = view.box.center().x(), view.box.center().y()
                draw_segments(canvas, np.array([[x - 10, y, x + 10, y], [x, y - 10, x, y + 10]]), ACCENT, 2.0)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self._drawn is not None and self.isVisible():
            self._rest.start()

    def pick(self, point: QPointF, reach: float = _REACH) -> None:
        """Selects a job's number, a leak or a pipe. Of pipes that lie together, each pick takes the next."""
        view, place = self.view, np.array([point.x(), point.y()])
        if not view.box.contains(point):
            return
        ground, leaks = view.to_ground(point), self.scene.map.leaks
        found = [job for centre, job in self._badges if np.hypot(*(centre - place)) <= SCREEN]
        if leaks is not None and self.layers.leaks:
            drawn = np.concatenate([np.empty(0, dtype=int), *leak_kinds(leaks).values()])
            away = np.hypot(*(leaks.xy[drawn] - ground).T) * view.scale
            if away.min(initial=np.inf) <= _REACH / 2:
                found.append(Selection.of_leak(leaks, int(drawn[away.argmin()])))
        near = (
            self.scene.pipes_near(ground, _REACH / view.scale) or self.scene.pipes_near(ground, reach / view.scale)[:1]
        )
        again = len(self.selected) == 1 and self.selected[0] in near and point == self._last_pick
        at = (near.index(self.selected[0]) + 1) % len(near) if again else 0
        self._last_pick = point
        self.picked.emit(found[0] if found else Selection(near[at : at + 1]))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed, self._is_dragged = event.position(), False
        self._show_cross(False)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed is None:
            return
        by = event.position() - self._pressed
        if self._is_dragged or by.manhattanLength() > _DRAG:
            self._pressed, self._is_dragged = event.position(), True
            self.setCursor(Qt.CursorShape.ClosedHandCursor)
            self._move_to(self.view.moved(by))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._pressed is not None and not self._is_dragged and event.button() == Qt.MouseButton.LeftButton:
            self.pick(event.position())
        self._pressed = None
        self.setCursor(Qt.CursorShape.OpenHandCursor)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.zoom(ZOOM_STEP**2, event.position())

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom(ZOOM_STEP ** (event.angleDelta().y() / 180), event.position())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = _Key(event.key())
        if key in _ARROWS:
            step = 10 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 60
            self._move_to(self.view.moved(QPointF(*_ARROWS[key]) * step))
        elif key in (_Key.Key_Plus, _Key.Key_Equal, _Key.Key_Semicolon, _Key.Key_PageUp):
            self.zoom(ZOOM_STEP)
        elif key in (_Key.Key_Minus, _Key.Key_PageDown):
            self.zoom(1 / ZOOM_STEP)
        elif key == _Key.Key_Home:
            self.show_whole()
        elif key in (_Key.Key_Return, _Key.Key_Enter, _Key.Key_Space):
            self.pick(self.view.box.center(), _KEY_REACH)
        else:
            super().keyPressEvent(event)
            return
        self._show_cross(True)

    def focusInEvent(self, event: QFocusEvent) -> None:
        self._show_cross(event.reason() in (Qt.FocusReason.TabFocusReason, Qt.FocusReason.BacktabFocusReason))

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._show_cross(False)

    def _show_cross(self, shown: bool) -> None:
        """The keyboard's pointer, in the middle of the map."""
        self._has_cross = shown
        self.update()
