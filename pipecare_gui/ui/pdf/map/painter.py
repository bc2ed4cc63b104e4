"""A Map drawn into a rectangle: on the screen in pixels, or on paper in points."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPolygonF

from pipecare_gui.core.text import Text, Words
from pipecare_gui.report.maps import Leaks, LegendEntry, Map
from pipecare_gui.ui.pdf.map.badges import Badge, place_badges
from pipecare_gui.ui.pdf.map.scene import CROWDED, Scene, distinct_rows
from pipecare_gui.ui.pdf.map.strokes import MANY, draw_dots, draw_segments
from pipecare_gui.ui.pdf.map.viewport import Viewport, bounds_of
from pipecare_gui.ui.pdf.pen import GREY, INK, Align, Pen

# The size of the lettering: on paper in points, and on the screen in pixels. All else is in proportion.
PAPER, SCREEN = 7.5, 12.0
JOB, BACKDROP, HIGHLIGHT = "#0b3a66", "#e4ded2", "#ffe14d"
_JOB_WIDTH, _LEAK_SIZE = 5.5, 6.0
# No pipe is drawn wider than this beside jobs, so that the jobs stand out in black and white too.
_BESIDE_JOBS = 2.6
# The rim and the middle of a leak that was set aside, one drawn on its main for want of a position, and the rest.
_LEAKS = {"set_aside": ("#9aa3ad", "#9aa3ad"), "inexact": (INK, "white"), "exact": (INK, INK)}
# From this many pixels to the metre, leaks are far enough apart to be drawn at full size.
_CLOSE = 0.45
# Lines are thinned once they would cover more than this share of the map.
_MAX_INK = 0.3
# The ground that a map of jobs shows at least, so that their surroundings can be recognised.
_AROUND_JOBS_M = 1500.0


@dataclass(frozen=True)
class Layers:
    """What to draw."""

    theme: int = 0  # a place in Map.themes
    jobs: bool = True
    year: int | None = None  # whose jobs are marked; None for the first
    leaks: bool = False
    backdrops: bool = True


class _Key(NamedTuple):
    words: Words
    colour: str = ""  # empty for a heading
    width: float = 0.0
    middle: str = ""  # the colour inside a dot; empty for a line


def leak_kinds(leaks: Leaks) -> dict[str, NDArray[np.intp]]:
    """The places of the leaks of each kind that there is, in drawing order."""
    drawn, placed, exact = np.isfinite(leaks.xy).all(axis=1), np.asarray(leaks.pipe) >= 0, np.asarray(leaks.exact)
    marks = {"set_aside": ~placed, "inexact": placed & ~exact, "exact": placed & exact}
    return {kind: np.flatnonzero(own & drawn) for kind, own in marks.items() if (own & drawn).any()}


class MapPainter:
    def __init__(self, pen: Pen, scene: Scene, box: QRectF, layers: Layers, size: float = PAPER) -> None:
        self.pen, self.painter, self.scene, self.box, self.layers, self.size = (
            pen,
            pen.painter,
            scene,
            box,
            layers,
            size,
        )
        self.unit = size / SCREEN  # what a pixel of the screen comes to
        self.year = next(iter(scene.years), None) if layers.year is None else layers.year
        self.works = scene.works(self.year) if layers.jobs else []
        self.leaks = leak_kinds(scene.map.leaks) if layers.leaks and scene.map.leaks else {}
        self.badges: list[Badge] = []  # as last drawn, of `works`

    @cached_property
    def frame(self) -> QRectF:
        """The part of the box above the legend."""
        rows = 1 + max((row for _, _, row in self._legend), default=-1)
        return self.box.adjusted(0, 0, 0, -1.6 * self.size * rows - (0.3 * self.size if rows else 0))

    def whole(self) -> Viewport:
        return Viewport.fitting(self.scene.bounds, self.frame, 1.2 * self.size)

    def round_jobs(self) -> Viewport:
        """The jobs and their surroundings, or the whole town where that is hardly larger."""
        if not self.works:
            return self.whole()
        bounds = bounds_of(np.concatenate([ends for _, ends in self.works]).reshape(-1, 2))
        close, whole = Viewport.fitting(bounds, self.frame, 3.5 * self.size, _AROUND_JOBS_M), self.whole()
        seen = whole.bounds()
        holds_jobs = (bounds[:2] >= seen[:2]).all() and (bounds[2:] <= seen[2:]).all()
        return whole if holds_jobs and close.scale < 1.6 * whole.scale else close

    def draw(self, view: Viewport, selected: Sequence[int] = (), draft: bool = False) -> None:
        """`selected` pipes are highlighted. A draft, for a map in motion, has rough lines where they are many."""
        self.painter.save()
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._draw_legend()
        self.painter.setClipRect(self.frame, Qt.ClipOperation.IntersectClip)
        self._draw_network(view, draft)
        works = [view.to_box(ends) for _, ends in self.works]
        jobs = np.concatenate([np.empty((0, 4)), *works])
        chosen = view.to_box(self.scene.segments(selected)) if len(selected) else jobs[:0]
        # Wide enough to show on both sides of the leaks, which are thickest where the jobs are.
        wide = _JOB_WIDTH + 2.5 * bool(self.leaks)
        draw_segments(self.painter, jobs, "white", (wide + 2.5) * self.unit)
        draw_segments(self.painter, jobs, JOB, wide * self.unit)
        for colour, width in ((INK, wide + 5.0), (HIGHLIGHT, wide + 2.5)):
            draw_segments(self.painter, chosen, colour, width * self.unit * (1 if len(chosen) <= MANY else 0.5))
        self._draw_leaks(view)
        self._draw_badges(works, [self._draw_scale(view), self._draw_north()])
        self.painter.restore()

    def _width(self, entry: LegendEntry) -> float:
        if not self.works or self.leaks:
            return entry.width
        widest = max(each.width for each, _ in self.scene.layers(self.layers.theme))
        return entry.width * min(_BESIDE_JOBS / widest, 1.0)

    def _draw_network(self, view: Viewport, draft: bool) -> None:
        on_paper = not isinstance(self.painter.device(), QImage)
        pixel = 0.25 if on_paper else 1 / self.painter.deviceTransform().m11()
        bounds, grain_m = view.bounds(4 * self.unit), (3 if draft else 1) * pixel / view.scale
        drawn = [(BACKDROP, 2.0, each) for each in self.scene.backdrops if self.layers.backdrops]
        drawn += [
            (f"#{entry.colour}", self._width(entry), each) for entry, each in self.scene.layers(self.layers.theme)[::-1]
        ]
        placed = [(colour, width, view.to_box(each.within(bounds, grain_m))) for colour, width, each in drawn]
        longest = self.frame.width() + self.frame.height()
        ink = sum(
            width * np.minimum(np.hypot(ends[:, 2] - ends[:, 0], ends[:, 3] - ends[:, 1]), longest).sum()
            for _, width, ends in placed
        )
        room = _MAX_INK * self.frame.width() * self.frame.height()
        thinning = max(min(room / max(ink * self.unit, 1e-9), 1.0), 0.4)
        count = sum(len(ends) for _, _, ends in placed)
        rough = draft and count > CROWDED
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing, not rough)
        for colour, width, ends in placed:
            width *= thinning * self.unit
            is_hair = not on_paper and len(ends) > MANY and (rough or width < 1.2 * pixel)
            draw_segments(self.painter, ends, colour, 0 if is_hair else width, count <= CROWDED)
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def _draw_leaks(self, view: Viewport) -> None:
        if (leaks := self.scene.map.leaks) is None:
            return
        bounds = view.bounds(_LEAK_SIZE)
        seen = np.asarray(((leaks.xy >= bounds[:2]) & (leaks.xy <= bounds[2:])).all(axis=1))
        count = sum(int(seen[own].sum()) for own in self.leaks.values())
        is_close = count <= 200 and view.scale > _CLOSE * self.unit
        size = self.unit * _LEAK_SIZE * (1.0 if is_close else 0.62 if count <= MANY else 0.35)
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing, count <= CROWDED)
        for kind, own in self.leaks.items():
            points = view.to_box(leaks.xy[own[seen[own]]])
            if count > MANY:
                points = points[distinct_rows(np.rint(points / size).astype(np.int64))]
            else:
                draw_dots(self.painter, points, "white", 1.35 * size)
            self._draw_dots(points, *_LEAKS[kind], size)
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def _draw_dots(self, points: NDArray[Any], rim: str, middle: str, size: float) -> None:
        draw_dots(self.painter, points, rim, size)
        if middle != rim and len(points) <= MANY:
            draw_dots(self.painter, points, middle, 0.6 * size)

    def _draw_badges(self, works: list[NDArray[Any]], taken: list[QRectF]) -> None:
        numbered = [ends if job.number else ends[:0] for (job, _), ends in zip(self.works, works, strict=True)]
        radius = 0.8 * self.size
        self.badges = place_badges(numbered, self.frame, radius, taken)
        leaders = np.array([np.r_[each.anchor, each.centre] for each in self.badges])
        draw_segments(self.painter, leaders, JOB, self.unit)
        for badge in self.badges:
            self._draw_dots(badge.centre[None], "white", "white", 2 * radius + 2 * self.unit)
            self._draw_dots(badge.centre[None], JOB, JOB, 2 * radius)
            number = str(self.works[badge.job][0].number)
            box = QRectF(badge.centre[0] - 2 * radius, badge.centre[1] - 2 * radius, 4 * radius, 4 * radius)
            self.pen.write(
                number, box, self.size * (1.0, 0.9, 0.7)[min(len(number), 3) - 1], Align.AlignCenter, "white"
            )

    def _draw_scale(self, view: Viewport) -> QRectF:
        """Returns the room that it takes."""
        metres = view.round_length(min(self.frame.width() / 4, 10 * self.size))
        words, length = f"{metres / 1000:,g} km" if metres >= 1000 else f"{metres:g} m", metres * view.scale
        left, base, tick = self.frame.left() + 0.5 * self.size, self.frame.bottom() - 0.5 * self.size, 0.3 * self.size
        box = QRectF(
            left, base - 1.6 * self.size, max(length, self.pen.width(words, self.size) + 2 * tick), 1.6 * self.size
        )
        self.painter.fillRect(box.adjusted(-tick, 0, tick, tick), QColor(255, 255, 255, 215))
        bar = [[left, base, left + length, base], *([x, base, x, base - tick] for x in (left, left + length))]
        draw_segments(self.painter, np.array(bar), INK, 1.3 * self.unit, is_round=False)
        self.pen.write(words, box.adjusted(tick, 0, self.size, 0), 0.9 * self.size)
        return box

    def _draw_north(self) -> QRectF:
        """Returns the room that it takes."""
        size = self.size
        box = QRectF(self.frame.right() - 1.5 * size, self.frame.top() + 0.1 * size, 1.3 * size, 2.7 * size)
        self.painter.fillRect(box, QColor(255, 255, 255, 215))
        self.pen.write("N", box, 0.85 * size, Align.AlignHCenter, GREY)
        tip = QPointF(box.center().x(), box.top() + 1.25 * size)
        self.painter.setPen(Qt.PenStyle.NoPen)
        self.painter.setBrush(QColor(GREY))
        corners = (0, 0), (0.4, 1.3), (0, 1.0), (-0.4, 1.3)
        self.painter.drawPolygon(QPolygonF([tip + QPointF(x, y) * size for x, y in corners]))
        return box

    def _keys(self) -> Iterator[_Key]:
        if self.works:
            year = Text("common.fiscal_year", year=self.year)
            yield _Key(Text("map.jobs_of", year=year) if self.year else Text("map.jobs"), JOB, _JOB_WIDTH)
        if theme := self.scene.theme(self.layers.theme):
            yield _Key(Text("map.legend_heading", title=theme.title))
        for entry, _ in self.scene.layers(self.layers.theme):
            if entry.label:
                yield _Key(entry.label, f"#{entry.colour}", self._width(entry))
        for kind in reversed(self.leaks):
            yield _Key(Text(f"map.leak_{kind}"), _LEAKS[kind][0], _LEAK_SIZE, _LEAKS[kind][1])
        if self.layers.backdrops and self.scene.map.backdrops:
            yield _Key(
                Text("map.backdrop_names", names=[each.name for each in self.scene.map.backdrops]), BACKDROP, 2.0
            )

    @cached_property
    def _legend(self) -> list[tuple[_Key, float, int]]:
        """Each key with its distance from the left and its row. A heading stays with the key after it."""
        keys = [
            key._replace(words=self.pen.shortened(key.words, self.size, 0.7 * self.box.width())) for key in self._keys()
        ]
        widths = [self.pen.width(key.words, self.size) + self.size * (2.5 if key.colour else 0.4) for key in keys]
        placed, x, row = [], 0.0, 0
        for at, key in enumerate(keys):
            if x and x + sum(widths[at : at + (1 if key.colour else 2)]) - self.size > self.box.width():
                x, row = 0.0, row + 1
            placed.append((key, x, row))
            x += widths[at]
        return placed

    def _draw_legend(self) -> None:
        size = self.size
        for key, x, row in self._legend:
            left, middle = self.box.left() + x, self.frame.bottom() + size * (1.1 + 1.6 * row)
            if key.middle:
                self._draw_dots(np.array([[left + 0.75 * size, middle]]), key.colour, key.middle, key.width * self.unit)
            elif key.colour:
                line = np.array([[left + 0.2 * size, middle, left + 1.1 * size, middle]])
                draw_segments(self.painter, line, key.colour, key.width * self.unit)
            box = QRectF(left + (1.5 * size if key.colour else 0), middle - size, 2 * self.box.width(), 2 * size)
            self.pen.write(key.words, box, size, Align.AlignVCenter, GREY)


def draw_map(pen: Pen, map: Map, box: QRectF, layers: Layers | None = None, round_jobs: bool = False) -> None:
    """Draws a map with its legend in a box of a page, in points: the whole town, or the part round the jobs."""
    painter = MapPainter(pen, Scene(map), box, layers or Layers())
    painter.draw(painter.round_jobs() if round_jobs else painter.whole())


def map_picture(
    scene: Scene,
    language: str,
    layers: Layers | None = None,
    bounds: NDArray[Any] | None = None,
    tall: float = 0.7,
    selected: Sequence[int] = (),
) -> QImage:
    """A picture fit for a document, 1,800 pixels wide and `tall` times as high, of `bounds` or else round the jobs."""
    image = QImage(1800, round(1800 * tall), QImage.Format.Format_RGB32)
    image.fill(QColor("white"))
    with QPainter(image) as canvas:
        canvas.scale(4, 4)
        painter = MapPainter(Pen(canvas, language), scene, QRectF(6, 6, 438, 450 * tall - 12), layers or Layers())
        painter.draw(
            painter.round_jobs() if bounds is None else Viewport.fitting(bounds, painter.frame, 0.0, 1.0), selected
        )
    return image
